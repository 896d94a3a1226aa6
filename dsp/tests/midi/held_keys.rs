//! Overlapping notes on one key, and note-offs that get lost.

use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::{Event, Expression, Notes};
use silkgourd_measure::assert_within;

use crate::rig::{Song, plain_guzheng, plain_gyil, strokes, tremolo};

/// Returns the time of the last stroke in the first three seconds.
fn last_stroke(song: &Song<Guzheng>) -> f32 {
    strokes(&song.play(3.0)).pop().unwrap()
}

#[test]
fn the_next_clean_note_ends_a_tremolo_whose_note_off_was_lost() {
    let lost = tremolo().on(0.0, 0, 69).on(0.3, 0, 69).off(0.5, 0, 69);
    assert_within!(last_stroke(&lost.on(1.0, 0, 69).off(1.3, 0, 69)), 1.2..1.31);
}

#[test]
fn two_taps_free_a_key_however_many_note_offs_were_lost() {
    for lost in [1, 2, 300] {
        let stuck = (0..lost).fold(tremolo(), |song, index| song.on(0.002 * index as f32, 0, 69));
        let tapped = stuck.on(1.0, 0, 69).off(1.1, 0, 69).on(1.5, 0, 69).off(1.6, 0, 69);
        assert_within!(last_stroke(&tapped), 1.5..1.61, "{lost} lost");
    }
}

#[test]
fn each_note_of_a_legato_run_on_one_key_lasts_to_its_own_end() {
    let run = (0..5).fold(tremolo(), |song, index| {
        let start = 0.5 * index as f32;
        song.on(start, 0, 69).off(start + 0.53, 0, 69)
    });
    let times = strokes(&run.play(3.0));
    assert_within!(times.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f32::max), ..0.1);
    assert_within!(times[times.len() - 1], 2.43..2.54);
}

#[test]
fn the_wheel_follows_overlapping_notes_and_lets_go_of_a_key_that_a_tap_has_freed() {
    fn check<I: silkgourd_dsp::Playable>(song: Song<I>) {
        let overlapping = song.on(0.0, 0, 57).on(0.05, 0, 57).off(0.1, 0, 57);
        overlapping.clone().on(0.4, 0, 66).wheel(0.45, 0, 1.0).assert_pitches(&[59.0, 68.0]);
        let freed = overlapping.on(0.2, 0, 57).off(0.3, 0, 57);
        freed.on(0.4, 0, 66).wheel(0.45, 0, 1.0).assert_pitches(&[57.0, 68.0]);
    }
    check(plain_guzheng());
    check(plain_gyil());
}

#[test]
fn two_taps_free_a_key_whose_notes_have_ids_and_different_pitches() {
    let on = |id| Event::NoteOn { channel: 0, key: 69, id: Some(id), velocity: 0.7 };
    let off = |id| Event::NoteOff(Notes { id: Some(id), ..Notes::key(0, 69) });
    let detune = Event::Expression { notes: Notes::key(0, 69), kind: Expression::Detune, value: 0.05 };
    let stuck = tremolo().event(0.0, on(1)).event(0.0, detune);
    let tapped = stuck.event(1.0, on(2)).event(1.1, off(2)).event(1.5, on(3)).event(1.6, off(3));
    assert_within!(last_stroke(&tapped), 1.5..1.61);
}

#[test]
fn two_taps_free_a_key_that_is_stuck_on_another_channel_of_an_mpe_zone() {
    let stuck = tremolo().with(|patch| patch.mpe = true).on(0.0, 1, 69);
    let tapped = stuck.on(1.0, 2, 69).off(1.1, 2, 69);
    assert_within!(last_stroke(&tapped), 2.8.., "one unison leaves the held note alone");
    assert_within!(last_stroke(&tapped.on(1.5, 3, 69).off(1.6, 3, 69)), 1.5..1.61);
}

#[test]
fn notes_that_ids_or_mpe_channels_tell_apart_may_overlap_for_long() {
    let by_id = (0..3).fold(tremolo(), |song, id| {
        let start = 0.5 * id as f32;
        song.event(start, Event::NoteOn { channel: 0, key: 69, id: Some(id), velocity: 0.7 })
            .event(start + 0.8, Event::NoteOff(Notes { id: Some(id), ..Notes::key(0, 69) }))
    });
    let by_channel = (0..3).fold(tremolo().with(|patch| patch.mpe = true), |song, index| {
        let start = 0.5 * f32::from(index);
        song.on(start, 1 + index, 69).off(start + 0.8, 1 + index, 69)
    });
    assert_within!(last_stroke(&by_id), 1.7..1.81);
    assert_within!(last_stroke(&by_channel), 1.7..1.81);
}

#[test]
fn a_note_off_that_names_only_an_id_leaves_notes_without_an_id_alone() {
    let other_note = Notes { id: Some(7), ..Notes::default() };
    for event in [Event::NoteOff(other_note), Event::Choke(other_note)] {
        assert_within!(last_stroke(&tremolo().on(0.0, 0, 69).event(0.5, event)), 2.8.., "{event:?}");
    }
}

#[test]
fn an_id_alone_ends_its_note_and_frees_its_key() {
    let on = Event::NoteOn { channel: 0, key: 69, id: Some(7), velocity: 0.7 };
    let own_note = Notes { id: Some(7), ..Notes::default() };
    for end in [Event::NoteOff(own_note), Event::Choke(own_note)] {
        let song = tremolo().event(0.0, on).event(0.5, end);
        assert_within!(last_stroke(&song), 0.4..0.51, "{end:?}");
        assert_within!(last_stroke(&song.on(1.0, 0, 69).off(1.3, 0, 69)), 1.2..1.31, "{end:?}");
    }
}

#[test]
fn an_id_alone_lifts_a_held_key_switch() {
    const SLIDE_UP: u8 = 31;
    let on = Event::NoteOn { channel: 0, key: SLIDE_UP, id: Some(7), velocity: 0.7 };
    let switch = Notes { id: Some(7), ..Notes::default() };
    for end in [Event::NoteOff(switch), Event::Choke(switch)] {
        plain_guzheng().event(0.0, on).event(0.05, end).on(0.1, 0, 69).assert_pitches(&[69.0]);
    }
}
