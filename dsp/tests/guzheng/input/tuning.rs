//! Key, reference, temperament, layout and Scala tunings.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, Layout, Temperament};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Event, Notes};
use silkgourd_measure::{Sound, assert_within, cents, hz};

use crate::rig::{BLOCK, RATE, Score};

/// Returns the sound from 0.3 to 1.2 s, which leaves out the sharp start of a pluck.
fn settled(score: Score) -> Sound {
    score.play(1.2).span(0.3, 1.2)
}

#[test]
fn sympathy_follows_the_key() {
    // G3 is plucked and stopped. Its octave is an open string in G, and not in D.
    let [in_d, in_g] = [2, 7].map(|key| {
        let score = Score::plain()
            .with(|patch| {
                patch.key = key;
                patch.sympathy = 50.0;
            })
            .on(0.0, 55);
        score
            .event(0.5, Event::Choke(Notes::default()))
            .play(1.6)
            .span(1.0, 1.6)
            .spectrum()
            .line_within(hz(67.0), 8.0)
            .db
    });
    assert_within!(in_g - in_d, 12.0..);
}

#[test]
fn a_held_note_keeps_its_pitch_when_the_key_changes() {
    for key in 0..12 {
        assert_within!(
            settled(Score::plain().on(0.0, 66).change(0.1, |patch| patch.key = key)).cents_from(66.0),
            -4.0..4.0,
            "key {key}"
        );
    }
}

#[test]
fn the_reference_retunes_new_notes_and_ringing_ones() {
    let from_the_start = Score::plain().with(|patch| patch.reference = 415.0).on(0.0, 69);
    for score in [from_the_start, Score::plain().on(0.0, 69).change(0.1, |patch| patch.reference = 415.0)] {
        assert_within!(cents(settled(score).spectrum().line(415.0).hz, 415.0), -3.0..3.0);
    }
}

#[test]
fn pythagorean_fifths_are_pure_and_a4_stays() {
    for (key, ratio) in [(69, 1.0), (62, 2.0 / 3.0), (76, 1.5), (66, 27.0 / 32.0)] {
        let [equal, pure] = [Temperament::Equal, Temperament::Pythagorean].map(|temperament| {
            settled(Score::plain().with(|patch| patch.temperament = temperament).on(0.0, key))
                .cents_from(key.into())
        });
        assert_within!(pure - equal - cents(440.0 * ratio, hz(key.into())), -0.5..0.5, "key {key}");
    }
}

#[test]
fn white_keys_play_one_string_after_another_and_black_keys_press() {
    for (key, pitch) in [
        (45, 38.0),
        (60, 59.0),
        (62, 62.0),
        (63, 63.0),
        (64, 64.0),
        (65, 66.0),
        (67, 69.0),
        (79, 86.0),
        (81, 88.0),
    ] {
        let sound =
            settled(Score::plain().with(|patch| patch.layout = Layout::WhiteKeys).midi(0.0, [0x90, key, 64]));
        assert_within!(sound.cents_from(pitch), -4.0..4.0, "key {key}");
    }
}

#[test]
fn a_scala_tuning_sets_the_keys_and_unmapped_keys_are_silent() {
    let tuning =
        Tuning::new(Some("thirds\n3\n5/4\n11/7\n2/1\n"), Some("4\n0\n127\n60\n60\n250.0\n3\n0\n1\nx\n2\n"))
            .unwrap();
    let play = |key| {
        let mut guzheng = Guzheng::prepare(RATE);
        guzheng.set_tuning(Some(tuning));
        Sound::mono(&Score::plain().on(0.0, key).render(&mut guzheng, RATE, BLOCK, 1.2), RATE).span(0.3, 1.2)
    };
    for (key, expected) in [(60, 250.0), (61, 312.5), (63, 392.86), (64, 500.0), (56, 125.0)] {
        assert_within!(cents(play(key).spectrum().line(expected).hz, expected), -4.0..4.0, "key {key}");
    }
    assert_within!(play(62).peak_db(), ..-200.0);
}

#[test]
fn a_held_note_of_either_instrument_goes_with_its_key_to_a_new_tuning() {
    use silkgourd_dsp::{Event, Playable, guzheng, gyil, scala};

    fn after_retuning<I: Playable>(key: u8, semitones: f32, set: fn(&mut I, Option<scala::Tuning>)) -> f32 {
        let mut instrument = I::prepare(48_000.0);
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 24_000]);
        instrument.handle(Event::NoteOn { channel: 0, key, id: None, velocity: 0.5 });
        instrument.process(&mut left[..2400], &mut right[..2400]);
        // An MTS-ESP master that is automated sends many small steps.
        for step in 1..=50 {
            let pitch = |key: u8| f32::from(key) + semitones * step as f32 / 50.0;
            set(&mut instrument, Some(scala::Tuning::from_hz(|key| Some(silkgourd_measure::hz(pitch(key))))));
            instrument.process(&mut left[..64], &mut right[..64]);
        }
        instrument.process(&mut left, &mut right);
        silkgourd_measure::Sound::new(left, 48_000.0).span(0.05, 0.45).cents_from(f32::from(key) + semitones)
    }

    for (key, semitones) in [(57, 0.7), (57, -0.6), (60, 0.45)] {
        assert_within!(after_retuning(key, semitones, guzheng::Guzheng::set_tuning), -6.0..6.0, "key {key}");
        assert_within!(after_retuning(key, semitones, gyil::Gyil::set_tuning), -6.0..6.0, "key {key}");
    }
}
