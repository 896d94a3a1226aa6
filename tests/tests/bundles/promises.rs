//! What a release promises: ids, ranges and defaults, and that saved states and presets sound as they did.
//!
//! The files under `tests/released/` are only added to, but for the `.levels` of a sound that has been
//! corrected. `SILKGOURD_RECORD=1` writes those that are missing.

use std::fmt::Write;

use silkgourd_dsp::gourd::GourdPatch;
use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::gyil::GyilPatch;
use silkgourd_dsp::warmth::WarmthPatch;
use silkgourd_files::preset::{Folder, Preset, Product};
use silkgourd_host::{Cue, Instance};
use silkgourd_measure::{Sound, assert_within, mean};

use crate::{RATE, activate, edit_state, source};

/// States and presets have had these format versions.
const FORMATS: std::ops::RangeInclusive<u32> = 1..=3;

/// A sound is measured in the octave bands that have these low edges in Hz, over these spans in seconds.
const BANDS: [f32; 6] = [125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0];
const SPANS: [(f32, f32); 2] = [(0.0, 0.8), (0.8, 1.4)];

/// Reads a file in `tests/released/`. `record` makes its content, if it is missing and that has been asked
/// for.
fn released(name: &str, record: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let path = source("tests/released").join(name);
    if !path.exists() && std::env::var_os("SILKGOURD_RECORD").is_some() {
        std::fs::write(&path, record()).unwrap();
    }
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn cues_for<P: Product>(plugin: &mut Instance, patch: &P) -> Vec<Cue> {
    P::PARAMS
        .iter()
        .zip(patch.values())
        .map(|(param, value)| (0, plugin.setting(param.name, &param.format(value)).unwrap()))
        .collect()
}

/// Returns the phrase's level in each band and span, in dB, down to -80.
fn band_levels(plugin: &mut Instance, cues: &[Cue]) -> Vec<f32> {
    plugin.reset().unwrap();
    let sound = Sound::mono(&plugin.phrase(cues, 1.4, RATE).unwrap(), RATE);
    BANDS
        .iter()
        .map(|&low| sound.band(low, 2.0 * low))
        .flat_map(|band| SPANS.map(|(start, end)| band.span(start, end).level_db().max(-80.0)))
        .collect()
}

fn assert_sounds_as_released(name: &str, now: &[f32]) {
    let text = released(name, || now.iter().map(|db| format!("{db:.1}\n")).collect::<String>().into());
    let then: Vec<f32> = String::from_utf8(text).unwrap().lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(then.len(), now.len());
    for (index, (now, then)) in now.iter().zip(then).enumerate() {
        assert_within!(now - then, -1.5..1.5, "{name}, line {}", index + 1);
    }
}

fn keeps_its_promises<P: Product>(name: &str, vst3_class: &str) {
    let mut plugin = activate(name);
    // On Windows a class id's first half has another byte order.
    let compared = if cfg!(windows) { 8 } else { 0 };
    assert_eq!(crate::load(&format!("{name}.vst3")).id[compared..], vst3_class[compared..]);
    let mut interface = format!("{}\n", plugin.id);
    for (param, hosted) in P::PARAMS.iter().zip(plugin.params().unwrap()) {
        writeln!(
            interface,
            "{} {} {:?} {:?} {:?} {} {:.4}",
            param.id, hosted.id, hosted.name, param.unit, param.range, param.default, hosted.default
        )
        .unwrap();
    }
    for suffix in ["", "-2", "-3"] {
        let file = format!("{}{suffix}.interface", P::ID);
        let then = String::from_utf8(released(&file, || interface.clone().into())).unwrap();
        // In order, since some hosts store automation by index.
        assert_eq!(
            Vec::from_iter(interface.lines().take(then.lines().count())),
            Vec::from_iter(then.lines())
        );
    }

    FORMATS.for_each(|format| opens_as_released::<P>(name, format));
}

/// Files that are missing are written in the latest format, and so for the last one alone.
fn opens_as_released<P: Product>(name: &str, format: u32) {
    let mut plugin = activate(name);
    let example = Preset::<P>::factory().swap_remove(5);
    let state = released(&format!("{}-{format}.state", P::ID), || {
        let cues = cues_for(&mut plugin, &example.patch);
        plugin.run(&cues, &[0.0]).unwrap();
        edit_state(&plugin.save().unwrap(), |state| {
            if P::ID == "guzheng" {
                state["fields"]["scl"] = "seven equal steps\n1\n171.43\n".into();
                state["fields"]["body_samples"] = "AACAPwAAAD8AAIA/AAAAvw==".into();
            }
        })
    });
    let mut reopened = activate(name);
    reopened.restore(&state).unwrap();
    assert_sounds_as_released(&format!("{}-{format}.state.levels", P::ID), &band_levels(&mut reopened, &[]));

    let text = released(&format!("{}-{format}.toml", P::ID), || {
        let folder = tempfile::tempdir().unwrap();
        let folder = Folder(folder.path().to_owned());
        folder.save(&Preset::<P>::factory()[2], false).unwrap();
        std::fs::read(&folder.list::<P>()[0].1).unwrap()
    });
    let cues = cues_for(&mut plugin, &Preset::<P>::parse(&String::from_utf8(text).unwrap()).unwrap().patch);
    assert_sounds_as_released(&format!("{}-{format}.toml.levels", P::ID), &band_levels(&mut plugin, &cues));
}

/// Returns the phrase's loudness in dB. It is the mean over several Takes, if the plugin has them.
fn mean_loudness(plugin: &mut Instance, cues: &[Cue]) -> f32 {
    let loudness = |take: u8| {
        let mut cues = cues.to_vec();
        cues.extend(plugin.setting("Take", &take.to_string()).map(|setting| (0, setting)));
        plugin.reset().unwrap();
        Sound::mono(&plugin.phrase(&cues, 1.0, RATE).unwrap(), RATE).loudness_db()
    };
    mean(&Vec::from_iter((1..=6).map(loudness)))
}

fn presets_are_distinct_level_and_silent_on_silence<P: Product>(name: &str, least: usize) {
    let mut plugin = activate(name);
    let presets = Preset::<P>::factory();
    assert_eq!(presets.len(), P::FACTORY.matches("\n[").count(), "a factory preset of {name} does not parse");
    assert!(presets.len() >= least && presets[0].patch == P::default());
    let mut heard: Vec<(Vec<f32>, f32)> = Vec::new();
    let mut faults = String::new();
    for preset in &presets {
        let cues = cues_for(&mut plugin, &preset.patch);
        plugin.reset().unwrap();
        assert!(
            plugin.run(&cues, &[0.0; 4800]).unwrap().concat().iter().all(|&sample| sample == 0.0),
            "{}",
            preset.name
        );
        let band_levels = band_levels(&mut plugin, &cues);
        let level = mean_loudness(&mut plugin, &cues);
        for ((other, _), earlier) in heard.iter().zip(&presets) {
            let distance = band_levels.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            if distance < 2.0 {
                writeln!(faults, "{} is within {distance} dB of {}", preset.name, earlier.name).unwrap();
            }
        }
        if let Some(off) = heard.first().map(|(_, first)| level - first).filter(|off| off.abs() > 1.0) {
            writeln!(faults, "{} is {off:.1} dB louder than the default", preset.name).unwrap();
        }
        heard.push((band_levels, level));
    }
    assert!(faults.is_empty(), "{faults}");
}

macro_rules! plugins {
    ($($module:ident: $patch:ty, $name:literal, $class:literal, $presets:literal;)*) => {$(
        mod $module {
            use super::*;

            #[test]
            fn keeps_its_promises() {
                super::keeps_its_promises::<$patch>($name, $class);
            }

            #[test]
            fn presets_are_distinct_level_and_silent_on_silence() {
                super::presets_are_distinct_level_and_silent_on_silence::<$patch>($name, $presets);
            }
        }
    )*};
}

plugins! {
    guzheng: GuzhengPatch, "Guzheng", "SilkGourdGuzheng", 12;
    gyil: GyilPatch, "Gyil", "SilkGourdGyilBar", 6;
    gourd: GourdPatch, "Gyil Gourd", "SilkGourdGyilGrd", 6;
    warmth: WarmthPatch, "Warmth", "SilkGourdWarmth1", 6;
}

#[test]
fn the_key_switches_keep_their_keys() {
    let names = (0..128)
        .filter_map(|key| Some(format!("{key} {}\n", silkgourd_dsp::guzheng::key_switch_name(key)?)))
        .collect::<String>();
    assert_eq!(String::from_utf8(released("guzheng.key-switches", || names.clone().into())).unwrap(), names);
}
