//! Wheels, pedals, pressure, MPE and note expressions; and that nothing sticks.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::midi::controller::{
    ALL_NOTES_OFF, ALL_SOUND_OFF, DATA_ENTRY_LSB, DATA_ENTRY_MSB, EXPRESSION, MOD_WHEEL, NRPN_MSB, PAN,
    RESET_ALL, SUSTAIN, VOLUME,
};
use silkgourd_dsp::{Event, Expression, Notes};
use silkgourd_measure::{Sound, assert_within, hz};

use crate::rig::{BLOCK, RATE, Score, highest, lowest, pitch_track, plucks, rpn, switch};

const WHEEL_UP: [u8; 3] = [0xe0, 127, 127];

/// Asserts that from 0.7 s on there is a string sounding at each of `pitches`.
#[track_caller]
fn assert_pitches(score: Score, pitches: &[f32]) {
    let sound = score.play(1.5).span(0.7, 1.5);
    for &pitch in pitches {
        assert_within!(sound.cents_from(pitch), -5.0..5.0, "at {pitch}");
        assert_within!(sound.spectrum().line(hz(pitch)).db, -75.0.., "at {pitch}");
    }
}

/// Returns the level in dB from 0.7 s on, against that of a held note.
fn against_held(score: Score) -> f32 {
    score.play(1.0).span(0.7, 1.0).level_db() - Score::plain().on(0.0, 62).play(1.0).span(0.7, 1.0).level_db()
}

fn with_dampers() -> Score {
    Score::plain().with(|patch| patch.release = 100.0)
}

#[test]
fn the_wheel_bends_held_notes_or_else_the_last_one() {
    let released = Score::plain().on(0.0, 57).off(0.1, 57);
    assert_pitches(released.clone().on(0.2, 62).on(0.2, 66).midi(0.4, WHEEL_UP), &[57.0, 64.0, 68.0]);
    assert_pitches(released.clone().on(0.2, 66).off(0.3, 66).midi(0.4, WHEEL_UP), &[57.0, 68.0]);
    assert_pitches(released.midi(0.2, WHEEL_UP).on(0.3, 66).midi(0.4, [0xe0, 0, 0]), &[57.0, 64.0]);
    assert_pitches(
        Score::plain().on(0.0, 57).midi(0.0, [0x91, 66, 90]).midi(0.2, [0xe1, 127, 127]),
        &[57.0, 68.0],
    );
}

#[test]
fn the_bend_range_follows_its_parameter_and_rpn_0_even_mid_bend() {
    assert_pitches(
        Score::plain().with(|patch| patch.bend_range = 7).on(0.0, 62).midi(0.1, WHEEL_UP),
        &[69.0],
    );
    let by_rpn = Score::plain().registered(0, rpn::BEND_RANGE, 3).on(0.0, 62).midi(0.1, WHEEL_UP);
    assert_pitches(by_rpn.clone(), &[65.0]);
    assert_pitches(by_rpn.clone().control(0.3, DATA_ENTRY_MSB, 1).control(0.3, DATA_ENTRY_LSB, 50), &[63.5]);
    assert_pitches(by_rpn.clone().control(0.2, NRPN_MSB, 1).control(0.3, DATA_ENTRY_MSB, 12), &[65.0]);
    assert_pitches(by_rpn.change(0.3, |patch| patch.bend_range = 4), &[66.0]);
}

#[test]
fn registered_tunings_transpose_a_channel() {
    assert_pitches(
        Score::plain().registered(0, rpn::FINE_TUNING, 96).registered(0, rpn::COARSE_TUNING, 62).on(0.0, 62),
        &[60.5],
    );
}

#[test]
fn pressure_presses_and_the_mod_wheel_gives_vibrato() {
    let chord = Score::plain().on(0.0, 57).on(0.0, 66);
    assert_pitches(chord.clone().midi(0.2, [0xd0, 127, 0]), &[58.0, 67.0]);
    assert_pitches(chord.midi(0.2, [0xa0, 66, 127]), &[57.0, 67.0]);
    let sound =
        Score::plain().with(|patch| patch.body = 0.0).on(0.0, 57).control(0.0, MOD_WHEEL, 127).play(1.0);
    let track = pitch_track(&sound, 57, 0.3, 0.9);
    assert_within!(highest(&track), 75.0..115.0);
    assert_within!(lowest(&track), -5.0..20.0);
}

#[test]
fn volume_and_expression_are_squared_and_pan_moves_the_sound() {
    for number in [VOLUME, EXPRESSION] {
        assert_within!(against_held(Score::plain().on(0.0, 62).control(0.3, number, 64)), -12.0..-11.8);
        assert_within!(Score::plain().control(0.0, number, 0).on(0.0, 62).play(0.2).peak_db(), ..-200.0);
    }
    assert_within!(
        against_held(Score::plain().on(0.0, 62).midi(0.3, [0xb3, VOLUME, 0]).control(0.3, PAN, 64)),
        -0.01..0.01
    );
    let [left, right] = Score::plain().control(0.0, PAN, 0).on(0.0, 62).stereo(0.3);
    assert_within!(right.level_db() - left.level_db(), ..-100.0);
}

#[test]
fn release_damps_at_key_up_unless_the_pedal_is_down() {
    let short = |score: Score| score.on(0.0, 62).off(0.2, 62);
    assert_within!(against_held(short(with_dampers())), ..-70.0);
    assert_within!(against_held(short(Score::plain().with(|patch| patch.release = 40.0))), -35.0..-12.0);
    let pedalled = short(with_dampers().control(0.1, SUSTAIN, 127));
    assert_within!(against_held(pedalled.clone()), -0.1..0.1);
    assert_within!(against_held(pedalled.clone().control(0.3, SUSTAIN, 0)), ..-60.0);
    assert_within!(against_held(pedalled.control(0.3, RESET_ALL, 0)), ..-60.0);
}

#[test]
fn all_notes_off_lifts_keys_and_all_sound_off_silences_without_a_click() {
    assert_within!(against_held(Score::plain().on(0.0, 62).control(0.2, ALL_NOTES_OFF, 0)), -0.1..0.1);
    assert_within!(against_held(with_dampers().on(0.0, 62).control(0.2, ALL_NOTES_OFF, 0)), ..-70.0);
    let sound =
        Score::new().with(|patch| patch.nail = 0.0).on(0.0, 50).control(0.8, ALL_SOUND_OFF, 0).play(1.0);
    assert_within!(sound.span(0.81, 1.0).peak_db(), ..-200.0);
    assert_within!(
        sound.band(5000.0, 20_000.0).span(0.78, 0.9).peak_db() - sound.span(0.7, 0.8).peak_db(),
        ..-60.0
    );
    assert_pitches(Score::plain().on(0.0, 57).control(0.2, ALL_SOUND_OFF, 0).on(0.2, 66), &[66.0]);
}

#[test]
fn resetting_the_controllers_ends_a_bend() {
    assert_pitches(
        Score::plain().on(0.0, 62).midi(0.1, WHEEL_UP).midi(0.1, [0xd0, 127, 0]).control(0.3, RESET_ALL, 0),
        &[62.0],
    );
}

#[test]
fn a_tremolo_never_sticks() {
    let tremolo = Score::staccato().on(0.0, switch::TREMOLO).midi(0.0, [0x95, 69, 90]);
    let endings = [
        tremolo.clone().event(0.3, Event::NoteOff(Notes::default())),
        tremolo.clone().event(0.3, Event::Choke(Notes { channel: Some(5), ..Notes::default() })),
        tremolo.clone().midi(0.3, [0xb5, ALL_NOTES_OFF, 0]),
        tremolo.clone().midi(0.0, [0xb5, SUSTAIN, 127]).midi(0.3, [0x85, 69, 0]),
        tremolo
            .clone()
            .change(0.1, |patch| {
                patch.key = 7;
                patch.octave = 1;
                patch.key_switches = false;
            })
            .midi(0.3, [0x95, 69, 0]),
    ];
    for (index, score) in endings.into_iter().enumerate() {
        assert_eq!(plucks(&score.play(1.0)).len(), 4, "ending {index}");
    }
    assert_eq!(plucks(&tremolo.off(0.3, 69).play(0.99)).len(), 12, "another channel's note-off");
}

#[test]
fn lifting_the_hands_ends_keys_pedal_and_bend() {
    let mut guzheng = Guzheng::prepare(RATE);
    with_dampers()
        .control(0.0, SUSTAIN, 127)
        .on(0.0, switch::SLIDE_UP)
        .on(0.0, 57)
        .midi(0.0, WHEEL_UP)
        .render(&mut guzheng, RATE, BLOCK, 0.3);
    guzheng.lift_hands();
    let after = Sound::mono(&with_dampers().on(0.6, 62).render(&mut guzheng, RATE, BLOCK, 1.8), RATE);
    assert_within!(after.span(0.5, 0.6).peak_db(), ..-80.0);
    assert_within!(after.span(1.1, 1.8).cents_from(62.0), -5.0..5.0);
}

#[test]
fn a_note_that_rings_on_after_the_hands_are_lifted_comes_back_into_tune() {
    let mut guzheng = Guzheng::prepare(RATE);
    Score::plain().on(0.0, 57).midi(0.1, WHEEL_UP).midi(0.1, [0xd0, 90, 0]).render(
        &mut guzheng,
        RATE,
        BLOCK,
        0.3,
    );
    guzheng.lift_hands();
    let after = Sound::mono(&Score::plain().render(&mut guzheng, RATE, BLOCK, 1.0), RATE);
    assert_within!(after.span(0.2, 1.0).cents_from(57.0), -5.0..5.0);
}

#[test]
fn a_key_switch_on_a_louder_channel_leaves_the_level_alone() {
    let quiet = Score::plain().control(0.0, VOLUME, 40).on(0.0, 62);
    assert_within!(
        against_held(quiet.clone().midi(0.3, [0x91, switch::PLUCK, 90])) - against_held(quiet),
        -0.01..0.01
    );
}

#[test]
fn a_bend_range_sent_to_one_member_of_an_mpe_zone_holds_for_all() {
    let zone = Score::plain().with(|patch| patch.mpe = true).registered(1, rpn::BEND_RANGE, 3);
    assert_pitches(zone.midi(0.0, [0x94, 62, 90]).midi(0.1, [0xe4, 127, 127]), &[65.0]);
}

#[test]
fn mpe_bends_each_note_and_a_channel_keeps_its_bend_for_the_next() {
    // The wheel's value is 341 over its centre of 8192, which is two of a member channel's 48 semitones.
    let member_up = [0xe1, 85, 66];
    let member_centre = [0xe1, 0, 64];
    for zone in
        [Score::plain().with(|patch| patch.mpe = true), Score::plain().registered(0, rpn::MPE_ZONE, 15)]
    {
        let bent = zone.midi(0.0, [0x91, 57, 90]).midi(0.0, [0x92, 66, 90]).midi(0.1, member_up);
        assert_pitches(bent.clone(), &[59.0, 66.0]);
        assert_pitches(bent.clone().midi(0.2, WHEEL_UP), &[61.0, 68.0]);
        let released = bent.midi(0.2, [0x81, 57, 0]);
        assert_pitches(released.clone().midi(0.3, [0x91, 62, 90]), &[59.0, 64.0]);
        assert_pitches(released.midi(0.3, member_centre).midi(0.3, [0x91, 62, 90]), &[59.0, 62.0]);
    }
}

#[test]
fn note_expressions_set_one_note_s_pitch_pressure_and_pluck_point() {
    let on = |id, key| Event::NoteOn { channel: 0, key, id: Some(id), velocity: 0.7 };
    let express = |id, kind, value| Event::Expression {
        notes: Notes { id: Some(id), ..Notes::default() },
        kind,
        value,
    };
    let pair = Score::plain().event(0.0, on(1, 57)).event(0.0, on(2, 66));
    assert_pitches(pair.clone().event(0.1, express(2, Expression::Pitch, -1.5)), &[57.0, 64.5]);
    assert_pitches(pair.clone().event(0.1, express(1, Expression::Pressure, 1.0)), &[58.0, 66.0]);
    assert_pitches(pair.event(0.1, express(1, Expression::Pitch, 2.0)).event(0.3, on(3, 57)), &[57.0]);
    let [dull, bright] = [0.0, 1.0].map(|value| {
        let score =
            Score::plain().event(0.0, on(1, 57)).event(0.0, express(1, Expression::Brightness, value));
        score.play(0.3).spectrum().centroid()
    });
    assert_within!(bright / dull, 1.1..3.0);
}

#[test]
fn nan_infinity_and_channels_or_keys_out_of_range_do_no_harm() {
    let spoilt = [f32::NAN, f32::INFINITY].into_iter().fold(Score::plain().on(0.0, 62), |score, value| {
        let bend = Event::Expression { notes: Notes::key(0, 40), kind: Expression::Pitch, value };
        score
            .event(0.1, Event::NoteOn { channel: 200, key: 255, id: None, velocity: value })
            .on(0.1, 40)
            .event(0.1, bend)
            .event(0.1, Event::Wheel { channel: 99, position: value })
    });
    assert_pitches(spoilt, &[62.0]);
}
