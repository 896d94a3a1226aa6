//! What the effects learn of a track stays with the project.

use silkgourd_host::material::bars;
use silkgourd_host::{Instance, edit_state};
use silkgourd_measure::{Sound, assert_within};

use crate::{RATE, activate, load};

/// Returns quiet strokes, two a second.
fn track(seconds: usize, rate: f32) -> Vec<f32> {
    let second = bars(&[(0.0, 48), (0.5, 55)], rate as usize, rate);
    second.iter().map(|sample| 0.1 * sample).collect::<Vec<_>>().repeat(seconds)
}

/// Returns the level of the treble in dB, just after a locate.
fn first_treble(plugin: &mut Instance, rate: f32) -> f32 {
    plugin.reset().unwrap();
    Sound::mono(&plugin.run(&[], &track(1, rate)).unwrap(), rate)
        .span(0.0, 0.04)
        .band(1000.0, 4000.0)
        .level_db()
}

/// The effect learns of a track that is `gain` times as loud as the one that it is then tried on.
fn learning_is_saved(name: &str, gain: f32, settings: &[(&str, &str)]) {
    for bundle in [format!("{name}.clap"), format!("{name}.vst3")] {
        let mut plugin = activate(&bundle);
        let cues: Vec<_> =
            settings.iter().map(|(name, text)| (0, plugin.setting(name, text).unwrap())).collect();
        plugin.run(&cues, &Vec::from_iter(track(6, RATE).iter().map(|sample| gain * sample))).unwrap();
        let state = plugin.save().unwrap();
        let learned = first_treble(&mut plugin, RATE);
        plugin.activate(96_000.0).unwrap();
        assert_within!(first_treble(&mut plugin, 96_000.0) - learned, -1.0..1.0, "{bundle}");

        let mut reopened = load(&bundle);
        reopened.restore(&state).unwrap();
        assert!(reopened.save().unwrap() == state, "{bundle}");
        reopened.activate(RATE).unwrap();
        assert_within!(first_treble(&mut reopened, RATE) - learned, -0.3..0.3, "{bundle}");

        reopened
            .restore(&edit_state(&state, |state| state["fields"]["learned"] = "damaged!".into()))
            .unwrap();
        assert_within!((first_treble(&mut reopened, RATE) - learned).abs(), 3.0.., "{bundle}");
    }
}

#[test]
fn warmth_s_spectrum_outlasts_a_locate_a_new_sample_rate_and_reopening() {
    learning_is_saved("Warmth", 1.0, &[("Tone", "-100")]);
}

#[test]
fn the_gourd_s_level_outlasts_a_locate_a_new_sample_rate_and_reopening() {
    learning_is_saved("Gyil Gourd", 10.0, &[("Buzz", "100")]);
    learning_is_saved("Gyil Gourd", 10.0, &[("Buzz", "100"), ("Auto Level", "Off"), ("Learn", "On")]);
}
