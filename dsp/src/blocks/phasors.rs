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
use crate::blocks::vector::{Lanes, RUN, load_all, store_all};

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
pub(crate) struct Polar<S: Simd> {
    pub amplitudes: [f32x16<S>; RUN],
    pub cosines: [f32x16<S>; RUN],
}

#[inline(always)]
fn magnitude<S: Simd>([re, im]: [f32x16<S>; 2]) -> f32x16<S> {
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

    #[inline(always)]
    fn step<S: Simd>(&self, states: &mut [[f32x16<S>; 2]; POLES], input: f32x16<S>) -> [f32x16<S>; 2] {
        let [cos, sin] = load_all(input.simd, &self.poles);
        let gain = self.gains.load(input.simd);
        // The input is doubled, because half of a real sinusoid is at the negative frequency.
        let mut signal = [input.mul_add(2.0, SUBNORMAL_GUARD), f32x16::splat(input.simd, SUBNORMAL_GUARD)];
        for state in states {
            let [re, im] = *state;
            signal = [
                cos.mul_add(re, (-sin).mul_add(im, gain * signal[0])),
                cos.mul_add(im, sin.mul_add(re, gain * signal[1])),
            ];
            *state = signal;
        }
        signal
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> [[f32x16<S>; 2]; POLES] {
        let [first, second, third] = &self.states;
        [load_all(simd, first), load_all(simd, second), load_all(simd, third)]
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, states: [[f32x16<S>; 2]; POLES]) {
        for (stored, state) in self.states.iter_mut().zip(states) {
            store_all(stored, state);
        }
    }

    /// Filters the same `samples` in every lane, and keeps only the states.
    #[inline(always)]
    pub(crate) fn feed<S: Simd>(&mut self, simd: S, samples: &[f32]) {
        let mut states = self.load(simd);
        for &sample in samples {
            self.step(&mut states, f32x16::splat(simd, sample));
        }
        self.store(states);
    }

    /// Filters up to a run of samples.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(&mut self, simd: S, inputs: &[f32x16<S>]) -> Polar<S> {
        let mut states = self.load(simd);
        let zeros = [f32x16::splat(simd, 0.0); RUN];
        let mut polar = Polar { amplitudes: zeros, cosines: zeros };
        for ((&input, amplitude), cosine) in inputs.iter().zip(&mut polar.amplitudes).zip(&mut polar.cosines)
        {
            let phasor = self.step(&mut states, input);
            *amplitude = magnitude(phasor);
            *cosine = phasor[0] / *amplitude;
        }
        self.store(states);
        polar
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
            let inputs = Vec::from_iter(run.iter().map(|&sample| f32x16::splat(simd, sample)));
            let polar = phasors.process(simd, &inputs);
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
