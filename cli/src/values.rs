//! Reads options' values as a person types them.

use clap::ValueEnum;
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_dsp::param::{is_same_name, pitch_class, quantity};

/// `--gain` may raise or lower the level by up to this much.
const MAX_GAIN_DB: f32 = 60.0;
/// `--key` takes the MIDI keys of a piano, A0 to C8.
const KEYS: std::ops::RangeInclusive<i32> = 21..=108;

/// Lists an enum's names for `--help` and completions, and takes them in any spelling.
#[derive(Clone)]
pub(crate) struct Loose<E>(clap::builder::EnumValueParser<E>)
where
    E: ValueEnum + Send + Sync + 'static;

pub(crate) fn loose<E: ValueEnum + Send + Sync>() -> Loose<E> {
    Loose(clap::builder::EnumValueParser::new())
}

impl<E: ValueEnum + Send + Sync> clap::builder::TypedValueParser for Loose<E> {
    type Value = E;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        text: &std::ffi::OsStr,
    ) -> Result<E, clap::Error> {
        let is_meant = |variant: &&E| {
            let value = variant.to_possible_value();
            value.is_some_and(|value| {
                value.get_name_and_aliases().any(|name| is_same_name(name, &text.to_string_lossy()))
            })
        };
        E::value_variants()
            .iter()
            .find(is_meant)
            .cloned()
            .map_or_else(|| self.0.parse_ref(command, argument, text), Ok)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        self.0.possible_values()
    }
}

pub(crate) fn gain(text: &str) -> Result<f32, String> {
    quantity(text, "dB")
        .filter(|db| db.abs() <= MAX_GAIN_DB)
        .ok_or(format!("--gain takes -{MAX_GAIN_DB} to {MAX_GAIN_DB} dB"))
}

pub(crate) fn rate(text: &str) -> Result<u32, String> {
    let hz = quantity(text, "Hz").map(f32::round).filter(|hz| SAMPLE_RATES.contains(hz));
    hz.map(|hz| hz as u32).ok_or(format!(
        "--rate takes {} to {} Hz",
        SAMPLE_RATES.start(),
        SAMPLE_RATES.end()
    ))
}

/// Parses a MIDI key number, or a note name such as F#3.
pub(crate) fn key(text: &str) -> Result<u8, String> {
    let named = || {
        let (name, octave) = text.trim().split_at(text.trim().rfind(|letter: char| letter.is_ascii_digit())?);
        // B sharp and C flat lie in the octave of their letter.
        let natural = pitch_class(name.get(..1)?)? as i32;
        let accidental = (pitch_class(name)? as i32 - natural + 6).rem_euclid(12) - 6;
        Some(12 * (octave.parse::<i32>().ok()? + 1) + natural + accidental)
    };
    let key = text.trim().parse().ok().or_else(named).filter(|key| KEYS.contains(key));
    key.map(|key| key as u8).ok_or(format!("--key takes {} to {}, or A0 to C8", KEYS.start(), KEYS.end()))
}
