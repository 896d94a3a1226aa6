//! Follows a track's eight strongest notes. A track has no separate bars, so a narrow band-pass isolates each
//! note, in one lane for the left channel and one for the right.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::row::Row;
use super::semitones::{KEYS, LOWEST_KEY, Semitones, width_hz};
use crate::blocks::phasors::Phasors;
use crate::blocks::units::{hz_from_pitch, lerp};
use crate::blocks::vector::{HALF, Lanes};
use crate::blocks::voices::allocate_voices;

/// A note keeps following a peak of the semitone bank that lies within this distance of its pitch.
const FOLLOW_SEMITONES: f32 = 1.2;
/// If the peak is this far away or more, the note's filter jumps to it. In its first cycles a stroke often
/// peaks a semitone off.
const JUMP_SEMITONES: f32 = 0.75;
/// A filter's pitch moves onto its note at this fraction of the rate at which the filter itself responds. If
/// it moved much faster, it would overshoot.
const TRACKING_RATE_FRACTION: f32 = 0.2;
/// A filter is not retuned by less than this interval, so that a steady note gets a steady gourd.
const RETUNE_SEMITONES: f32 = 0.06;

/// A narrow filter takes some 40 ms to respond to a stroke, but its three poles respond one after the other.
/// The ratio of the second pole's amplitude to the third's therefore predicts the change that is still to
/// come. The amplitude is multiplied by the square of the factor by which that ratio lies outside these
/// limits, and a stroke then reaches two thirds of its amplitude in under four cycles. The ripple from other
/// notes lies within the limits.
const LOWEST_STEADY_RATIO: f32 = 0.75;
const HIGHEST_STEADY_RATIO: f32 = 1.15;

/// A note's measured stereo position is smoothed with this time constant.
const PAN_SMOOTHING_SECONDS: f32 = 0.02;

#[derive(Clone, Copy, Default)]
pub(super) struct TrackedNote {
    /// This is the running estimate of the note's pitch, in MIDI keys.
    pitch: f32,
    /// The note's filter was last tuned to this pitch, in MIDI keys and in Hz.
    tuned_pitch: f32,
    pub hz: f32,
    /// The note peaks at this index of the semitone bank. It is `None` while no note is being followed.
    key: Option<usize>,
    /// The amplitude is measured on the louder channel.
    pub amplitude: f32,
    /// This fraction of the gourd's drive is left, as the stroke fades.
    pub gain: f32,
    /// Each channel has this fraction of the louder channel's amplitude.
    pub sides: [f32; 2],
    pub is_struck: bool,
}

pub(super) struct NoteTracker {
    sample_rate: f32,
    pub semitones: Semitones,
    pub filters: Phasors,
    pub notes: [TrackedNote; HALF],
}

impl NoteTracker {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let middle =
            TrackedNote { hz: hz_from_pitch(LOWEST_KEY + (KEYS / 2) as f32), ..TrackedNote::default() };
        Self {
            sample_rate,
            semitones: Semitones::prepare(sample_rate),
            filters: Phasors::default(),
            notes: [middle; HALF],
        }
    }

    /// Updates every note's pitch, amplitude and stereo position. Call it once in each tick of the `row` that
    /// the notes drive. Unless it `detects_strokes`, every note counts as struck long ago.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S, row: &Row, detects_strokes: bool) {
        let seconds = row.tick_seconds();
        self.semitones.step(simd, seconds, &row.settings, detects_strokes);
        self.assign_peaks(simd, row);
        let first: f32x16<S> = self.filters.amplitudes(simd, 0);
        let second = self.filters.amplitudes(simd, 1);
        let last = self.filters.amplitudes(simd, 2);
        let ratio = second / last;
        let excess_ratio = ratio / ratio.max(LOWEST_STEADY_RATIO).min(HIGHEST_STEADY_RATIO);
        let amplitudes = Lanes((last * excess_ratio * excess_ratio).min(first.max(last)).to_array());

        for (index, note) in self.notes.iter_mut().enumerate() {
            let Some(key) = note.key else { continue };
            let lanes = [index, HALF + index];
            let is_new = note.amplitude == 0.0;
            let louder = lanes[usize::from(last[lanes[1]] > last[lanes[0]])];
            note.amplitude = amplitudes[louder];
            note.gain = self.semitones.gain(key);
            note.is_struck = self.semitones.is_struck(key);
            let pan_coefficient = if is_new { 1.0 } else { seconds / PAN_SMOOTHING_SECONDS };
            for (side, lane) in note.sides.iter_mut().zip(lanes) {
                *side = lerp(*side, last[lane] / last[louder], pan_coefficient);
            }
            let width_hz = width_hz(note.hz);
            let semitone_hz = note.hz * (std::f32::consts::LN_2 / 12.0);
            let error_semitones = self.filters.detuning(louder).clamp(-1.0, 1.0) * width_hz / semitone_hz;
            note.pitch += error_semitones
                * (TRACKING_RATE_FRACTION * TAU * width_hz * seconds).min(TRACKING_RATE_FRACTION);
            if (note.pitch - note.tuned_pitch).abs() > RETUNE_SEMITONES {
                note.tune(&mut self.filters, index, self.sample_rate);
            }
        }
    }

    /// Assigns the strongest peaks of the semitone bank to the notes. A lane that loses its note takes no
    /// other until its gourds have stopped buzzing.
    #[inline(always)]
    fn assign_peaks<S: Simd>(&mut self, simd: S, row: &Row) {
        let mut keys = [0; KEYS / 2];
        let mut priorities = [0.0; KEYS / 2];
        let mut count = 0;
        for ((key, amplitude), (slot, priority)) in
            self.semitones.peaks(simd).zip(keys.iter_mut().zip(&mut priorities))
        {
            *slot = key;
            *priority = amplitude * self.semitones.gain(key);
            count += 1;
        }
        let followed = self.notes.each_ref().map(|note| {
            let is_near = |&key: &usize| (LOWEST_KEY + key as f32 - note.pitch).abs() < FOLLOW_SEMITONES;
            note.key.and_then(|_| keys[..count].iter().position(is_near))
        });
        let is_busy =
            |index| row.settings.spread == 1.0 && (row.is_buzzing(index) || row.is_buzzing(HALF + index));
        let chosen = allocate_voices(&mut priorities[..count], followed, |index| {
            self.notes[index].key.is_none() && !is_busy(index)
        });
        for (index, (note, chosen)) in self.notes.iter_mut().zip(chosen).enumerate() {
            let was_following = note.key.is_some();
            note.key = chosen.map(|chosen| keys[chosen]);
            let Some(key) = note.key else {
                note.amplitude = 0.0;
                note.gain = 0.0;
                note.is_struck = false;
                continue;
            };
            let peak_pitch = LOWEST_KEY + key as f32;
            let is_same_note = was_following && (peak_pitch - note.pitch).abs() < JUMP_SEMITONES;
            if !is_same_note {
                self.semitones.copy_state_to(key, &mut self.filters, [index, HALF + index]);
                note.pitch = peak_pitch;
                note.tune(&mut self.filters, index, self.sample_rate);
            }
        }
    }
}

impl TrackedNote {
    fn tune(&mut self, filters: &mut Phasors, index: usize, sample_rate: f32) {
        self.tuned_pitch = self.pitch;
        self.hz = hz_from_pitch(self.pitch);
        filters.tune([index, HALF + index], self.hz, width_hz(self.hz), sample_rate);
    }
}
