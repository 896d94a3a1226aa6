//! From the force on the bridges to the sound in the air: through the built-in body, a loaded one, or none.

use fearless_simd::{f32x16, prelude::*};

use super::LoadedBody;
use super::radiation::Radiation;
use crate::blocks::filter::OnePole;
use crate::blocks::ramp::Ramp;
use crate::blocks::vector::RUN;
use crate::guzheng::GuzhengPatch;
use crate::guzheng::calibration::Calibration;

/// Brings one pluck at velocity 90 to a peak near -16 dBFS, which leaves room for a hard glissando.
const OUTPUT_GAIN: f32 = 0.16;
/// Makes the bare strings as loud as the body over the middle of the range.
const BARE_GAIN: f32 = 0.88;
/// Keeps the nail's steady push out of the bare strings' sound and of a loaded body's, in Hz.
const DC_CORNER: f32 = 25.0;

pub(crate) struct Radiator {
    built_in: Radiation,
    /// The body in use, and that before the last exchange. `None` is the built-in one.
    loaded: Option<Box<LoadedBody>>,
    former: Option<Box<LoadedBody>>,
    /// How much of the former body is still heard.
    former_gain: Ramp,
    dc_filters: [OnePole; 2],
    body_gain: Ramp,
    into_run: usize,
}

impl Radiator {
    pub(crate) fn prepare(calibration: &Calibration, sample_rate: f32) -> Self {
        Self {
            built_in: Radiation::prepare(calibration, sample_rate),
            loaded: None,
            former: None,
            former_gain: Ramp::prepare(sample_rate),
            dc_filters: [(); 2].map(|()| OnePole::new(DC_CORNER, sample_rate)),
            body_gain: Ramp::prepare(sample_rate),
            into_run: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.built_in.reset();
        self.loaded.iter_mut().for_each(|body| body.reset());
        self.dc_filters.iter_mut().for_each(OnePole::reset);
        self.into_run = 0;
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.body_gain.aim(0.01 * patch.body);
    }

    /// Skips what is left of the ramps.
    pub(crate) fn settle(&mut self) {
        self.body_gain.settle();
        self.former_gain.settle();
    }

    /// Starts a crossfade to a `fresh` body and leaves an older one in its place, unless one is under way.
    pub(crate) fn exchange(&mut self, fresh: &mut Option<Box<LoadedBody>>) -> bool {
        let is_free = self.former_gain.is_off();
        if is_free && (fresh.is_some() || self.loaded.is_some()) {
            match fresh {
                Some(body) => body.start_within_run(self.into_run),
                None => self.built_in.reset(),
            }
            std::mem::swap(&mut self.former, &mut self.loaded);
            std::mem::swap(&mut self.loaded, fresh);
            self.former_gain.aim(1.0);
            self.former_gain.settle();
            self.former_gain.aim(0.0);
        }
        is_free
    }

    /// Processes the first `length` samples of a run, which must not cross a multiple of [`RUN`] samples.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        forces: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let body_gain = self.body_gain.run(simd, length);
        let is_changing = !self.former_gain.is_off();
        let former_gain = self.former_gain.run(simd, length);
        self.into_run = (self.into_run + length) % RUN;
        let mut bare = forces;
        if self.loaded.is_some() || is_changing || !body_gain.simd_eq(1.0).all_true() {
            for (side, filter) in bare.iter_mut().zip(&mut self.dc_filters) {
                side.iter_mut().take(length).for_each(|sample| *sample = filter.high_pass(*sample));
            }
        }
        // A new body's input is faded in, since a step would ring it; the old body's output is faded out.
        let zero = f32x16::splat(simd, 0.0);
        let mut sides = [zero; 2];
        let bodies =
            [(&mut self.loaded, -former_gain + 1.0, zero + 1.0), (&mut self.former, zero + 1.0, former_gain)];
        for (body, input_gain, output_gain) in bodies.into_iter().take(1 + usize::from(is_changing)) {
            let [left, right] = match body {
                Some(body) => body.process(simd, [bare[0] * input_gain, bare[1] * input_gain], length),
                None => self.built_in.process(simd, [forces[0] * input_gain, forces[1] * input_gain], length),
            };
            sides = [left.mul_add(output_gain, sides[0]), right.mul_add(output_gain, sides[1])];
        }
        for (side, bare) in sides.iter_mut().zip(bare) {
            *side = (body_gain * *side - (body_gain - 1.0) * bare * BARE_GAIN) * OUTPUT_GAIN;
        }
        sides
    }
}
