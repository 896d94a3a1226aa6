//! What outlives the reset with which some hosts follow every stop.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_measure::{Sound, assert_within};

use crate::rig::{RATE, Score, plucks};

fn play_from(guzheng: &mut Guzheng, position: Option<f64>, score: &Score) -> Sound {
    guzheng.set_position(position, true);
    Sound::mono(&score.render(guzheng, RATE, 256, 1.0), RATE)
}

/// The two ways in which a host resets: by a call, or by activating the plugin again.
const RESETS: [fn(&mut Guzheng); 2] = [Guzheng::reset, |guzheng| {
    let former = std::mem::replace(guzheng, Guzheng::prepare(RATE));
    guzheng.inherit(&former);
}];

#[test]
fn a_technique_is_kept_unless_the_song_starts_before_it_was_chosen() {
    for reset in RESETS {
        for (position, strokes) in [(Some(12.0), 12), (Some(10.5), 12), (Some(10.2), 1), (None, 1)] {
            let mut guzheng = Guzheng::prepare(RATE);
            play_from(&mut guzheng, Some(10.0), &Score::plain().on(0.5, 26));
            reset(&mut guzheng);
            let sound = play_from(&mut guzheng, position, &Score::staccato().on(0.0, 69));
            assert_eq!(plucks(&sound).len(), strokes, "from {position:?}");
        }
    }
}

#[test]
fn a_bounce_from_the_top_repeats_exactly() {
    let mut guzheng = Guzheng::prepare(RATE);
    let song = Score::new().on(0.0, 62).on(0.3, 26).on(0.4, 69);
    let first = play_from(&mut guzheng, Some(0.0), &song);
    guzheng.reset();
    assert!(play_from(&mut guzheng, Some(0.0), &song) == first);
}

#[test]
fn registered_parameters_and_an_mpe_zone_are_kept() {
    let registered =
        |number, value| Score::plain().control(0.0, 101, 0).control(0.0, 100, number).control(0.0, 6, value);
    for reset in RESETS {
        // A bend range of 7, and a zone whose members bend by 48.
        for (set_up, channel, wheel, pitch) in
            [(registered(0, 7), 0, [127, 127], 64.0), (registered(6, 15), 1, [0, 68], 60.0)]
        {
            let mut guzheng = Guzheng::prepare(RATE);
            play_from(&mut guzheng, Some(0.0), &set_up);
            reset(&mut guzheng);
            let bent = Score::plain()
                .midi(0.0, [0xe0 + channel, wheel[0], wheel[1]])
                .midi(0.0, [0x90 + channel, 57, 70]);
            assert_within!(
                play_from(&mut guzheng, Some(5.0), &bent).span(0.3, 1.0).cents_from(pitch),
                -5.0..5.0
            );
        }
    }
}
