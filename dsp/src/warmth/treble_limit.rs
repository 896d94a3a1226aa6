//! Holds the new harmonics in proportion to the track's own treble, moment by moment.
//!
//! The harmonics stand in a fixed ratio to their partials, but a piano's own treble varies by 20 dB from a
//! hard note to a soft one. Harmonics that are slight on average would drown the treble of the soft notes. So
//! in each octave they may not exceed their usual proportion to the track. The limit is lifted where they far
//! outweigh the track, since a dull track has no treble to follow.

use fearless_simd::prelude::*;

use super::analysis::analyser::{Bins, MAX_BINS, NO_POWER, NOISE_BANDWIDTH_BINS};
use super::harmonics::{LAST_HARMONIC, Voice};
use crate::blocks::vector::{LANES, total};

/// Octave n holds the bins from 2ⁿ up to twice that.
const OCTAVES: usize = MAX_BINS.ilog2() as usize + 1;
/// Where the harmonics usually have more than this many times the track's power, the limit soon rises out of
/// reach. The value was chosen on eleven recordings, for little wander at a cost of about 0.1 octave of
/// shift.
const DULL_PROPORTION: f32 = 5.0;

/// A power for each octave.
#[derive(Clone, Copy)]
pub(super) struct OctavePowers([f32; OCTAVES]);

impl OctavePowers {
    const SILENT: Self = Self([NO_POWER; OCTAVES]);

    #[inline(always)]
    pub(super) fn of<S: Simd>(simd: S, spectrum: &[f32]) -> Self {
        let mut powers = Self::SILENT;
        for (octave, power) in powers.0.iter_mut().enumerate() {
            let bins = &spectrum[spectrum.len().min(1 << octave)..spectrum.len().min(2 << octave)];
            *power += if bins.len() < LANES { bins.iter().sum() } else { total(simd, bins) };
        }
        powers
    }
}

/// The most power that the new harmonics may have in each octave, as a multiple of the track's.
pub(super) struct TrebleLimit([f32; OCTAVES]);

impl TrebleLimit {
    pub(super) const NONE: Self = Self([f32::INFINITY; OCTAVES]);

    /// Takes the learned powers of the `track`, and of its `harmonics` before their gain of `strength`.
    pub(super) fn new(track: OctavePowers, harmonics: OctavePowers, strength: f32) -> Self {
        Self(std::array::from_fn(|octave| {
            let usual = strength * strength * harmonics.0[octave] / track.0[octave];
            usual * (1.0 + (usual / DULL_PROPORTION).powi(2))
        }))
    }

    /// Turns down the harmonics of `voices` in each octave where they are too strong for the `present` sound.
    /// Each voice's partial has the power at the same index of `partial_powers`.
    pub(super) fn apply(
        &self,
        voices: &mut [Voice],
        partial_powers: &[f32],
        present: OctavePowers,
        bins: Bins,
    ) {
        let octave = |partial_hz: f32, number: usize| {
            let bin = (number as f32 * partial_hz / bins.hz) as usize;
            (bin.max(1).ilog2() as usize).min(OCTAVES - 1)
        };
        let mut harmonics = OctavePowers::SILENT;
        for (voice, partial_power) in voices.iter().zip(partial_powers) {
            for (weight, number) in voice.weights.iter().zip(2..=LAST_HARMONIC) {
                harmonics.0[octave(voice.hz, number)] +=
                    NOISE_BANDWIDTH_BINS * partial_power * weight * weight;
            }
        }
        let gains: [f32; OCTAVES] = std::array::from_fn(|octave| {
            (self.0[octave] * present.0[octave] / harmonics.0[octave]).min(1.0).sqrt()
        });
        for voice in voices {
            for (weight, number) in voice.weights.iter_mut().zip(2..=LAST_HARMONIC) {
                *weight *= gains[octave(voice.hz, number)];
            }
        }
    }
}
