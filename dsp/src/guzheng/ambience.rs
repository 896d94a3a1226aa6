//! The instrument in its room.

use fearless_simd::{f32x16, prelude::*};

use super::GuzhengPatch;
use crate::blocks::ramp::Ramp;
use crate::blocks::room::Room;

/// The room's gain with its knob fully up.
const FULL_ROOM: f32 = 0.8;

pub(crate) struct Ambience {
    room: Room,
    share: Ramp,
}

impl Ambience {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self { room: Room::prepare(sample_rate), share: Ramp::prepare(sample_rate) }
    }

    pub(crate) fn reset(&mut self) {
        self.room.reset();
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.share.aim(0.01 * patch.room);
    }

    /// Skips what is left of the knob's ramp.
    pub(crate) fn settle(&mut self) {
        self.share.settle();
    }

    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        sides: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let [left, right] = self.room.process(simd, sides, length);
        let share = self.share.run(simd, length) * FULL_ROOM;
        // The direct sound gives way to the room, so that their sum stays about as loud.
        let direct = (share * share).mul_add(-0.5, 1.0);
        [direct * sides[0] + share * left, direct * sides[1] + share * right]
    }
}
