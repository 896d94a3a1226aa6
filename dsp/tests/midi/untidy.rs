//! Both instruments fall silent after any MIDI, however untidy.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, Technique};
use silkgourd_dsp::gyil::Gyil;
use silkgourd_dsp::midi::controller::{EXPRESSION, PAN, SOSTENUTO, SUSTAIN, VOLUME};
use silkgourd_measure::assert_within;

use crate::rig::Song;

const CHANNELS: [u8; 4] = [0, 1, 9, 15];
/// There are few keys, so that notes overlap. The first three switch to tremolo, a glissando and vibrato.
const KEYS: [u8; 8] = [26, 28, 34, 50, 62, 63, 64, 81];
/// The untidy part lasts this many seconds.
const UNTIDY_SECONDS: f32 = 1.5;

/// Generates a message and its time. Note-ons and note-offs are drawn independently, so that many note-offs
/// are missing or doubled.
fn message() -> impl Strategy<Value = (f32, [u8; 3])> {
    let note = |status| (Just(status), select(&KEYS[..]), 1..128_u8);
    let message = prop_oneof![
        4 => note(0x90),
        3 => note(0x80),
        2 => (Just(0xb0), select(&[SUSTAIN, SOSTENUTO][..]), select(&[0, 127][..])),
        1 => (Just(0xb0), select(&[VOLUME, EXPRESSION, PAN][..]), 0..128_u8),
        1 => (Just(0xe0), 0..128_u8, 0..128_u8),
    ];
    (0.0..UNTIDY_SECONDS, select(&CHANNELS[..]), message)
        .prop_map(|(time, channel, (status, first, second))| (time, [status + channel, first, second]))
}

/// Plays `messages`, and then does what a player would about a stuck note: lifts the pedals and taps each key
/// twice. No reset and no all-notes-off is sent, and the faders end fully up, so that they hide nothing.
fn assert_falls_silent<I: Playable>(song: Song<I>, messages: &[(f32, [u8; 3])], silent_from: f32) {
    let mut song = messages.iter().fold(song, |song, &(time, bytes)| song.midi(time, bytes));
    for channel in CHANNELS {
        for (number, value) in [(SUSTAIN, 0), (SOSTENUTO, 0), (VOLUME, 127), (EXPRESSION, 127)] {
            song = song.control(UNTIDY_SECONDS, channel, number, value);
        }
        let was_played = |key: &u8| messages.iter().any(|(_, bytes)| bytes[..2] == [0x90 + channel, *key]);
        for key in KEYS.into_iter().filter(was_played) {
            for tap in [UNTIDY_SECONDS + 0.1, UNTIDY_SECONDS + 0.3] {
                song = song.on(tap, channel, key).off(tap + 0.1, channel, key);
            }
        }
    }
    let asleep = song.at(silent_from, |instrument| assert_eq!(instrument.tail_seconds(), 0.0));
    let sound = asleep.play(silent_from + 0.2);
    assert_within!(sound.peak_db(), -60.0..0.0);
    assert_within!(sound.span(silent_from, silent_from + 0.2).peak_db(), ..-200.0);
}

proptest! {
    #![proptest_config(Config {
        cases: 48,
        rng_seed: RngSeed::Fixed(26),
        failure_persistence: None,
        max_shrink_iters: 64,
        ..Config::default()
    })]

    /// Release is fully up, so a note whose key or pedal had stuck would ring on for many seconds.
    #[test]
    fn the_guzheng_falls_silent(
        messages in proptest::collection::vec(message(), 30..150),
        technique in select(&[Technique::Pluck, Technique::Tremolo, Technique::LeadIn][..]),
        [legato, mpe, rolls, looks_ahead] in any::<[bool; 4]>(),
    ) {
        let song = Song::<Guzheng>::new().with(|patch| {
            patch.release = 100.0;
            patch.room = 0.0;
            patch.technique = technique;
            patch.legato = legato;
            patch.mpe = mpe;
            patch.roll = if rolls { 10.0 } else { 0.0 };
            patch.lookahead = if looks_ahead { 100.0 } else { 0.0 };
        });
        assert_falls_silent(song, &messages, 5.0);
    }

    #[test]
    fn the_gyil_falls_silent(
        messages in proptest::collection::vec(message(), 30..150),
        mpe in any::<bool>(),
    ) {
        let song = Song::<Gyil>::new().with(|patch| {
            patch.decay = 25.0;
            patch.mpe = mpe;
        });
        assert_falls_silent(song, &messages, 12.0);
    }
}
