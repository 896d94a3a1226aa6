//! Whole-signal spectra, for work that is done away from the audio thread.

use realfft::RealFftPlanner;

/// The power in each bin of `samples`, cut or padded to `size`.
pub(crate) fn power(samples: &[f32], size: usize) -> Vec<f32> {
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut padded = samples.to_vec();
    let mut bins = fft.make_output_vec();
    padded.resize(size, 0.0);
    fft.process(&mut padded, &mut bins).expect("the buffers have the planned sizes");
    bins.iter().map(|bin| bin.norm_sqr()).collect()
}

/// Hann's window at a fraction of its length.
pub(crate) fn hann(fraction: f32) -> f32 {
    0.5 - 0.5 * (std::f32::consts::TAU * fraction).cos()
}
