//! One suite for every built plugin, in both formats.

use silkgourd_host::material::bars;
use silkgourd_host::{Cue, Instance, Message};
use silkgourd_measure::{Sound, assert_within, difference_db, level_db};

use crate::{BUNDLES, RATE, activate, edit_state, load, sample};

/// Returns a cue that turns Tone up, if the plugin has it, since Warmth does nothing at its default.
fn raise_tone(plugin: &mut Instance) -> Vec<Cue> {
    plugin.setting("Tone", "40").map(|message| (0, message)).into_iter().collect()
}

fn phrase(plugin: &mut Instance, rate: f32) -> Vec<f32> {
    let cues = raise_tone(plugin);
    plugin.phrase(&cues, 0.9, rate).unwrap().concat()
}

fn shown(plugin: &mut Instance) -> Vec<String> {
    plugin.params().unwrap().iter().map(|param| plugin.shown(&param.name).unwrap()).collect()
}

#[test]
fn blocks_of_any_size_offline_rendering_and_a_reset_give_the_same_sound() {
    for name in BUNDLES {
        let mut plugin = activate(name);
        let unlearned = plugin.save().unwrap();
        let usual = phrase(&mut plugin, RATE);
        assert_within!(level_db(&usual), -40.0..-10.0, "{name}");
        for blocks in [vec![256], vec![1], vec![37], vec![0, 1, 8192, 0, 63, 500]] {
            plugin.restore(&unlearned).unwrap();
            plugin.reset().unwrap();
            plugin.blocks.clone_from(&blocks);
            assert_within!(
                difference_db(&phrase(&mut plugin, RATE), &usual),
                ..-140.0,
                "{name} in blocks of {blocks:?}"
            );
        }
        plugin.restore(&unlearned).unwrap();
        plugin.go_offline().unwrap();
        plugin.activate(RATE).unwrap();
        assert_within!(difference_db(&phrase(&mut plugin, RATE), &usual), ..-140.0, "{name} offline");
    }
}

#[test]
fn clap_and_vst3_give_the_same_samples() {
    // A bend range, volume, pedal, the wheel, pressure, a tremolo's key switch, a note and its end.
    let midi = [
        [0xb0, 101, 0],
        [0xb0, 100, 0],
        [0xb0, 6, 3],
        [0xb0, 7, 100],
        [0xb0, 64, 127],
        [0xe0, 17, 90],
        [0xd0, 70, 0],
        [0x90, 26, 64],
        [0x90, 74, 100],
        [0xa0, 74, 50],
        [0x80, 74, 0],
    ];
    for pair in BUNDLES.chunks(2) {
        let [clap, vst3] = [pair[0], pair[1]].map(|name| {
            let mut plugin = activate(name);
            let mut cues = raise_tone(&mut plugin);
            cues.extend(midi.iter().zip(1..).map(|(&bytes, step)| (3001 * step, Message::Midi(bytes))));
            let level = if plugin.is_effect() { "Output" } else { "Gain" };
            cues.push((12_345, plugin.setting(level, "-6").unwrap()));
            plugin.phrase(&cues, 1.0, RATE).unwrap().concat()
        });
        assert_within!(level_db(&clap), -50.0..-10.0, "{pair:?}");
        assert!(clap == vst3, "{pair:?} differ by {} dB", difference_db(&vst3, &clap));
    }
}

#[test]
fn a_clap_host_gets_a_page_of_main_controls_and_pages_that_reach_every_parameter() {
    for name in BUNDLES.into_iter().filter(|name| name.ends_with("clap")) {
        let mut plugin = load(name);
        let pages = plugin.remote_pages().unwrap();
        assert_eq!(
            (pages[0].0.as_str(), pages[0].1.len()),
            ("Main", if plugin.name == "Warmth" { 4 } else { 8 })
        );
        for param in plugin.params().unwrap() {
            assert!(pages[1..].iter().any(|(_, ids)| ids.contains(&param.id)), "{name}, {}", param.name);
        }
    }
}

#[test]
fn a_change_of_rate_from_22_to_384_khz_keeps_level_and_pitch() {
    for name in BUNDLES {
        let mut plugin = activate(name);
        let usual = level_db(&phrase(&mut plugin, RATE));
        for rate in [22_050.0, 44_100.0, 384_000.0] {
            plugin.activate(rate).unwrap();
            let sound = Sound::new(phrase(&mut plugin, rate), rate);
            assert_within!(sound.level_db() - usual, -1.0..1.0, "{name} at {rate} Hz");
            // No other note of the phrase has a partial near this one.
            assert_within!(sound.span(0.6, 0.9).cents_from(66.0), -8.0..8.0, "{name} at {rate} Hz");
        }
    }
}

#[test]
fn beyond_those_rates_an_instrument_is_silent_and_an_effect_lets_the_track_through() {
    let input = bars(&[(0.0, 57)], sample(0.1), RATE);
    for (name, rate) in BUNDLES.into_iter().flat_map(|name| [(name, 1234.5), (name, 768_000.0)]) {
        let mut plugin = load(name);
        plugin.activate(rate).unwrap();
        let cues: Vec<Cue> =
            raise_tone(&mut plugin).into_iter().chain([(0, Message::Midi([0x90, 57, 100]))]).collect();
        let expected = if plugin.is_effect() { input.clone() } else { vec![0.0; input.len()] };
        assert!(plugin.run(&cues, &input).unwrap()[0] == expected, "{name} at {rate} Hz");
    }
}

#[test]
fn an_effect_sounds_the_same_in_mono_in_stereo_and_from_mono_to_stereo() {
    for name in &BUNDLES[4..] {
        let input = bars(&[(0.0, 57)], sample(0.5), RATE);
        let [stereo, mono, widened] = [(2, 2), (1, 1), (1, 2)].map(|(inputs, outputs)| {
            let mut plugin = load(name);
            let mut output = vec![vec![0.0; input.len()]; outputs];
            plugin.select_layout(inputs as u32, outputs as u32).unwrap();
            plugin.activate(RATE).unwrap();
            let cues = raise_tone(&mut plugin);
            plugin.render(&cues, &mut vec![input.clone(); inputs], &mut output).unwrap();
            assert_eq!(plugin.latency().unwrap(), 0);
            output
        });
        assert_within!(difference_db(&stereo[0], &input), -40.0.., "{name}");
        for channel in [&stereo[1], &mono[0], &widened[0], &widened[1]] {
            assert_within!(difference_db(channel, &stereo[0]), ..-80.0, "{name}");
        }
    }
}

/// Returns a state with every parameter at the top of its range, by way of values far beyond it.
fn beyond_range(state: &[u8]) -> Vec<u8> {
    edit_state(state, |state| {
        state["params"]
            .as_object_mut()
            .unwrap()
            .values_mut()
            .for_each(|value| *value = serde_json::json!({"f32": 1e30}))
    })
}

#[test]
fn a_state_loads_before_activation_or_while_playing_and_is_clamped_completed_or_refused() {
    for name in BUNDLES {
        let mut plugin = load(name);
        let state = plugin.save().unwrap();
        let defaults = shown(&mut plugin);
        plugin.restore(&beyond_range(&state)).unwrap();
        plugin.activate(RATE).unwrap();
        let highest = shown(&mut plugin);
        let mut turned_up = activate(name);
        let tops: Vec<Cue> = turned_up
            .params()
            .unwrap()
            .iter()
            .map(|param| (0, Message::Param { id: param.id, value: param.max }))
            .collect();
        turned_up.run(&tops, &[0.0]).unwrap();
        assert_eq!(highest, shown(&mut turned_up), "{name}");
        assert_within!(level_db(&plugin.phrase(&[], 0.5, RATE).unwrap()[0]), -70.0..12.0, "{name}");

        for length in [0, 7, 8, state.len() / 2, state.len() - 1] {
            assert!(plugin.restore(&state[..length]).is_err(), "{name} took {length} bytes");
        }
        assert_eq!(shown(&mut plugin), highest, "{name}");
        let strange = edit_state(&state, |state| {
            state["params"] = serde_json::json!({"no_such": {"f32": 1.0}});
            state["fields"] = serde_json::json!({"zoom": "huge"});
        });
        plugin.restore(&strange).unwrap();
        assert_eq!(shown(&mut plugin), defaults, "{name}");
        assert_within!(level_db(&plugin.phrase(&[], 0.5, RATE).unwrap()[0]), -50.0..6.0, "{name}");
    }
}

#[test]
fn no_parameter_clicks_when_it_jumps_over_a_sustained_sound() {
    // Two quiet, steady tones, or for an instrument one soft, low note.
    let tones =
        Sound::from_fn(0.9, RATE, |time| 0.004 * ((1400.0 * time).sin() + (2300.0 * time).sin())).samples;
    for name in BUNDLES {
        let mut plugin = activate(name);
        let params = plugin.params().unwrap();
        for param in &params {
            let mut treble = |from: f64, to: f64| {
                let set = |at, value| (at, Message::Param { id: param.id, value });
                let mut cues: Vec<Cue> = params
                    .iter()
                    .map(|param| (0, Message::Param { id: param.id, value: param.default }))
                    .collect();
                cues.extend(raise_tone(&mut plugin).into_iter().chain([
                    set(0, from),
                    (0, Message::Midi([0x90, 45, 12])),
                    set(sample(0.5), to),
                ]));
                plugin.reset().unwrap();
                let sound = Sound::mono(&plugin.run(&cues, &tones).unwrap(), RATE);
                sound.band(10_000.0, 20_000.0).span(0.49, 0.85).peak_db() - sound.span(0.4, 0.85).peak_db()
            };
            let steady = treble(param.min, param.min).max(treble(param.max, param.max));
            for (from, to) in [(param.min, param.max), (param.max, param.min)] {
                assert_within!(
                    treble(from, to),
                    ..steady.max(-60.0) + 10.0,
                    "{name}, {} from {from} to {to}",
                    param.name
                );
            }
        }
    }
}

#[test]
fn two_thousand_events_in_a_block_all_count() {
    for name in BUNDLES {
        let mut plugin = activate(name);
        let level = if plugin.is_effect() { "Output" } else { "Gain" };
        let mut event = |n: usize| {
            if n.is_multiple_of(2) {
                Message::Midi([0x90, 40 + (n % 47) as u8, 30])
            } else {
                plugin.setting(level, &format!("-{}", n / 100)).unwrap()
            }
        };
        let cues: Vec<Cue> = (0..2000).map(|n| 2 * n).zip((0..2000).map(&mut event)).collect();
        let notes: Vec<Cue> = (0..2000).map(|n| (2 * n, event(2 * n))).collect();
        plugin.blocks = vec![4096];
        assert_within!(
            Sound::mono(&plugin.phrase(&cues, 0.3, RATE).unwrap(), RATE).peak_db(),
            -60.0..6.0,
            "{name}"
        );
        assert_eq!(plugin.shown(level).unwrap(), "-19 dB");
        // Parameter changes split a block, so only the notes alone fill one with events.
        for cues in [cues, notes] {
            let [at_once, few_at_a_time] = [4096, 16].map(|block| {
                let mut plugin = activate(name);
                plugin.blocks = vec![block];
                plugin.phrase(&cues, 0.3, RATE).unwrap().concat()
            });
            assert_within!(level_db(&at_once), -70.0..0.0, "{name}");
            assert_within!(difference_db(&at_once, &few_at_a_time), ..-140.0, "{name}");
        }
    }
}

#[test]
fn nothing_above_minus_90_db_comes_after_the_reported_tail() {
    for name in BUNDLES {
        let mut plugin = activate(name);
        let tail = plugin.tail().unwrap();
        phrase(&mut plugin, RATE);
        assert_eq!(plugin.tail().unwrap(), tail, "{name} said otherwise before its first block");
        assert_within!(tail, 1..sample(60.0), "{name}");
        let rest = Sound::mono(&plugin.run(&[], &vec![0.0; tail + sample(0.5)]).unwrap(), RATE);
        assert_within!(rest.span(tail as f32 / RATE, rest.seconds()).peak_db(), ..-90.0, "{name}");
    }
}

#[test]
fn thirty_two_instances_at_once_do_not_disturb_each_other() {
    for name in BUNDLES {
        let mut plugins: Vec<Instance> = (0..32).map(|_| activate(name)).collect();
        for _ in 0..2 {
            let takes: Vec<_> =
                plugins.iter_mut().map(|plugin| plugin.phrase(&[], 0.1, RATE).unwrap()).collect();
            assert!(level_db(&takes[0][0]) > -50.0 && takes.iter().all(|take| *take == takes[0]), "{name}");
        }
    }
}
