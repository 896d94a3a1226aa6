//! Which Key the instrument advises.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch, Layout};

use crate::rig::{BLOCK, MO_LI_HUA, RATE, Score};

/// Key counts semitones from C. The default is D, in which [`MO_LI_HUA`] is written too.
const D: i32 = 2;

fn tune_in(tonic: i32) -> Vec<(u8, f32)> {
    let notes = MO_LI_HUA.iter().filter(|(key, _)| *key > 0);
    notes.map(|&(key, beats)| ((i32::from(key) + tonic - D) as u8, beats)).collect()
}

/// Returns the advised Key once the score has been played, and the host has reset the instrument.
fn advice_after(score: Score) -> Option<i32> {
    let mut guzheng = Guzheng::prepare(RATE);
    score.render(&mut guzheng, RATE, BLOCK, 1.0);
    guzheng.reset();
    guzheng.read().advised_key
}

#[test]
fn a_pentatonic_tune_is_advised_its_own_key() {
    for tonic in [0, 1, 3, 5, 10] {
        assert_eq!(advice_after(Score::new().tune(0.0, 0.01, &tune_in(tonic))), Some(tonic));
    }
    for tonic in 0..12 {
        assert_eq!(GuzhengPatch::default().best_key(tune_in(tonic).into_iter().map(|(key, _)| key)), tonic);
    }
}

#[test]
fn advice_follows_the_recent_notes() {
    let in_c_then_in_d = [tune_in(0), tune_in(0), tune_in(0), tune_in(D), tune_in(D)].concat();
    assert_eq!(advice_after(Score::new().tune(0.0, 0.01, &in_c_then_in_d)), None);
}

#[test]
fn a_few_notes_a_few_pressed_ones_a_chromatic_run_and_white_keys_get_no_advice() {
    let with_fourth_and_seventh = [tune_in(D), vec![(67, 1.0), (73, 1.0), (67, 1.0)]].concat();
    let chromatic = Vec::from_iter((60..84).map(|key| (key, 1.0)));
    for tune in [&tune_in(0)[..7], &with_fourth_and_seventh, &chromatic] {
        assert_eq!(advice_after(Score::new().tune(0.0, 0.01, tune)), None, "{tune:?}");
    }
    let white_keys = Score::new().with(|patch| patch.layout = Layout::WhiteKeys);
    assert_eq!(advice_after(white_keys.tune(0.0, 0.01, &tune_in(1))), None);
}
