//! From the force on the bridges to the sound in the room.

use fearless_simd::prelude::*;
use realfft::RealFftPlanner;

use super::{GuzhengPatch, wood};
use crate::convolver::Convolver;
use crate::filter::OnePole;
use crate::ramp::Ramp;
use crate::room::Room;
use crate::vector::RUN;

/// Brings one pluck at velocity 90 to a peak near -17 dBFS, which leaves room for a hard glissando.
const OUTPUT_GAIN: f32 = 0.19;
/// Makes the bare strings as loud as the body over the middle of the range.
const BARE_GAIN: f32 = 0.6;
/// Keeps the nail's steady push out of the bare strings' sound, in Hz.
const BARE_CORNER: f32 = 25.0;
/// The room's gain with its knob fully up.
const FULL_ROOM: f32 = 0.8;

pub struct Body {
    convolvers: [Convolver; 2],
    bare_filters: [OnePole; 2],
    wood_share: Ramp,
    room: Room,
    room_share: Ramp,
}

impl Body {
    pub fn prepare(sample_rate: f32) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            convolvers: wood::response(sample_rate, &mut planner)
                .map(|side| Convolver::prepare(&side, &mut planner)),
            bare_filters: [(); 2].map(|()| OnePole::new(BARE_CORNER, sample_rate)),
            wood_share: Ramp::prepare(sample_rate),
            room: Room::prepare(sample_rate),
            room_share: Ramp::prepare(sample_rate),
        }
    }

    pub fn reset(&mut self) {
        self.convolvers.iter_mut().for_each(Convolver::reset);
        self.bare_filters.iter_mut().for_each(OnePole::reset);
        self.room.reset();
    }

    pub fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.wood_share.aim(0.01 * patch.body);
        self.room_share.aim(0.01 * patch.room);
    }

    /// Skips what is left of the knobs' ramps.
    pub fn settle(&mut self) {
        self.wood_share.settle();
        self.room_share.settle();
    }

    /// Processes at most one run, in place.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, mut sides: [&mut [f32]; 2]) {
        let length = sides[0].len();
        let mut wet = [[0.0; RUN]; 2];
        for ((wet, side), convolver) in wet.iter_mut().zip(&sides).zip(&mut self.convolvers) {
            wet[..length].copy_from_slice(side);
            convolver.process(simd, &mut wet[..length]);
        }
        for n in 0..length {
            let share = self.wood_share.step();
            for ((wet, side), filter) in wet.iter_mut().zip(&mut sides).zip(&mut self.bare_filters) {
                side[n] =
                    OUTPUT_GAIN * (share * wet[n] + (1.0 - share) * BARE_GAIN * filter.high_pass(side[n]));
                wet[n] = side[n];
            }
        }
        let [left, right] = &mut wet;
        self.room.process(simd, &mut left[..length], &mut right[..length]);
        for n in 0..length {
            let share = FULL_ROOM * self.room_share.step();
            // The direct sound gives way to the room, so that their sum stays about as loud.
            let direct = 1.0 - 0.5 * share * share;
            for (wet, side) in wet.iter().zip(&mut sides) {
                side[n] = direct * side[n] + share * wet[n];
            }
        }
    }
}
