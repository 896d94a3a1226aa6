//! Turns the force on the bridges into sound, through the built-in body, a loaded one, or none.

use fearless_simd::{f32x16, prelude::*};

use super::LoadedBody;
use super::radiation::Radiation;
use crate::blocks::filter::OnePole;
use crate::blocks::ramp::Ramp;
use crate::blocks::vector::RUN;
use crate::guzheng::GuzhengPatch;
use crate::guzheng::calibration::Calibration;

/// This gain brings one pluck at velocity 90 to a peak near -16 dBFS, which leaves room for a hard glissando.
const OUTPUT_GAIN: f32 = 0.16;
/// This gain makes the bare strings as loud as the body over the middle of the range.
const BARE_GAIN: f32 = 0.88;
/// A high-pass at this frequency keeps the nail's steady push out of the bare strings' sound and out of a
/// loaded body.
const DC_CORNER_HZ: f32 = 25.0;

pub(crate) struct Radiator {
    built_in: Radiation,
    /// The body in use. `None` stands for the built-in body.
    loaded: Option<Box<LoadedBody>>,
    /// The body that was in use before the last exchange. `None` again stands for the built-in body.
    former: Option<Box<LoadedBody>>,
    /// The former body's gain falls from 1 to 0 during the crossfade.
    former_gain: Ramp,
    dc_filters: [OnePole; 2],
    /// The Body knob mixes from the bare strings, at 0, to the body alone, at 1.
    body_gain: Ramp,
    /// This many samples of the current run have been processed. A new convolver must start in step with
    /// them.
    into_run: usize,
}

impl Radiator {
    pub(crate) fn prepare(calibration: &Calibration, sample_rate: f32) -> Self {
        Self {
            built_in: Radiation::prepare(calibration, sample_rate),
            loaded: None,
            former: None,
            former_gain: Ramp::prepare(sample_rate),
            dc_filters: [(); 2].map(|()| OnePole::new(DC_CORNER_HZ, sample_rate)),
            body_gain: Ramp::prepare(sample_rate),
            into_run: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.built_in.reset();
        if let Some(body) = &mut self.loaded {
            body.reset();
        }
        self.dc_filters.iter_mut().for_each(OnePole::reset);
        self.into_run = 0;
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.body_gain.set_target(0.01 * patch.body);
    }

    /// Skips what is left of the ramps.
    pub(crate) fn settle(&mut self) {
        self.body_gain.settle();
        self.former_gain.settle();
    }

    /// Starts a crossfade to the `fresh` body, and leaves an older body in `fresh` for the caller to drop.
    /// Returns false, and changes nothing, while an earlier crossfade is under way.
    pub(crate) fn exchange(&mut self, fresh: &mut Option<Box<LoadedBody>>) -> bool {
        let is_free = self.former_gain.is_off();
        if is_free && (fresh.is_some() || self.loaded.is_some()) {
            match fresh {
                Some(body) => body.start_within_run(self.into_run),
                None => self.built_in.start_within_run(self.into_run),
            }
            std::mem::swap(&mut self.former, &mut self.loaded);
            std::mem::swap(&mut self.loaded, fresh);
            self.former_gain.set_target(1.0);
            self.former_gain.settle();
            self.former_gain.set_target(0.0);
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
        let is_crossfading = !self.former_gain.is_off();
        let former_gain = self.former_gain.run(simd, length);
        self.into_run = (self.into_run + length) % RUN;
        let mut bare = forces;
        if self.loaded.is_some() || is_crossfading || !body_gain.simd_eq(1.0).all_true() {
            for (side, filter) in bare.iter_mut().zip(&mut self.dc_filters) {
                for sample in side.iter_mut().take(length) {
                    *sample = filter.high_pass(*sample);
                }
            }
        }
        // A new body's input is faded in, since a step would ring it; the old body's output is faded out.
        let zero = f32x16::splat(simd, 0.0);
        let mut sides = [zero; 2];
        let bodies =
            [(&mut self.loaded, -former_gain + 1.0, zero + 1.0), (&mut self.former, zero + 1.0, former_gain)];
        let sounding_bodies = if is_crossfading { 2 } else { 1 };
        for (body, input_gain, output_gain) in bodies.into_iter().take(sounding_bodies) {
            let [left, right] = match body {
                Some(body) => body.process(simd, [bare[0] * input_gain, bare[1] * input_gain], length),
                None => self.built_in.process([forces[0] * input_gain, forces[1] * input_gain], length),
            };
            sides = [left.mul_add(output_gain, sides[0]), right.mul_add(output_gain, sides[1])];
        }
        for (side, bare) in sides.iter_mut().zip(bare) {
            *side = (body_gain * *side - (body_gain - 1.0) * bare * BARE_GAIN) * OUTPUT_GAIN;
        }
        sides
    }
}
