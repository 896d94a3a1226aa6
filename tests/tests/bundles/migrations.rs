//! States and presets in earlier formats get the settings that sound as they did.

use std::path::PathBuf;

use silkgourd_dsp::gourd::GourdPatch;
use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::warmth::{Follow, WarmthPatch};
use silkgourd_files::preset::Preset;
use silkgourd_host::Instance;

use crate::{activate, source};

fn released(file: &str) -> PathBuf {
    source("tests/released").join(file)
}

/// The plugin of this name, with a state from `tests/released/`.
fn reopened(name: &str, state_file: &str) -> Instance {
    let mut plugin = activate(name);
    plugin.restore(&std::fs::read(released(state_file)).unwrap()).unwrap();
    plugin
}

#[test]
fn warmth_follows_each_note_in_format_1() {
    for (format, follow) in [(1, Follow::Note), (2, Follow::Track)] {
        let mut plugin = reopened("Warmth", &format!("warmth-{format}.state"));
        assert_eq!(plugin.shown("Follow").unwrap(), format!("{follow:?}"));
        let preset = Preset::<WarmthPatch>::read(&released(&format!("warmth-{format}.toml"))).unwrap();
        assert_eq!(preset.patch.follow, follow);
    }
}

#[test]
fn the_gyil_and_the_gourd_keep_their_sound_of_format_1() {
    for (name, id, settings) in [
        ("Gyil Gourd", "gourd", [("Sustain", "100"), ("Auto Level", "Off")]),
        ("Gyil", "gyil", [("Width", "50"), ("Bend Range", "0")]),
    ] {
        let mut plugin = reopened(name, &format!("{id}-1.state"));
        for (param, value) in settings {
            assert!(plugin.shown(param).unwrap().starts_with(value), "{name}: {param}");
        }
    }
    assert_eq!(Preset::<GourdPatch>::read(&released("gourd-1.toml")).unwrap().patch.sustain, 100.0);
}

#[test]
fn the_guzheng_is_heard_from_close_by_and_shaken_at_6_hz_before_format_3() {
    for format in [1, 2] {
        for bundle in ["Guzheng.clap", "Guzheng.vst3"] {
            let mut plugin = reopened(bundle, &format!("guzheng-{format}.state"));
            assert_eq!(plugin.shown("Distance").unwrap(), "0 %", "{bundle}, format {format}");
            assert!(plugin.shown("Vibrato Rate").unwrap().starts_with("6"), "{bundle}, format {format}");
        }
        let preset = Preset::<GuzhengPatch>::read(&released(&format!("guzheng-{format}.toml"))).unwrap();
        assert_eq!((preset.patch.distance, preset.patch.vibrato_rate), (0.0, 6.0), "format {format}");
    }
    let latest =
        Preset::<GuzhengPatch>::parse("format = 3\nplugin = guzheng\nname = Mine\n[values]\n").unwrap();
    assert_eq!(latest.patch.distance, GuzhengPatch::default().distance);
}
