//! Each key switch and playing parameter, measured in the sound.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, Technique, TremoloSync};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

use crate::rig::{BLOCK, RATE, Score, highest, lowest, pitch_track, plucks, switch};

/// Returns a plain score that starts by pressing this key switch.
fn switched(switch: u8) -> Score {
    Score::plain().on(0.0, switch)
}

fn gaps(times: &[f32]) -> Vec<f32> {
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Returns the key whose fundamental grows most across each pluck.
fn plucked_keys(sound: &Sound) -> Vec<u8> {
    // A tenth of a second of silence gives the first pluck a "before" too.
    let sound = Sound::new([vec![0.0; 4800], sound.samples.clone()].concat(), RATE);
    let key_at = |time: f32| {
        let [before, after] = [time - 0.06, time].map(|start| sound.span(start, start + 0.05).spectrum());
        let power = |spectrum: &silkgourd_measure::Spectrum, key: u8| {
            10_f32.powf(spectrum.line_within(hz(key.into()), 1.0).db / 10.0)
        };
        let growth = |key: &u8| power(&after, *key) - power(&before, *key);
        (60..=90).max_by(|a, b| growth(a).total_cmp(&growth(b))).unwrap()
    };
    plucks(&sound).into_iter().map(key_at).collect()
}

/// Presses a key switch on strings that have no body and are plucked in the middle, so that their
/// fundamentals stand out.
fn bare(switch: u8) -> Score {
    switched(switch).with(|patch| {
        patch.body = 0.0;
        patch.pluck_point = 50.0;
        patch.nail = 80.0;
        patch.damping = 100.0;
    })
}

#[test]
fn a_harmonic_sounds_an_octave_up_until_pluck_is_chosen_again() {
    let sound = switched(switch::HARMONIC)
        .off(0.01, switch::HARMONIC)
        .on(0.05, 57)
        .on(0.9, switch::PLUCK)
        .on(1.0, 57)
        .play(1.8);
    let [harmonic, plain] = [0.15, 1.15].map(|start| {
        let spectrum = sound.span(start, start + 0.6).spectrum();
        spectrum.line(hz(57.0)).db - spectrum.line(hz(69.0)).db
    });
    assert_within!(harmonic - plain, ..-25.0);
}

#[test]
fn the_technique_parameter_and_the_key_switches_take_over_from_each_other() {
    let tremolo = Score::staccato().with(|patch| patch.technique = Technique::Tremolo);
    assert_within!(plucks(&tremolo.clone().on(0.0, 69).play(0.5)).len(), 6..=6);
    assert_eq!(plucks(&tremolo.on(0.0, switch::PLUCK).on(0.0, 69).play(0.5)).len(), 1);
    let changed =
        switched(switch::TREMOLO).change(0.1, |patch| patch.technique = Technique::Harmonic).on(0.1, 69);
    assert_eq!(plucks(&changed.play(0.6)).len(), 1);
}

#[test]
fn a_key_switch_on_a_note_s_own_sample_counts_for_it_in_either_order() {
    for switch in switch::HARMONIC..=switch::VIBRATO {
        let [first, second] =
            [[switch, 62], [62, switch]].map(|[a, b]| Score::plain().on(0.1, a).on(0.1, b).play(0.7));
        assert_within!(difference_db(&second.samples, &first.samples), ..-120.0, "switch {switch}");
    }
}

#[test]
fn a_harmonic_still_sounds_with_the_pluck_point_in_the_middle() {
    let [usual, middle] = [14.0, 50.0].map(|point| {
        switched(switch::HARMONIC).with(|patch| patch.pluck_point = point).on(0.0, 57).play(0.5)
    });
    assert_within!(middle.level_db() - usual.level_db(), -10.0..3.0);
}

#[test]
fn a_tremolo_strikes_11_6_times_a_second_on_each_note_of_a_chord_while_held() {
    let sound = Score::staccato()
        .on(0.0, switch::TREMOLO)
        .on(0.0, 62)
        .on(0.0, 69)
        .off(1.7, 62)
        .off(1.7, 69)
        .play(2.5);
    let strokes = plucks(&sound);
    assert_eq!(strokes.len(), 20);
    assert_within!(19.0 / (strokes[19] - strokes[0]), 11.5..11.7);
    for key in [62.0, 69.0] {
        let [early, late] =
            [0.3, 1.2].map(|start| sound.span(start, start + 0.4).spectrum().line(hz(key)).db);
        assert_within!(late - early, -3.0..3.0, "key {key}");
    }
}

#[test]
fn a_synced_tremolo_follows_the_tempo() {
    let mut guzheng = Guzheng::prepare(RATE);
    guzheng.set_tempo(100.0);
    let score = Score::staccato()
        .with(|patch| patch.tremolo_sync = TremoloSync::SixteenthTriplet)
        .on(0.0, switch::TREMOLO)
        .on(0.0, 69);
    let gaps = gaps(&plucks(&Sound::mono(&score.render(&mut guzheng, RATE, BLOCK, 1.05), RATE)));
    assert_eq!(gaps.len(), 10);
    assert_within!(gaps.iter().sum::<f32>(), 0.995..1.005);
}

#[test]
fn a_lead_in_comes_down_four_strings_to_the_note() {
    assert_eq!(plucked_keys(&bare(switch::LEAD_IN).on(0.0, 69).play(0.8)), [78, 76, 74, 71, 69]);
    assert_eq!(plucked_keys(&bare(switch::LEAD_IN).on(0.0, 83).play(0.8)), [74, 76, 78, 81, 83]);
}

#[test]
fn a_glissando_runs_over_the_strings_as_tuned_and_speeds_up() {
    let up = bare(switch::GLISSANDO_UP).on(0.0, 66).play(1.0);
    assert_eq!(plucked_keys(&up), [66, 69, 71, 74, 76, 78, 81, 83, 86]);
    let in_g = bare(switch::GLISSANDO_DOWN).with(|patch| patch.key = 7).on(0.0, 83).off(0.05, 83).play(1.0);
    assert_eq!(plucked_keys(&in_g), [83, 81, 79, 76, 74]);
    let gaps = gaps(&plucks(&Score::staccato().on(0.0, switch::GLISSANDO_DOWN).on(0.0, 86).play(1.5)));
    assert_eq!(gaps.len(), 20, "{gaps:?}");
    assert_within!(1.0 / gaps[0], 10.0..12.0);
    assert_within!(5.0 / gaps[15..].iter().sum::<f32>(), 20.0..23.0);
}

#[test]
fn a_press_is_a_bell_curve_that_stretches_with_the_beat() {
    for (switch, depth, peak_seconds) in
        [(switch::PRESS, 110.0..140.0, 0.41), (switch::QUICK_PRESS, 45.0..70.0, 0.135)]
    {
        for (tempo, stretch) in [(120.0, 1.0), (80.0, 1.5)] {
            let sound = switched(switch).at_tempo(tempo).on(0.0, 57).play(1.3);
            let track = pitch_track(&sound, 57, 0.03, 1.2);
            let top = highest(&track);
            let seconds_over =
                |fraction: f32| track.iter().filter(|&&cents| cents > fraction * top).count() as f32;
            let peak = 0.03 + 0.01 * track.iter().position(|&cents| cents == top).unwrap() as f32;
            assert_within!(top, depth.clone(), "switch {switch} at {tempo}");
            assert_within!(peak - stretch * peak_seconds, -0.03..0.03, "switch {switch} at {tempo}");
            assert_within!(seconds_over(0.9) / seconds_over(0.5), ..0.5, "switch {switch} has a flat top");
            assert_within!(track[110], -10.0..15.0, "switch {switch} at {tempo}");
        }
    }
}

#[test]
fn an_ornament_is_never_the_same_twice_while_humanize_is_up() {
    for switch in switch::PRESS..=switch::QUICK_PRESS {
        let largest_difference = |humanize| {
            let score = switched(switch).with(|patch| patch.humanize = humanize);
            let sound =
                (0..8).fold(score, |score, second| score.midi(second as f32, [0x90, 57, 60])).play(8.0);
            let track = |second: f32| pitch_track(&sound, 57, second + 0.05, second + 0.7);
            let apart = |second: f32| {
                highest(&Vec::from_iter(track(0.0).iter().zip(track(second)).map(|(a, b)| (a - b).abs())))
            };
            highest(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0].map(apart))
        };
        assert_within!(largest_difference(0.0), ..8.0, "switch {switch}");
        assert_within!(largest_difference(35.0), 12.0.., "switch {switch}");
    }
}

#[test]
fn slides_join_a_note_and_the_next_string_and_only_while_the_switch_is_held() {
    for (key, next) in [(62, 64.0), (66, 69.0)] {
        let [up, down] =
            [switch::SLIDE_UP, switch::SLIDE_DOWN].map(|switch| switched(switch).on(0.0, key).play(1.5));
        assert_within!(up.span(0.01, 0.11).cents_from(key.into()), -15.0..15.0);
        assert_within!(up.span(0.5, 1.5).cents_from(next), -5.0..5.0);
        assert_within!(down.span(0.01, 0.15).cents_from(next), -15.0..15.0);
        assert_within!(down.span(0.7, 1.5).cents_from(key.into()), -5.0..5.0);
    }
    assert_within!(
        switched(switch::SLIDE_UP)
            .off(0.1, switch::SLIDE_UP)
            .on(0.2, 62)
            .play(1.5)
            .span(0.7, 1.5)
            .cents_from(62.0),
        -5.0..5.0
    );
}

#[test]
fn vibrato_is_delayed_upward_only_about_7_hz_and_uneven() {
    let sound = switched(switch::VIBRATO)
        .with(|patch| {
            patch.body = 0.0;
            patch.decay = 400.0;
        })
        .on(0.0, 57)
        .play(2.1);
    assert_within!(highest(&pitch_track(&sound, 57, 0.05, 0.1)), ..15.0);
    let track = pitch_track(&sound, 57, 0.5, 2.0);
    assert_within!(lowest(&track), -5.0..12.0);
    let tops: Vec<f32> = track
        .windows(9)
        .filter(|around| around[4] == highest(around) && around[4] > 30.0)
        .map(|around| around[4])
        .collect();
    assert_within!(tops.len(), 9..=11);
    assert_within!(highest(&tops), 40.0..65.0);
    assert_within!(highest(&tops) - lowest(&tops), 3.0..20.0);
}

#[test]
fn the_palm_stops_every_string_and_the_next_note_rings() {
    let chord = Score::new().with(|patch| patch.room = 0.0).on(0.0, 38).on(0.0, 61).on(0.0, 74).on(0.0, 95);
    let sound = chord.on(0.5, switch::PALM).on(1.2, 62).play(2.0);
    assert_within!(sound.span(0.9, 1.2).level_db() - sound.span(0.2, 0.5).level_db(), ..-60.0);
    assert_within!(sound.span(1.7, 2.0).level_db() - sound.span(1.2, 1.5).level_db(), -20.0..0.0);
}

#[test]
fn the_knock_the_sweep_and_the_rub_are_unpitched_and_about_as_loud_as_a_pluck() {
    let pluck = Score::plain().on(0.0, 62).play(0.5).peak_db();
    let [knock, sweep, rub] =
        [switch::KNOCK, switch::SWEEP, switch::RUB].map(|switch| switched(switch).play(2.0));
    for (sound, name) in [(&knock, "knock"), (&sweep, "sweep"), (&rub, "rub")] {
        assert_within!(sound.peak_db() - pluck, -9.0..5.0, "{name}");
    }
    assert_within!(knock.span(0.3, 0.4).level_db() - knock.span(0.0, 0.1).level_db(), ..-35.0);
    assert_within!(knock.span(0.0, 0.1).spectrum().centroid(), 100.0..1500.0);
    // The lengths beyond the bridges are in no scale, and all 21 take about a second to cross.
    let in_scale = |at: f32| {
        (0..60).any(|step| {
            [0, 2, 4, 7, 9].contains(&(step % 12)) && (at / hz(38.0 + step as f32) - 1.0).abs() < 0.01
        })
    };
    assert_within!(sweep.span(0.0, 2.0).spectrum().share_db(in_scale), ..-4.0);
    assert_within!(sweep.span(0.8, 1.0).level_db() - sweep.span(0.1, 0.3).level_db(), -3.0..10.0);
    // The rub swells and leaves the lowest string ringing.
    assert_within!(rub.span(0.2, 0.35).level_db() - rub.span(0.0, 0.05).level_db(), 10.0..);
    assert_within!(
        rub.span(0.9, 2.0).spectrum().line_within(5.0 * hz(38.0), 200.0).hz / hz(38.0),
        4.97..5.04
    );
}

#[test]
fn with_key_switches_off_keys_21_to_108_all_play() {
    for key in (21..36).chain(97..=108) {
        let sound = Score::plain()
            .with(|patch| {
                patch.key_switches = false;
                patch.body = 0.0;
            })
            .midi(0.0, [0x90, key, 50])
            .play(1.5);
        let measured = if key < 36 {
            sound.cents_from(f32::from(key) + 12.0)
        } else {
            sound.span(0.02, 0.5).cents_from(key.into())
        };
        assert_within!(measured, -8.0..8.0, "key {key}");
    }
}

#[test]
fn a_rolled_chord_goes_from_the_bottom_up_and_takes_in_late_keys() {
    let sound = bare(switch::PLUCK)
        .with(|patch| patch.roll = 80.0)
        .on(0.0, 74)
        .on(0.0, 62)
        .on(0.01, 78)
        .on(0.02, 69)
        .play(0.6);
    assert_eq!(plucked_keys(&sound), [62, 69, 74, 78]);
    for gap in gaps(&plucks(&sound)) {
        assert_within!(gap, 0.075..0.085);
    }
}

#[test]
fn doubling_reaches_four_octaves_each_way() {
    let doubled = bare(switch::PLUCK)
        .with(|patch| {
            patch.octaves_below = 4;
            patch.octaves_above = 4;
        })
        .on(0.0, 66);
    let [doubled, single] = [doubled, bare(switch::PLUCK).on(0.0, 66)].map(|score| score.play(0.6));
    for key in [18.0, 30.0, 42.0, 54.0, 78.0, 90.0, 102.0, 114.0] {
        let end = if key > 80.0 { 0.1 } else { 0.6 };
        let [doubled, single] =
            [&doubled, &single].map(|sound| sound.span(0.02, end).spectrum().line_within(hz(key), 20.0).db);
        assert_within!(doubled - single, 15.0.., "key {key}");
    }
}

#[test]
fn legato_slides_within_reach_and_back_and_plucks_beyond_it() {
    let legato = Score::plain().with(|patch| patch.legato = true).on(0.0, 62);
    let slid = legato.clone().on(0.3, 64).off(1.0, 64).play(1.8);
    assert_eq!(plucks(&slid).len(), 1);
    assert_within!(slid.span(0.45, 1.0).cents_from(64.0), -6.0..6.0);
    assert_within!(slid.span(1.15, 1.8).cents_from(62.0), -6.0..6.0);
    let unwound = legato.clone().on(0.2, 63).on(0.3, 64).off(0.4, 64).off(0.5, 63).play(1.2);
    assert_within!(unwound.span(0.65, 1.2).cents_from(62.0), -6.0..6.0);
    assert_eq!(plucks(&legato.clone().on(0.3, 69).play(0.6)).len(), 2);
    assert_eq!(plucks(&legato.off(0.2, 62).on(0.3, 64).play(0.6)).len(), 2);
}

#[test]
fn each_of_two_hundred_fast_repeats_sets_the_string_going_anew() {
    // Loud and soft notes alternate, so the level of the string's partial shows that each one was plucked.
    let velocity = |n: usize| if n.is_multiple_of(2) { 120 } else { 30 };
    for (key, partial) in [(45, 4.0), (74, 1.0)] {
        let repeats = (0..200).fold(Score::plain(), |score, n| {
            score.midi(0.05 * n as f32, [0x90, key, velocity(n)]).off(0.05 * n as f32 + 0.02, key)
        });
        let sound = repeats.play(10.0);
        let level = |n: usize| {
            let note = sound.span(0.05 * n as f32 + 0.015, 0.05 * (n + 1) as f32).spectrum();
            note.line(partial * silkgourd_measure::hz(key.into())).db
        };
        for n in 0..200_usize {
            let expected = if n.is_multiple_of(2) { -3.0..3.0 } else { -26.0..-10.0 };
            assert_within!(level(n) - level(0), expected, "note {n} on key {key}");
        }
    }
}

#[test]
fn a_rolled_chord_of_more_notes_than_fit_starts_at_once_from_the_bottom() {
    let score = bare(switch::PLUCK).with(|patch| {
        patch.roll = 80.0;
        patch.octaves_above = 4;
    });
    let score = (45..110).rev().fold(score, |score, key| score.on(0.0, key).midi(0.0, [0x91, key + 1, 90]));
    let times = plucks(&score.play(0.6));
    assert_within!(times[0], ..0.02);
    for gap in gaps(&times) {
        assert_within!(gap, 0.075..0.085);
    }
    assert_within!(score.play(0.08).cents_from(45.0), -30.0..30.0);
}
