//! From the force on the bridges to the sound in the room.

use fearless_simd::{f32x16, prelude::*};
use realfft::RealFftPlanner;

use super::{GuzhengPatch, wood};
use crate::convolver::Convolver;
use crate::filter::OnePole;
use crate::ramp::Ramp;
use crate::room::Room;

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

    /// Processes the first `length` samples of a run. See [`Convolver::process`] for where it may end.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, forces: [f32x16<S>; 2], length: usize) -> [f32x16<S>; 2] {
        let wood_share = self.wood_share.run(simd, length);
        let is_all_wood = wood_share.simd_eq(1.0).all_true();
        let mut sides = forces;
        for ((side, convolver), filter) in
            sides.iter_mut().zip(&mut self.convolvers).zip(&mut self.bare_filters)
        {
            let mut bare = *side;
            if !is_all_wood {
                bare.iter_mut()
                    .take(length)
                    .for_each(|sample| *sample = BARE_GAIN * filter.high_pass(*sample));
            }
            *side = (wood_share * convolver.process(simd, *side, length) - (wood_share - 1.0) * bare)
                * OUTPUT_GAIN;
        }
        let [left, right] = self.room.process(simd, sides, length);
        let room_share = self.room_share.run(simd, length) * FULL_ROOM;
        // The direct sound gives way to the room, so that their sum stays about as loud.
        let direct = (room_share * room_share).mul_add(-0.5, 1.0);
        [direct * sides[0] + room_share * left, direct * sides[1] + room_share * right]
    }
}
