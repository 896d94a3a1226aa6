//! The body's stereo impulse response. No measured one is available, so it is synthesised: a few hundred
//! modes of uneven spacing, strength and decay, under the fitted radiation curve.

use std::f32::consts::{PI, TAU};

use num_complex::Complex32;
use realfft::RealFftPlanner;

use crate::blocks::curve::interpolate;
use crate::blocks::random::Random;
use crate::blocks::units::{ease, gain_from_db};
use crate::blocks::vector::{LANES, Lanes};
use crate::guzheng::calibration::{BODY_LOWEST, BODY_MODAL_SHARE, BODY_Q, BODY_RADIATION, BODY_SEED};

/// The response's length. The lowest modes are faded over its last third.
const SECONDS: f32 = 0.3;

/// In Hz. The lowest is the air in a box of this size.
const MODE_RANGE: [f32; 2] = [75.0, 14_000.0];
/// The mean distance between modes in a plate of the soundboard's size, in Hz.
const PLATE_SPACING: f32 = 8.0;
/// It grows by this share of the frequency: where modes overlap many times, fewer make the same sound.
const SPACING_GROWTH: f32 = 0.006;
/// The two ears hear the same mode alike below this many Hz, and less alike above, down to this angle.
const STEREO_CORNER: f32 = 400.0;
const STEREO_ANGLE: f32 = 0.55;
/// Below the radiation curve, the box leaks through its sound holes: dB lost an octave, for two octaves.
const BASS_SLOPE: f32 = 9.0;
/// A mode is left off once it has fallen this many nepers, 100 dB.
const MODE_LIFE: f32 = 11.5;

pub(crate) fn impulse_response(sample_rate: f32, planner: &mut RealFftPlanner<f32>) -> [Vec<f32>; 2] {
    let length = (SECONDS * sample_rate) as usize;
    let size = (length + length / 8).next_power_of_two();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let transform = |mut samples: Vec<f32>| {
        let mut bins = forward.make_output_vec();
        samples.resize(size, 0.0);
        forward.process(&mut samples, &mut bins).expect("the buffers have the planned sizes");
        bins
    };
    let invert = |mut bins: Vec<Complex32>| {
        let mut samples = inverse.make_output_vec();
        (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
        inverse.process(&mut bins, &mut samples).expect("the buffers have the planned sizes");
        samples.iter().map(|sample| sample / size as f32).collect::<Vec<_>>()
    };

    // The minimum-phase filter with the radiation curve's magnitude, by folding its cepstrum.
    let nepers = (0..=size / 2).map(|bin| radiation(bin as f32 * sample_rate / size as f32).ln().into());
    let mut cepstrum = invert(nepers.collect());
    cepstrum.truncate(size / 2);
    cepstrum[1..].iter_mut().for_each(|value| *value *= 2.0);
    let filter: Vec<Complex32> = transform(cepstrum).into_iter().map(Complex32::exp).collect();

    modes(length, sample_rate).map(|mut side| {
        side[0] += (1.0 - BODY_MODAL_SHARE).sqrt();
        let filtered = invert(transform(side).iter().zip(&filter).map(|(bin, gain)| bin * gain).collect());
        (0..length).map(|n| filtered[n] * ease(3.0 * (length - n) as f32 / length as f32)).collect()
    })
}

fn radiation(hz: f32) -> f32 {
    let octaves = (hz / BODY_LOWEST).log2().max(-2.0);
    gain_from_db(interpolate(&BODY_RADIATION, 2.0 * octaves) + BASS_SLOPE * octaves.min(0.0))
}

/// The sum of the modes on each side, with a flat mean power gain of [`BODY_MODAL_SHARE`].
fn modes(length: usize, sample_rate: f32) -> [Vec<f32>; 2] {
    let mut random = Random::new(BODY_SEED);
    let mut sides = [(); 2].map(|()| vec![Lanes::ZERO; length.div_ceil(LANES)]);
    let mut hz = MODE_RANGE[0];
    while hz < MODE_RANGE[1].min(0.48 * sample_rate) {
        let spacing = PLATE_SPACING + SPACING_GROWTH * hz;
        let decay = PI * hz / (interpolate(&BODY_Q, hz.log10() - 2.0) * (0.6 * random.signed()).exp2());
        let strength = (8.0 * decay * spacing * BODY_MODAL_SHARE).sqrt() / sample_rate;
        let angle = STEREO_ANGLE * hz / (hz + STEREO_CORNER);
        let (middle, side) = (angle.cos() * random.bell(), angle.sin() * random.bell());

        // Sixteen samples at a time. A sine starts from rest, so the modes add no click of their own.
        let exponent = Complex32::new(-decay, TAU * hz) / sample_rate;
        let first: [Complex32; LANES] = std::array::from_fn(|n| strength * (exponent * n as f32).exp());
        let (mut re, mut im) = (Lanes::from_fn(|n| first[n].re), Lanes::from_fn(|n| first[n].im));
        let turn = (exponent * LANES as f32).exp();
        let [lefts, rights] = &mut sides;
        for (left, right) in
            lefts.iter_mut().zip(rights).take((MODE_LIFE / decay * sample_rate) as usize / LANES + 1)
        {
            for n in 0..LANES {
                left[n] += (middle + side) * im[n];
                right[n] += (middle - side) * im[n];
                (re[n], im[n]) = (re[n] * turn.re - im[n] * turn.im, re[n] * turn.im + im[n] * turn.re);
            }
        }
        hz += spacing * (1.0 + 0.8 * random.signed());
    }
    sides.map(|side| side.iter().flat_map(|lanes| lanes.0).take(length).collect())
}
