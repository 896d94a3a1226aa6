//! A fixed equaliser: a high-pass and seven bells, with no latency.
//!
//! In series each section would wait for the one before. So their product is split into partial fractions,
//! which run in parallel.

use num_complex::Complex32;

use super::block::{self, BlockFilter};
use super::{SvfCoefficients, prewarp};
use crate::blocks::units::gain_from_db;
use crate::blocks::vector::HALF;

const SECTIONS: usize = HALF;
pub(crate) const BELLS: usize = SECTIONS - 1;

/// Bells an octave apart join smoothly at this Q.
const BELL_Q: f32 = 1.1;
/// A bell cuts no further than this. A deeper cut would have real poles, which the partial fractions here do
/// not allow for.
const DEEPEST_CUT_DB: f32 = -13.0;

/// One second-order section, `(s² + numerator_damping s + numerator_constant) / (s² + damping s + 1)`, where
/// `s` is `i` at the section's own frequency.
#[derive(Clone, Copy)]
struct Section {
    poles: SvfCoefficients,
    numerator_damping: f32,
    numerator_constant: f32,
}

impl Section {
    /// Evaluates the numerator at `s`, which is in the prewarped units that all sections share.
    fn numerator(&self, s: Complex32) -> Complex32 {
        let s = s / self.poles.g;
        s * (s + self.numerator_damping) + self.numerator_constant
    }

    /// Evaluates the whole section at `s`, which is in the same units as for [`Self::numerator`].
    fn response(&self, s: Complex32) -> Complex32 {
        let normalised = s / self.poles.g;
        self.numerator(s) / (normalised * (normalised + self.poles.damping) + 1.0)
    }
}

pub(crate) struct Equaliser {
    sections: [Section; SECTIONS],
    sample_rate: f32,
    pub filter: BlockFilter<1>,
}

impl Equaliser {
    /// Designs a high-pass at `corner` Hz, and bells an octave apart from `lowest_bell` Hz up, with `gains`
    /// in dB. Every bell must lie under 0.45 of the sample rate.
    pub(crate) fn prepare(corner: f32, lowest_bell: f32, gains: &[f32; BELLS], sample_rate: f32) -> Self {
        let sections: [Section; SECTIONS] = std::array::from_fn(|index| match gains.get(index) {
            Some(db) => {
                let hz = lowest_bell * (index as f32).exp2();
                let gain = gain_from_db(db.max(DEEPEST_CUT_DB));
                let poles = SvfCoefficients::new(hz, BELL_Q * gain.sqrt(), sample_rate);
                Section { poles, numerator_damping: gain * poles.damping, numerator_constant: 1.0 }
            }
            None => {
                let poles = SvfCoefficients::new(corner, std::f32::consts::FRAC_1_SQRT_2, sample_rate);
                Section { poles, numerator_damping: 0.0, numerator_constant: 0.0 }
            }
        });
        // A section's fraction must equal the whole product at its own pole.
        let fractions: [block::Section; SECTIONS] = std::array::from_fn(|index| {
            let SvfCoefficients { g, damping, .. } = sections[index].poles;
            let pole = Complex32::new(-0.5 * damping, (1.0 - 0.25 * damping * damping).sqrt());
            let factor = |(other, section): (usize, &Section)| {
                if other == index { section.numerator(g * pole) } else { section.response(g * pole) }
            };
            let residue: Complex32 = sections.iter().enumerate().map(factor).product();
            let slope = residue.im / pole.im;
            block::Section {
                poles: sections[index].poles,
                band_gain: slope / damping,
                low_gain: residue.re - slope * pole.re,
            }
        });
        Self { sections, sample_rate, filter: BlockFilter::new(&fractions, 1.0) }
    }

    pub(crate) fn gain_at(&self, hz: f32) -> f32 {
        let s = Complex32::new(0.0, prewarp(hz, self.sample_rate));
        self.sections.iter().map(|section| section.response(s).norm()).product()
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::{Sound, assert_within};

    use super::*;
    use crate::VectorPath;
    use crate::blocks::filter::block::BlockState;
    use crate::blocks::units::db_from_gain;
    use crate::blocks::vector::{RUN, dispatch, load_run, store_run};

    #[test]
    fn it_has_the_product_of_the_sections_gains() {
        for (rate, hz) in
            [22_050.0, 384_000.0].into_iter().flat_map(|rate| [40.0, 200.0, 5000.0].map(|hz| (rate, hz)))
        {
            let equaliser = Equaliser::prepare(80.0, 140.0, &[-13.0, -6.0, 6.0, 0.0, -2.0, 3.0, 9.0], rate);
            let tone = Sound::from_fn(0.5, rate, |time| (std::f64::consts::TAU * f64::from(hz) * time).sin());
            let mut output = tone.clone();
            let mut state = BlockState::default();
            dispatch!(VectorPath::best().level, simd => for run in output.samples.chunks_exact_mut(RUN) {
                store_run(equaliser.filter.process(&mut state, [load_run(simd, run)], RUN)[0], run);
            });
            let gain_db = output.span(0.2, 0.45).level_db() - tone.level_db();
            assert_within!(
                gain_db - db_from_gain(equaliser.gain_at(hz)),
                -0.05..0.05,
                "{hz} Hz at {rate} Hz"
            );
        }
    }
}
