//! Whole-signal spectra, for work that is done away from the audio thread.

use std::f32::consts::TAU;

use realfft::RealFftPlanner;

/// Returns the power in each FFT bin of `samples`, which are cut or zero-padded to `size`. It allocates.
pub(crate) fn power(samples: &[f32], size: usize) -> Vec<f32> {
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut padded = samples.to_vec();
    let mut bins = fft.make_output_vec();
    padded.resize(size, 0.0);
    fft.process(&mut padded, &mut bins).expect("the buffers have the planned sizes");
    bins.iter().map(|bin| bin.norm_sqr()).collect()
}

/// Returns the value of a Hann window at a `fraction` of its length, from 0 to 1.
pub(crate) fn hann(fraction: f32) -> f32 {
    0.5 - 0.5 * (TAU * fraction).cos()
}

/// These are the cosine terms of the Blackman-Harris window, whose side lobes are 92 dB down. The first is
/// the window's mean.
pub(crate) const BLACKMAN_HARRIS: [f32; 4] = [0.358_75, -0.488_29, 0.141_28, -0.011_68];

/// Returns the value of a Blackman-Harris window at a `fraction` of its length, from 0 to 1.
pub(crate) fn blackman_harris(fraction: f32) -> f32 {
    let term = |(weight, order): (&f32, u8)| weight * (TAU * f32::from(order) * fraction).cos();
    BLACKMAN_HARRIS.iter().zip(0..).map(term).sum()
}
