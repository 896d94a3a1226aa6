//! Tunings from Scala's scale (`.scl`) and keyboard mapping (`.kbm`) files.

use std::fmt;
use std::str::FromStr;

use crate::blocks::units::hz_from_pitch;

/// A file may have up to this many bytes. The largest scales in use take a few thousand.
pub const LARGEST_FILE: usize = 256 << 10;

/// An error message quotes at most this many characters of a bad line. The value was chosen, not measured.
const QUOTED_CHARACTERS: usize = 40;

/// Without a mapping, a scale starts on this key, at its usual pitch.
const MIDDLE_C: i64 = 60;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// A pitch for each MIDI key that has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning(pub(crate) [Option<f32>; 128]);

impl Tuning {
    /// Builds a tuning from each key's frequency in Hz. A key with none, or with one that is not above 0, is
    /// silent.
    pub fn from_hz(hz: impl Fn(u8) -> Option<f32>) -> Self {
        let pitch = |key: usize| hz(key as u8).map(crate::blocks::units::pitch_from_hz);
        Self(std::array::from_fn(|key| pitch(key).filter(|pitch| pitch.is_finite())))
    }

    /// Parses the text of the two files (see [`crate::control::text::decode`]). The scale defaults to twelve
    /// equal steps, and the mapping to one key a step, from middle C at 261.63 Hz.
    pub fn new(scl: Option<&str>, kbm: Option<&str>) -> Result<Self, Error> {
        let scale = scl.map_or_else(|| Ok(Scale::equal()), Scale::parse)?;
        let mapping = kbm.map_or(Ok(Mapping::linear()), Mapping::parse)?;
        let reference = mapping.reference(&scale).unwrap_or_default();
        Ok(Self(std::array::from_fn(|key| {
            let semitones =
                mapping.semitones(key as i64, &scale).filter(|_| mapping.keys.contains(&(key as i64)))?;
            Some((mapping.reference_pitch + semitones - reference) as f32).filter(|pitch| pitch.is_finite())
        })))
    }

    /// Returns the key's frequency, or `None` for a key that the mapping leaves silent.
    pub fn hz(&self, key: u8) -> Option<f32> {
        self.pitch(key).map(hz_from_pitch)
    }

    /// Returns the key's pitch in fractional MIDI keys, or `None` for a silent key.
    pub(crate) fn pitch(&self, key: u8) -> Option<f32> {
        *self.0.get(usize::from(key))?
    }
}

/// The lines of a file that are not comments.
struct Lines<'a> {
    kind: &'static str,
    lines: std::str::Lines<'a>,
    /// This is the number of the line that was read last, counted from 1, for error messages.
    number: usize,
}

impl<'a> Lines<'a> {
    fn new(kind: &'static str, text: &'a str) -> Result<Self, Error> {
        // Decoding can lengthen a text in bytes, but not in characters.
        if text.chars().nth(LARGEST_FILE).is_some() {
            return Err(Error(format!(
                "the {kind} file is larger than the limit of {} KiB",
                LARGEST_FILE >> 10
            )));
        }
        Ok(Self { kind, lines: text.lines(), number: 0 })
    }

    fn line(&mut self) -> Option<&'a str> {
        for line in self.lines.by_ref() {
            self.number += 1;
            let line = line.trim();
            if !line.starts_with('!') {
                return Some(line);
            }
        }
        None
    }

    /// Returns the next line that is not blank, up to any comment.
    fn entry(&mut self) -> Option<&'a str> {
        std::iter::from_fn(|| self.line()).find(|line| !line.is_empty())?.split('!').next()
    }

    fn error(&self, problem: impl fmt::Display) -> Error {
        Error(format!("line {} of the {} file: {problem}", self.number.max(1), self.kind))
    }

    fn read<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Error> {
        let entry = self.entry().ok_or_else(|| self.error(format_args!("it ends before {what}")))?;
        self.parse(entry, what, parse)
    }

    fn parse<T>(&self, entry: &str, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Error> {
        let shown: String = entry.chars().take(QUOTED_CHARACTERS).collect();
        parse(entry).ok_or_else(|| self.error(format_args!("expected {what}, found {shown:?}")))
    }
}

/// Parses the first word as a number, which may have a typeset minus sign. The format lets any text follow.
fn number<T: FromStr>(entry: &str) -> Option<T> {
    entry.split_whitespace().next()?.replace('\u{2212}', "-").parse().ok()
}

/// Parses an interval, and returns it in semitones. A value with a full stop is in cents; any other is a
/// ratio or a whole number.
fn interval(entry: &str) -> Option<f64> {
    let word = entry.split_whitespace().next()?;
    let whole = |text: &str| number::<f64>(text).filter(|value| value.fract() == 0.0 && *value > 0.0);
    let semitones = match entry.split_once('/') {
        _ if word.contains('.') => number::<f64>(word.trim_end_matches(char::is_alphabetic))? / 100.0,
        Some((above, below)) if above.split_whitespace().count() == 1 => {
            12.0 * (whole(above)? / whole(below)?).log2()
        }
        _ => 12.0 * whole(word)?.log2(),
    };
    semitones.is_finite().then_some(semitones)
}

/// The semitones from the first degree to each later one. The list is never empty, and its last entry is the
/// period at which the scale repeats.
struct Scale(Vec<f64>);

impl Scale {
    fn equal() -> Self {
        Self((1..=12).map(f64::from).collect())
    }

    fn parse(text: &str) -> Result<Self, Error> {
        let mut lines = Lines::new("scale", text)?;
        let _description = lines.line();
        let count = lines.read("the number of notes, 1 or more", |entry| {
            number::<u32>(entry).filter(|&count| count > 0)
        })?;
        let note = |note| {
            lines
                .read(&format!("note {note} of {count}, as cents like 701.955 or a ratio like 3/2"), interval)
        };
        Ok(Self((1..=count).map(note).collect::<Result<_, _>>()?))
    }

    fn semitones(&self, degree: i64) -> f64 {
        let count = self.0.len() as i64;
        let within = (degree.rem_euclid(count) as usize).checked_sub(1).map_or(0.0, |index| self.0[index]);
        degree.div_euclid(count) as f64 * self.0[self.0.len() - 1] + within
    }
}

struct Mapping {
    /// The pattern repeats after this many keys. With 0 there is no pattern, and each key is one degree.
    size: i64,
    keys: std::ops::RangeInclusive<i64>,
    middle_key: i64,
    reference_key: i64,
    reference_pitch: f64,
    /// Each repeat of the pattern lies this scale degree above the last. With 0 it lies one period of the
    /// scale above.
    octave_degree: i64,
    /// Each key of the pattern plays this degree. The list may be shorter than the pattern, whose other keys
    /// are then unmapped.
    degrees: Vec<Option<i32>>,
}

impl Mapping {
    fn linear() -> Self {
        Self {
            size: 0,
            keys: 0..=127,
            middle_key: MIDDLE_C,
            reference_key: MIDDLE_C,
            reference_pitch: MIDDLE_C as f64,
            octave_degree: 0,
            degrees: Vec::new(),
        }
    }

    fn parse(text: &str) -> Result<Self, Error> {
        let mut lines = Lines::new("mapping", text)?;
        let size = lines.read("the size of the map", number::<u32>)?.into();
        let mut key = |what| lines.read(what, number::<i32>).map(i64::from);
        let first_key = key("the first key to retune")?;
        let last_key = key("the last key to retune")?;
        let keys = first_key..=last_key;
        let middle_key = key("the middle key")?;
        let reference_key = key("the reference key")?;
        // This error is made here, so that it names the line of the reference key.
        let unmapped =
            lines.error(format_args!("the reference key, {reference_key}, has no mapped key on one side"));
        let hz = lines.read("the reference frequency, like 440.0", |entry| {
            number::<f64>(entry).filter(|hz| hz.is_normal() && *hz > 0.0)
        })?;
        let octave_degree = lines.read("the degree of the formal octave", number::<i32>)?.into();
        let mut degrees = Vec::new();
        while let Some(entry) = lines.entry().filter(|_| (degrees.len() as i64) < size) {
            let degree = |entry: &str| {
                if entry.starts_with(['x', 'X']) { Some(None) } else { number(entry).map(Some) }
            };
            degrees.push(lines.parse(entry, "a scale degree, or x", degree)?);
        }
        let reference_pitch = 69.0 + 12.0 * (hz / 440.0).log2();
        let mapping = Self { size, keys, middle_key, reference_key, reference_pitch, octave_degree, degrees };
        if mapping.reference(&Scale::equal()).is_some() { Ok(mapping) } else { Err(unmapped) }
    }

    /// Returns [`Self::semitones`] for the reference key. If the map leaves that key out, it is interpolated
    /// between its nearest mapped neighbours, as in Surge's tuning library.
    fn reference(&self, scale: &Scale) -> Option<f64> {
        let nearest = |direction: i64| {
            (0..128).find_map(|keys| {
                Some((keys as f64, self.semitones(self.reference_key + direction * keys, scale)?))
            })
        };
        let (keys_down, below) = nearest(-1)?;
        let (keys_up, above) = nearest(1)?;
        Some(below + (above - below) * keys_down / (keys_down + keys_up).max(1.0))
    }

    /// Returns the semitones from the scale's first degree at the middle key to `key`, or `None` if `key` is
    /// unmapped.
    fn semitones(&self, key: i64, scale: &Scale) -> Option<f64> {
        let offset = key - self.middle_key;
        if self.size == 0 {
            return Some(scale.semitones(offset));
        }
        let degree = (*self.degrees.get(offset.rem_euclid(self.size) as usize)?)?;
        let octave =
            scale.semitones(if self.octave_degree == 0 { scale.0.len() as i64 } else { self.octave_degree });
        Some(offset.div_euclid(self.size) as f64 * octave + scale.semitones(degree.into()))
    }
}
