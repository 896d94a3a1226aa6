//! From the force on the bridges to the sound in the air.

use fearless_simd::{f32x16, prelude::*};
use realfft::RealFftPlanner;

use super::impulse_response;
use crate::blocks::convolver::Convolver;
use crate::blocks::filter::OnePole;
use crate::blocks::ramp::Ramp;
use crate::guzheng::GuzhengPatch;

/// Brings one pluck at velocity 90 to a peak near -17 dBFS, which leaves room for a hard glissando.
const OUTPUT_GAIN: f32 = 0.19;
/// Makes the bare strings as loud as the body over the middle of the range.
const BARE_GAIN: f32 = 0.6;
/// Keeps the nail's steady push out of the bare strings' sound, in Hz.
const BARE_CORNER: f32 = 25.0;

pub(crate) struct Radiator {
    convolvers: Box<[Convolver; 2]>,
    /// The body before the last exchange, and how much of it is still heard.
    former: Option<Box<[Convolver; 2]>>,
    former_share: Ramp,
    bare_filters: [OnePole; 2],
    wood_share: Ramp,
}

impl Radiator {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            convolvers: Box::new(
                impulse_response(sample_rate, &mut planner)
                    .map(|side| Convolver::prepare(&side, &mut planner)),
            ),
            former: None,
            former_share: Ramp::prepare(sample_rate),
            bare_filters: [(); 2].map(|()| OnePole::new(BARE_CORNER, sample_rate)),
            wood_share: Ramp::prepare(sample_rate),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.convolvers.iter_mut().for_each(Convolver::reset);
        self.bare_filters.iter_mut().for_each(OnePole::reset);
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.wood_share.aim(0.01 * patch.body);
    }

    /// Skips what is left of the knobs' ramps.
    pub(crate) fn settle(&mut self) {
        self.wood_share.settle();

        self.former_share.settle();
    }

    /// Starts a crossfade to `fresh` convolvers and leaves older ones in their place, unless one is under way.
    pub(crate) fn exchange(&mut self, fresh: &mut Option<Box<[Convolver; 2]>>) -> bool {
        let is_free = self.former_share.is_off();
        if let Some(mut convolvers) = fresh.take_if(|_| is_free) {
            for (new, old) in convolvers.iter_mut().zip(self.convolvers.iter()) {
                new.fall_in_with(old);
            }
            *fresh = self.former.replace(std::mem::replace(&mut self.convolvers, convolvers));
            self.former_share.aim(1.0);
            self.former_share.settle();
            self.former_share.aim(0.0);
        }
        is_free
    }

    /// Processes the first `length` samples of a run. See [`Convolver::process`] for where it may end.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        forces: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let wood_share = self.wood_share.run(simd, length);
        let is_all_wood = wood_share.simd_eq(1.0).all_true();
        let mut sides = forces;
        let (mut woods, is_changing) = (forces, !self.former_share.is_off());
        let former_share = self.former_share.run(simd, length);
        for side in 0..2 {
            // The new body's input is faded in, since a step would ring it; the old body's output is faded out.
            woods[side] =
                self.convolvers[side].process(simd, forces[side] - former_share * forces[side], length);
            if let Some(former) = self.former.as_mut().filter(|_| is_changing) {
                woods[side] += former_share * former[side].process(simd, forces[side], length);
            }
        }
        for ((side, wood), filter) in sides.iter_mut().zip(woods).zip(&mut self.bare_filters) {
            let mut bare = *side;
            if !is_all_wood {
                bare.iter_mut()
                    .take(length)
                    .for_each(|sample| *sample = BARE_GAIN * filter.high_pass(*sample));
            }
            *side = (wood_share * wood - (wood_share - 1.0) * bare) * OUTPUT_GAIN;
        }
        sides
    }
}
