//! Note expressions, the wheel, tuning messages and the song's beats, as each format brings them to the
//! instruments.

use clack_host::events::event_types::NoteExpressionType;
use clack_host::events::{Match, Pckn};
use silkgourd_host::{Cue, Instance, Message};
use silkgourd_measure::{Sound, assert_within, hz};

use crate::{RATE, activate, sample};

const INSTRUMENTS: [&str; 4] = ["Guzheng.clap", "Guzheng.vst3", "Gyil.clap", "Gyil.vst3"];
/// Two keys that share no low partial. Each is its own note's id too.
const KEYS: [u8; 2] = [57, 66];

fn note(key: u8) -> Pckn {
    Pckn::new(0_u16, 0_u16, u16::from(key), u32::from(key))
}

fn expression(seconds: f32, kind: NoteExpressionType, value: f64) -> Cue {
    let first = Pckn::new(Match::All, Match::All, Match::All, u32::from(KEYS[0]));
    (sample(seconds), Message::Expression(first, kind, value))
}

/// Both keys, with nothing else that answers them, with these cues after them.
fn play(name: &str, cues: &[Cue]) -> [Sound; 2] {
    let mut plugin = activate(name);
    let dry = ["Room", "Sympathy", "Buzz"].map(|name| plugin.setting(name, "0")).into_iter().flatten();
    let start = dry.chain(KEYS.map(|key| Message::NoteOn(note(key), 0.7))).map(|message| (0, message));
    let cues: Vec<Cue> = start.chain(cues.iter().copied()).collect();
    plugin.play(&cues, sample(0.7)).unwrap().map(|side| Sound::new(side, RATE))
}

/// Each key's change in dB.
fn changes(sound: &Sound, plain: &Sound) -> [f32; 2] {
    let level = |sound: &Sound, key: u8| sound.span(0.4, 0.7).spectrum().line(hz(key.into())).db;
    KEYS.map(|key| level(sound, key) - level(plain, key))
}

#[test]
fn volume_turns_one_note_up_or_down_from_its_start_or_while_it_rings_without_a_click() {
    for name in INSTRUMENTS {
        let [plain, _] = play(name, &[]);
        for (seconds, gain, db) in [(0.0, 0.25, -12.0), (0.2, 0.25, -12.0), (0.2, 2.0, 6.0)] {
            let [left, _] = play(name, &[expression(seconds, NoteExpressionType::Volume, gain)]);
            let [own, other] = changes(&left, &plain);
            assert_within!(own - db, -1.0..1.0, "{name} at {seconds} s");
            assert_within!(other, -1.0..1.0, "{name} at {seconds} s");
            let treble = |sound: &Sound| sound.band(12_000.0, 20_000.0).span(0.19, 0.3).peak_db();
            assert_within!(treble(&left), ..(treble(&plain) + 7.0).max(-90.0), "{name} at {seconds} s");
        }
    }
}

#[test]
fn a_note_at_no_volume_stirs_nothing_else_in_the_default_sound() {
    for name in INSTRUMENTS {
        let cues =
            [(0, Message::NoteOn(note(KEYS[0]), 0.7)), expression(0.0, NoteExpressionType::Volume, 0.0)];
        let sound = Sound::mono(&activate(name).play(&cues, sample(0.5)).unwrap(), RATE);
        assert_within!(sound.peak_db(), ..-100.0, "{name}");
    }
}

#[test]
fn pan_moves_one_note() {
    for name in INSTRUMENTS {
        let plain = play(name, &[]);
        let panned = play(name, &[expression(0.1, NoteExpressionType::Pan, 0.0)]);
        let [[own_left, other_left], [own_right, other_right]] =
            [0, 1].map(|side| changes(&panned[side], &plain[side]));
        assert_within!(own_right, ..-15.0, "{name}");
        [own_left, other_left, other_right]
            .into_iter()
            .for_each(|db| assert_within!(db, -1.0..1.0, "{name}"));
    }
}

#[test]
fn a_note_on_carries_its_own_tuning_and_under_vst3_the_expression_adds_to_it() {
    for name in INSTRUMENTS {
        let on = (0, Message::DetunedNoteOn(note(KEYS[0]), 0.5, -0.35));
        let pitch = |cues: &[Cue], key: f32| {
            Sound::mono(&activate(name).play(cues, sample(0.9)).unwrap(), RATE).span(0.3, 0.9).cents_from(key)
        };
        assert_within!(pitch(&[on], 56.65), -5.0..5.0, "{name}");
        let bent = if name.ends_with("vst3") { 57.65 } else { 58.0 };
        assert_within!(
            pitch(&[on, expression(0.1, NoteExpressionType::Tuning, 1.0)], bent),
            -5.0..5.0,
            "{name}"
        );
    }
}

#[test]
fn controllers_and_notes_in_a_vst3_block_of_no_samples_count() {
    for name in INSTRUMENTS.into_iter().filter(|name| name.ends_with("vst3")) {
        let level = |flushes: &[[u8; 3]]| {
            let mut plugin = activate(name);
            flushes.iter().for_each(|&bytes| plugin.flush(&[Message::Midi(bytes)]).unwrap());
            Sound::mono(&plugin.play(&[], sample(0.3)).unwrap(), RATE).level_db()
        };
        let on = [0x90, 62, 90];
        let half_volume = [0xb0, 7, 64];
        assert_within!(level(&[on]), -45.0..-10.0, "{name}");
        assert_within!(level(&[half_volume, on]) - level(&[on]), -12.5..-11.5, "{name}");
    }
}

const WHEEL_AT_BOTTOM: Message = Message::Midi([0xe0, 0, 0]);
const NOTE_ON: Message = Message::Midi([0x90, 62, 90]);

/// The cents by which the end of a render of `cues` is off `pitch`.
fn cents_off(plugin: &mut Instance, cues: &[Cue], pitch: f32) -> f32 {
    Sound::mono(&plugin.play(cues, sample(1.0)).unwrap(), RATE).span(0.55, 1.0).cents_from(pitch)
}

#[test]
fn the_wheel_bends_fully_down_with_no_key_held() {
    let note_off = Message::Midi([0x80, 62, 0]);
    let before_a_note = [(0, WHEEL_AT_BOTTOM), (sample(0.4), NOTE_ON)];
    let on_a_ringing_note = [(sample(0.2), NOTE_ON), (sample(0.3), note_off), (sample(0.4), WHEEL_AT_BOTTOM)];
    let mut on_every_channel: Vec<Cue> =
        (0..16).map(|channel| (0, Message::Midi([0xe0 + channel, 0, 0]))).collect();
    on_every_channel.push((sample(0.4), NOTE_ON));
    for name in INSTRUMENTS {
        for cues in [&before_a_note[..], &on_a_ringing_note, &on_every_channel] {
            for is_playing in [false, true] {
                let mut plugin = activate(name);
                plugin.is_playing = is_playing;
                assert_within!(cents_off(&mut plugin, cues, 60.0), -8.0..8.0, "{name}: {cues:?}");
            }
        }
    }
}

#[test]
fn a_vst3_host_s_zero_centres_the_wheel_only_just_after_a_stop() {
    for name in INSTRUMENTS.into_iter().filter(|name| name.ends_with("vst3")) {
        for (seconds_after_stop, pitch) in [(0.0, 62.0), (0.1, 62.0), (0.35, 60.0)] {
            let mut plugin = activate(name);
            plugin.is_playing = true;
            plugin.play(&[], sample(0.1)).unwrap();
            plugin.is_playing = false;
            let cues = [(sample(seconds_after_stop), WHEEL_AT_BOTTOM), (sample(0.4), NOTE_ON)];
            assert_within!(cents_off(&mut plugin, &cues, pitch), -8.0..8.0, "{name}, {seconds_after_stop} s");
        }
    }
}

#[test]
fn a_vst3_host_s_zero_centres_the_wheel_in_a_block_of_no_samples_on_either_side_of_a_stop() {
    for name in INSTRUMENTS.into_iter().filter(|name| name.ends_with("vst3")) {
        for stopped_seconds in [0.0, 0.1] {
            let mut plugin = activate(name);
            plugin.is_playing = true;
            plugin.play(&[], sample(0.1)).unwrap();
            plugin.is_playing = false;
            plugin.play(&[], sample(stopped_seconds)).unwrap();
            plugin.flush(&[WHEEL_AT_BOTTOM]).unwrap();
            let cents = cents_off(&mut plugin, &[(sample(0.4), NOTE_ON)], 62.0);
            assert_within!(cents, -8.0..8.0, "{name}, {stopped_seconds} s");
        }
    }
}

#[test]
fn a_tuning_message_counts_for_the_note_on_its_sample() {
    let retune_key_62 = Message::SysEx(&[0xf0, 0x7e, 0x7f, 8, 7, 0, 0, 1, 62, 63, 0x40, 0, 0xf7]);
    for name in INSTRUMENTS {
        let cues = [(sample(0.4), retune_key_62), (sample(0.4), NOTE_ON)];
        assert_within!(cents_off(&mut activate(name), &cues, 63.5), -8.0..8.0, "{name}");
    }
}

#[test]
fn a_synced_tremolo_falls_on_the_host_s_beats() {
    for name in ["Guzheng.clap", "Guzheng.vst3"] {
        let mut plugin = activate(name);
        plugin.is_playing = true;
        plugin.beat = Some(16.1);
        let short_strokes =
            [("Room", "0"), ("Sympathy", "0"), ("Humanize", "0"), ("Nail", "0"), ("Damping", "100")];
        let settings = short_strokes.into_iter().chain([("Technique", "Tremolo"), ("Tremolo Sync", "1/16")]);
        let mut cues: Vec<Cue> =
            settings.map(|(name, value)| (0, plugin.setting(name, value).unwrap())).collect();
        cues.push((0, NOTE_ON));
        let sound = Sound::mono(&plugin.play(&cues, sample(1.0)).unwrap(), RATE);
        let onsets = sound.band(3000.0, 9000.0).onsets(0.006, 7.0);
        // At 120 beats a minute the first sixteenth comes after 75 ms, and then one every 125 ms.
        for due in (0..7).map(|count| 0.075 + 0.125 * count as f32) {
            let nearest = onsets.iter().map(|onset| (onset - due).abs()).fold(f32::MAX, f32::min);
            assert_within!(nearest, ..0.006, "{name} at {due} s: {onsets:?}");
        }
    }
}

#[test]
fn right_hand_stresses_the_bars_of_the_host_s_time_signature() {
    for name in ["Guzheng.clap", "Guzheng.vst3"] {
        for (quarters_in_bar, fourth_note_over_fifth) in [(3, 0.8..3.0), (4, -3.0..-0.5)] {
            let mut plugin = activate(name);
            plugin.is_playing = true;
            plugin.beat = Some(0.0);
            plugin.time.quarters_in_bar = quarters_in_bar;
            let settings = [("Right Hand", "100"), ("Humanize", "0"), ("Room", "0"), ("Decay", "400")];
            let mut cues = Vec::from(settings.map(|(name, value)| (0, plugin.setting(name, value).unwrap())));
            for start in (0..5).map(|beat| 0.5 * beat as f32) {
                cues.push((sample(start), Message::Midi([0x90, 67, 90])));
                cues.push((sample(start + 0.49), Message::Midi([0x80, 67, 0])));
            }
            let sound = Sound::mono(&plugin.play(&cues, sample(2.5)).unwrap(), RATE);
            let level = |start: f32| sound.span(start + 0.1, start + 0.4).level_db();
            assert_within!(level(1.5) - level(2.0), fourth_note_over_fifth, "{name} in {quarters_in_bar}");
        }
    }
}
