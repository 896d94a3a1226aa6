//! A track has no separate bars, so its strongest notes are filtered out of it, each to a pair of lanes.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};

use super::row::Row;
use super::semitones::{KEYS, LOWEST_KEY, Semitones, width};
use crate::blocks::phasors::Phasors;
use crate::blocks::units::{hz_from_pitch, lerp};
use crate::blocks::vector::{HALF, Lanes};
use crate::blocks::voices::hand_out;

/// A note stays with a peak that lies within this many semitones of it.
const REACH: f32 = 1.2;
/// Past this many it jumps there. In its first cycles a stroke often peaks a semitone off.
const NEAR: f32 = 0.75;
/// A filter moves onto its note at this fraction of its own speed. Much faster, it would overshoot.
const PULL: f32 = 0.2;
/// It is left alone within this many semitones, so that a steady note gets a steady gourd.
const SLACK: f32 = 0.06;

/// A narrow filter takes some 40 ms to fill, but its poles fill one after the other. So the ratio of the last two
/// tells how far it has to go, and the square of what lies outside this range makes up for it: a stroke then has
/// two thirds of its amplitude in under four cycles. Within the range lies the ripple from other notes.
const STEADY_RATIOS: [f32; 2] = [0.75, 1.15];

/// A note's place between the sides follows it with this time constant, in seconds.
const PLACE_LAG: f32 = 0.02;

#[derive(Clone, Copy, Default)]
pub(super) struct TrackedNote {
    /// The pitch is in MIDI keys.
    pitch: f32,
    /// Its filter was last tuned to this pitch, in keys and in Hz.
    tuned: f32,
    pub hz: f32,
    /// Its peak among the semitones, while it has one.
    key: Option<usize>,
    /// This is measured on the louder side.
    pub amplitude: f32,
    /// The fraction of the gourd's drive that is left.
    pub gain: f32,
    /// Each side's amplitude against the louder one's.
    pub sides: [f32; 2],
    pub is_struck: bool,
}

pub(super) struct Notes {
    sample_rate: f32,
    pub semitones: Semitones,
    pub filters: Phasors,
    pub notes: [TrackedNote; HALF],
}

impl Notes {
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

    /// Call once a tick of the `row` that the notes drive.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S, row: &Row, hears_strokes: bool) {
        let seconds = row.tick_seconds();
        self.semitones.step(simd, seconds, &row.settings, hears_strokes);
        self.choose(simd, row);
        let first: f32x16<S> = self.filters.amplitudes(simd, 0);
        let second = self.filters.amplitudes(simd, 1);
        let last = self.filters.amplitudes(simd, 2);
        let ratio = second / last;
        let unsteady = ratio / ratio.max(STEADY_RATIOS[0]).min(STEADY_RATIOS[1]);
        let amplitudes = Lanes((last * unsteady * unsteady).min(first.max(last)).to_array());

        for (index, note) in self.notes.iter_mut().enumerate() {
            let Some(key) = note.key else { continue };
            let lanes = [index, HALF + index];
            let is_new = note.amplitude == 0.0;
            let louder = lanes[usize::from(last[lanes[1]] > last[lanes[0]])];
            note.amplitude = amplitudes[louder];
            note.gain = self.semitones.gain(key);
            note.is_struck = self.semitones.is_struck(key);
            for (side, lane) in note.sides.iter_mut().zip(lanes) {
                *side =
                    lerp(*side, last[lane] / last[louder], if is_new { 1.0 } else { seconds / PLACE_LAG });
            }
            let width = width(note.hz);
            let semitone = note.hz * (std::f32::consts::LN_2 / 12.0);
            let off = self.filters.detuning(louder).clamp(-1.0, 1.0) * width / semitone;
            note.pitch += off * (PULL * TAU * width * seconds).min(PULL);
            if (note.pitch - note.tuned).abs() > SLACK {
                note.tune(&mut self.filters, index, self.sample_rate);
            }
        }
    }

    /// A lane that loses its note takes no other until its gourds have stopped buzzing.
    #[inline(always)]
    fn choose<S: Simd>(&mut self, simd: S, row: &Row) {
        let mut keys = [0; KEYS / 2];
        let mut worths = [0.0; KEYS / 2];
        let mut count = 0;
        for ((key, amplitude), (place, worth)) in
            self.semitones.peaks(simd).zip(keys.iter_mut().zip(&mut worths))
        {
            *place = key;
            *worth = amplitude * self.semitones.gain(key);
            count += 1;
        }
        let followed = self.notes.map(|note| {
            let is_near = |&key: &usize| (LOWEST_KEY + key as f32 - note.pitch).abs() < REACH;
            note.key.and_then(|_| keys[..count].iter().position(is_near))
        });
        let is_busy =
            |index| row.settings.spread == 1.0 && (row.is_buzzing(index) || row.is_buzzing(HALF + index));
        let chosen = hand_out(&mut worths[..count], followed, |index| {
            self.notes[index].key.is_none() && !is_busy(index)
        });
        for (index, (note, chosen)) in self.notes.iter_mut().zip(chosen).enumerate() {
            match (std::mem::replace(&mut note.key, chosen.map(|chosen| keys[chosen])), note.key) {
                (_, None) => (note.amplitude, note.gain, note.is_struck) = (0.0, 0.0, false),
                (Some(_), Some(key)) if (LOWEST_KEY + key as f32 - note.pitch).abs() < NEAR => {}
                (_, Some(key)) => {
                    self.semitones.hand_over(key, &mut self.filters, [index, HALF + index]);
                    note.pitch = LOWEST_KEY + key as f32;
                    note.tune(&mut self.filters, index, self.sample_rate);
                }
            }
        }
    }
}

impl TrackedNote {
    fn tune(&mut self, filters: &mut Phasors, index: usize, sample_rate: f32) {
        self.tuned = self.pitch;
        self.hz = hz_from_pitch(self.pitch);
        filters.tune([index, HALF + index], self.hz, width(self.hz), sample_rate);
    }
}
