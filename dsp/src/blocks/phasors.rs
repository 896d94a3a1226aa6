//! Sixteen narrow complex band-passes in vector lanes. Each gives the sinusoid in its band as a turning
//! phasor.
//!
//! Each filter is three equal complex poles in series, with a gain of 1 at its centre. It delays a sinusoid's
//! envelope by 0.48 / width seconds, where the width is in Hz. A sinusoid that lies three widths from the
//! centre comes out 30 dB down.

use std::f32::consts::TAU;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{Lanes, RUN, load_all, load_parts, parts, store_parts};

pub(crate) const POLES: usize = 3;

#[derive(Clone, Default)]
pub(crate) struct Phasors {
    /// The real and the imaginary part of each lane's pole.
    poles: [Lanes; 2],
    /// The real and the imaginary part of the signal after each pole.
    states: [[Lanes; 2]; POLES],
    /// The input gain of each pole, which makes its gain 1 at the centre.
    gains: Lanes,
}

/// A run of phasors in polar form. For each sample it holds every lane's amplitude and the cosine of its
/// angle.
#[derive(Default)]
pub(crate) struct Polar {
    pub amplitudes: [Lanes; RUN],
    pub cosines: [Lanes; RUN],
}

#[inline(always)]
fn magnitude<S: Simd, V: SimdFloat<S, Element = f32>>([re, im]: [V; 2]) -> V {
    // Both parts are lifted off zero first, so that no square is subnormal.
    let re = re.abs() + SUBNORMAL_GUARD;
    let im = im.abs() + SUBNORMAL_GUARD;
    re.mul_add(re, im * im).sqrt()
}

impl Phasors {
    /// Centres the filters in `lanes` on `hz`. `width` is the distance in Hz from the centre to where each
    /// pole is 3 dB down.
    pub(crate) fn tune(
        &mut self,
        lanes: impl IntoIterator<Item = usize>,
        hz: f32,
        width: f32,
        sample_rate: f32,
    ) {
        let radius = (-TAU * width / sample_rate).exp();
        let (sin, cos) = (TAU * hz / sample_rate).sin_cos();
        let [re, im] = &mut self.poles;
        for lane in lanes {
            re[lane] = radius * cos;
            im[lane] = radius * sin;
            self.gains[lane] = 1.0 - radius;
        }
    }

    /// Copies the state of `other_lane` in `other` to `lane`, so that the filter need not build up from
    /// silence.
    pub(crate) fn copy_state_from(&mut self, lane: usize, other: &Self, other_lane: usize) {
        for (own, other) in self.states.as_flattened_mut().iter_mut().zip(other.states.as_flattened()) {
            own[lane] = other[other_lane];
        }
    }

    /// Returns each lane's amplitude after the pole at index `pole`. The first pole responds soonest, and the
    /// last is the most selective.
    #[inline(always)]
    pub(crate) fn amplitudes<S: Simd>(&self, simd: S, pole: usize) -> f32x16<S> {
        magnitude(load_all(simd, &self.states[pole]))
    }

    /// Returns the number of widths by which a steady sinusoid lies above the centre of `lane`.
    pub(crate) fn detuning(&self, lane: usize) -> f32 {
        let [.., before, last] = self.states.each_ref().map(|[re, im]| Complex32::new(re[lane], im[lane]));
        (before * last.conj()).im / last.norm_sqr().max(f32::MIN_POSITIVE)
    }

    /// Filters the same `samples` in every lane, and keeps only the states.
    #[inline(always)]
    pub(crate) fn feed<S: Simd>(&mut self, simd: S, samples: &[f32]) {
        for part in parts(simd) {
            let mut filters = self.load(simd, part);
            for &sample in samples {
                filters.step(S::f32s::splat(simd, sample));
            }
            self.store(simd, part, &filters);
        }
    }

    /// Filters up to a run of samples into `polar`.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, inputs: &[Lanes], polar: &mut Polar) {
        for part in parts(simd) {
            let mut filters = self.load(simd, part);
            for ((input, amplitudes), cosines) in
                inputs.iter().zip(&mut polar.amplitudes).zip(&mut polar.cosines)
            {
                let phasor = filters.step(input.load_part(simd, part));
                let amplitude = magnitude(phasor);
                amplitudes.store_part(simd, part, amplitude);
                cosines.store_part(simd, part, phasor[0] / amplitude);
            }
            self.store(simd, part, &filters);
        }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, part: usize) -> LoadedPart<S> {
        let [first, second, third] = &self.states;
        LoadedPart {
            simd,
            pole: load_parts(simd, &self.poles, part),
            gain: self.gains.load_part(simd, part),
            states: [
                load_parts(simd, first, part),
                load_parts(simd, second, part),
                load_parts(simd, third, part),
            ],
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, simd: S, part: usize, filters: &LoadedPart<S>) {
        for (stored, state) in self.states.iter_mut().zip(filters.states) {
            store_parts(simd, stored, part, state);
        }
    }
}

/// As many of the filters as fit in the processor's registers.
struct LoadedPart<S: Simd> {
    simd: S,
    pole: [S::f32s; 2],
    gain: S::f32s,
    states: [[S::f32s; 2]; POLES],
}

impl<S: Simd> LoadedPart<S> {
    #[inline(always)]
    fn step(&mut self, input: S::f32s) -> [S::f32s; 2] {
        let [cos, sin] = self.pole;
        // The input is doubled, because half of a real sinusoid is at the negative frequency.
        let mut signal = [input.mul_add(2.0, SUBNORMAL_GUARD), S::f32s::splat(self.simd, SUBNORMAL_GUARD)];
        for state in &mut self.states {
            let [re, im] = *state;
            signal = [
                cos.mul_add(re, (-sin).mul_add(im, self.gain * signal[0])),
                cos.mul_add(im, sin.mul_add(re, self.gain * signal[1])),
            ];
            *state = signal;
        }
        signal
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::{Sound, assert_within, difference_db};

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    const RATE: f32 = 48_000.0;
    const CENTRE: f32 = 1000.0;
    const WIDTH: f32 = 20.0;
    const AMPLITUDE: f32 = 0.5;
    const LANE: usize = 5;

    fn tuned() -> Phasors {
        let mut phasors = Phasors::default();
        phasors.tune([LANE], CENTRE, WIDTH, RATE);
        phasors
    }

    /// Returns half a second of a sinusoid that lies this many `widths` above the centre.
    fn tone(widths: f32) -> Vec<f32> {
        let hz = f64::from(CENTRE + widths * WIDTH);
        Sound::from_fn(0.5, RATE, |time| f64::from(AMPLITUDE) * (std::f64::consts::TAU * hz * time).cos())
            .samples
    }

    /// Returns the test lane's amplitudes and cosines, sample by sample.
    fn filtered(phasors: &mut Phasors, input: &[f32]) -> (Vec<f32>, Vec<f32>) {
        let mut amplitudes = Vec::new();
        let mut cosines = Vec::new();
        dispatch!(VectorPath::best().level, simd => for run in input.chunks(RUN) {
            let inputs = Vec::from_iter(run.iter().map(|&sample| Lanes::from_fn(|_| sample)));
            let mut polar = Polar::default();
            phasors.process(simd, &inputs, &mut polar);
            amplitudes.extend(polar.amplitudes.map(|amplitude| amplitude[LANE]));
            cosines.extend(polar.cosines.map(|cosine| cosine[LANE]));
        });
        (amplitudes, cosines)
    }

    fn gain_db(amplitude: f32) -> f32 {
        20.0 * (amplitude / AMPLITUDE).log10()
    }

    #[test]
    fn a_sinusoid_at_the_centre_gives_its_amplitude_and_its_angle() {
        let input = tone(0.0);
        let (amplitudes, cosines) = filtered(&mut tuned(), &input);
        assert_within!(gain_db(amplitudes[20_000]), -0.01..0.01);
        let rebuilt = Vec::from_iter(cosines[20_000..].iter().map(|cosine| AMPLITUDE * cosine));
        assert_within!(difference_db(&rebuilt, &input[20_000..]), ..-60.0);
    }

    #[test]
    fn one_off_the_centre_is_weaker_and_its_detuning_is_known() {
        for (widths, expected_db) in [(1.0, -9.0), (-1.0, -9.0), (3.0, -30.0)] {
            let mut phasors = tuned();
            let (amplitudes, _) = filtered(&mut phasors, &tone(widths));
            assert_within!(gain_db(amplitudes[20_000]) - expected_db, -0.1..0.1, "{widths} widths");
            assert_within!(phasors.detuning(LANE) - widths, -0.02..0.02);
        }
    }

    #[test]
    fn the_envelope_is_delayed_by_0_48_seconds_over_the_width() {
        let (amplitudes, _) = filtered(&mut tuned(), &tone(0.0));
        // The area between a step and its answer is the mean delay.
        let seconds = amplitudes.iter().map(|amplitude| 1.0 - amplitude / AMPLITUDE).sum::<f32>() / RATE;
        assert_within!(seconds * WIDTH, 0.46..0.49);
    }

    #[test]
    fn a_lane_goes_on_from_another_that_has_heard_the_tone() {
        let input = tone(0.0);
        let mut other = Phasors::default();
        other.tune([0], CENTRE, WIDTH, RATE);
        dispatch!(VectorPath::best().level, simd => {
            other.feed(simd, &input);
            assert_within!(gain_db(other.amplitudes(simd, POLES - 1)[0]), -0.01..0.01);
        });
        let mut phasors = tuned();
        phasors.copy_state_from(LANE, &other, 0);
        assert_within!(gain_db(filtered(&mut phasors, &input[..RUN]).0[0]), -0.01..0.01);
    }
}
