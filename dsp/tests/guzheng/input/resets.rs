//! The state that survives a reset. Some hosts reset a plugin whenever playback stops.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_measure::{Sound, assert_within};

use crate::rig::{BLOCK, RATE, Score, plucks, rpn, switch};

fn play_from(guzheng: &mut Guzheng, position: Option<f64>, score: &Score) -> Sound {
    guzheng.set_position(position, true);
    Sound::mono(&score.render(guzheng, RATE, BLOCK, 1.0), RATE)
}

/// A host resets in one of two ways: by a call, or by activating the plugin again.
const RESETS: [fn(&mut Guzheng); 2] = [Guzheng::reset, |guzheng| {
    let former = std::mem::replace(guzheng, Guzheng::prepare(RATE));
    guzheng.inherit(&former);
}];

#[test]
fn a_technique_is_kept_unless_the_song_starts_before_it_was_chosen() {
    for reset in RESETS {
        for (position, strokes) in [(Some(12.0), 12), (Some(10.5), 12), (Some(10.2), 1), (None, 1)] {
            let mut guzheng = Guzheng::prepare(RATE);
            play_from(&mut guzheng, Some(10.0), &Score::plain().on(0.5, switch::TREMOLO));
            reset(&mut guzheng);
            let sound = play_from(&mut guzheng, position, &Score::staccato().on(0.0, 69));
            assert_eq!(plucks(&sound).len(), strokes, "from {position:?}");
        }
    }
}

#[test]
fn a_bounce_from_the_top_repeats_exactly() {
    let mut guzheng = Guzheng::prepare(RATE);
    let song = Score::new().on(0.0, 62).on(0.3, switch::TREMOLO).on(0.4, 69);
    let first = play_from(&mut guzheng, Some(0.0), &song);
    guzheng.reset();
    assert!(play_from(&mut guzheng, Some(0.0), &song) == first);
}

#[test]
fn registered_parameters_and_an_mpe_zone_are_kept() {
    // Each case has its set-up, a channel, the wheel's two data bytes and the pitch that key 57 is bent to.
    // A member channel of an MPE zone has a bend range of 48 semitones.
    let cases = [
        (Score::plain().registered(0, rpn::BEND_RANGE, 7), 0, [127, 127], 64.0),
        (Score::plain().registered(0, rpn::MPE_ZONE, 15), 1, [0, 68], 60.0),
    ];
    for reset in RESETS {
        for (set_up, channel, [lsb, msb], pitch) in cases.clone() {
            let mut guzheng = Guzheng::prepare(RATE);
            play_from(&mut guzheng, Some(0.0), &set_up);
            reset(&mut guzheng);
            let bent =
                Score::plain().midi(0.0, [0xe0 + channel, lsb, msb]).midi(0.0, [0x90 + channel, 57, 70]);
            assert_within!(
                play_from(&mut guzheng, Some(5.0), &bent).span(0.3, 1.0).cents_from(pitch),
                -5.0..5.0
            );
        }
    }
}
