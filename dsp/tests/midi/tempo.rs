//! A tremolo that is tied to the tempo keeps to the song's grid.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, TremoloSync};
use silkgourd_measure::{assert_within, difference_db};

use crate::rig::{RATE, Song, strokes, tremolo};

/// The tremolo plays sixteenth notes.
const STEP_BEATS: f64 = 0.25;
/// A stroke is found this many seconds after it is due, since the nail holds the string that long.
const RELEASE_SECONDS: f64 = 0.003;
/// The nail's landing makes a sound too, up to this many seconds before its stroke.
const LONGEST_CONTACT: f32 = 0.06;
/// This is 3 ms at 120 beats a minute.
const TOLERANCE_BEATS: f64 = 0.006;

fn synced(lookahead_ms: f32) -> Song<Guzheng> {
    tremolo().with(|patch| {
        patch.tremolo_sync = TremoloSync::Sixteenth;
        patch.lookahead = lookahead_ms;
    })
}

/// The tempo falls from 120 to 70 beats a minute over the first three seconds, and stays there.
fn ritardando_tempo(seconds: f64) -> f64 {
    120.0 - 50.0 * seconds.min(3.0) / 3.0
}

fn ritardando_beat(seconds: f64) -> f64 {
    let slowing = seconds.min(3.0);
    (0.5 * (120.0 + ritardando_tempo(slowing)) * slowing + 70.0 * (seconds - slowing)) / 60.0
}

/// Gives the tempo and the position at the start of each block, as a host does. `transport` maps a time
/// in seconds to the tempo and the beat.
fn hosted(
    song: Song<Guzheng>,
    block: usize,
    seconds: f32,
    transport: impl Fn(f64) -> (f64, f64),
) -> Song<Guzheng> {
    (0..(seconds * RATE) as usize).step_by(block).fold(song, |song, sample| {
        let (tempo, beat) = transport(sample as f64 / f64::from(RATE));
        song.at(sample as f32 / RATE, move |guzheng| {
            guzheng.set_tempo(tempo as f32);
            guzheng.set_beat(Some(beat));
        })
    })
}

/// Returns the song's beat at each stroke but the first, after making up for `latency` seconds as hosts do.
fn stroke_beats(song: &Song<Guzheng>, seconds: f32, latency: f64, beat_at: impl Fn(f64) -> f64) -> Vec<f64> {
    let onsets = strokes(&song.play(seconds + 0.1));
    let is_landing =
        |onset: f32| onsets.iter().any(|later| (1e-3..LONGEST_CONTACT).contains(&(later - onset)));
    let releases = onsets.iter().filter(|&&onset| onset < seconds && !is_landing(onset));
    let times = releases.map(|&time| f64::from(time) - latency - RELEASE_SECONDS);
    times.filter(|&time| time > 0.05).map(beat_at).collect()
}

#[track_caller]
fn assert_on_grid(beats: &[f64]) {
    for beat in beats {
        let off_grid = beat - (beat / STEP_BEATS).round() * STEP_BEATS;
        assert_within!(off_grid.abs(), ..TOLERANCE_BEATS, "{beats:?}");
    }
}

#[test]
fn a_synced_tremolo_keeps_to_the_grid_through_a_ritardando() {
    for (block, lookahead_ms) in [(256, 0.0), (2048, 0.0), (256, 100.0), (7, 100.0)] {
        let song = hosted(synced(lookahead_ms), block, 5.0, |at| (ritardando_tempo(at), ritardando_beat(at)));
        let latency = 1e-3 * f64::from(lookahead_ms);
        let beats = stroke_beats(&song.on(0.0, 0, 69), 5.0 + latency as f32, latency, ritardando_beat);
        assert_on_grid(&beats);
        assert_eq!(beats.len(), (ritardando_beat(5.0) / STEP_BEATS) as usize, "blocks of {block}");
    }
}

#[test]
fn a_sudden_change_of_tempo_moves_the_stroke_that_is_on_its_way_with_or_without_a_position() {
    let beat_at = |seconds: f64| 2.0 * seconds.min(0.3) + (seconds - 0.3).max(0.0);
    for start in [None, Some(0.0)] {
        let song = synced(100.0).at(0.0, move |guzheng| guzheng.set_beat(start)).on(0.0, 0, 69);
        let beats = stroke_beats(&song.at(0.3, |guzheng| guzheng.set_tempo(60.0)), 1.6, 0.1, beat_at);
        assert_on_grid(&beats);
        assert_eq!(beats.len(), 7);
    }
}

#[test]
fn a_late_note_joins_the_grid_and_a_loop_takes_it_along() {
    let looped = |seconds: f64| 2.0 * (seconds % 0.8);
    let song = hosted(synced(0.0), 64, 1.5, |at| (120.0, looped(at))).on(0.03, 0, 69);
    let beats = stroke_beats(&song, 1.5, 0.0, |seconds| looped(seconds + 1e-3) - 2e-3);
    assert_on_grid(&beats);
    assert_within!(beats.len(), 11..=13);
}

#[test]
fn the_host_s_block_size_does_not_move_a_stroke() {
    let [small, large] = [37, 1024].map(|block| {
        hosted(synced(100.0), block, 1.5, |at| (128.0, 128.0 / 60.0 * at)).on(0.0, 0, 69).play(1.5).samples
    });
    assert_within!(difference_db(&small, &large), ..-120.0);
}
