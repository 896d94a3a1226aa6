//! The measures that tell one real instrument from the average of several. `docs/guzheng-model.md` defines
//! them.

use std::ops::{Range, RangeInclusive};

use realfft::RealFftPlanner;

use crate::measures::{
    RATE, REFERENCE_SECONDS, SILENT_POWER, Spectrum, band_edge, band_pass, db, dot, hz, level, mean, span,
    span_after, standard_deviation,
};
use crate::partials::Partial;

/// The recorded strings have about this inharmonicity coefficient B, which says where to look for partials.
const USUAL_INHARMONICITY: f32 = 1.3e-4;

/// A floor portrait has these half-octave bands, from 177 Hz to 5.7 kHz.
pub(crate) const FLOOR_BANDS: Range<usize> = 3..13;
/// A floor portrait's time spans lie between these times, in seconds.
const FLOOR_TIMES: [f32; 5] = [0.0, 0.1, 0.3, 0.7, 1.5];
/// A floor portrait's levels go no lower than this.
const LOWEST_FLOOR_DB: f32 = -70.0;
/// The bands that start in this range, in Hz, hold most of the halo.
const HALO_HZ: Range<f32> = 300.0..900.0;

/// Raggedness and hiss are measured on these keys. Outside them the partials are too dense or too few.
pub(crate) const RAGGED_KEYS: RangeInclusive<u8> = 57..=83;
pub(crate) const HISS_KEYS: RangeInclusive<u8> = 62..=86;

// The constants below are those with which the recordings in `data/` were measured.

/// A partial covers the window's main lobe, which is this many bins to each side.
const MAIN_LOBE_BINS: f32 = 4.2;
/// A partial covers this fraction of its frequency to each side, if that is more than the main lobe.
const PARTIAL_UNCERTAINTY: f32 = 0.02;
/// A partial never covers more than this fraction of the way to its neighbour.
const WIDEST_PARTIAL_FRACTION: f32 = 0.35;
/// A partial's level is the power within this fraction of its frequency, and this many Hz more.
const LEVEL_BAND_FRACTION: f32 = 0.025;
const LEVEL_MARGIN_HZ: f32 = 10.0;
/// The partials' levels are measured over this time after the pluck.
const LEVEL_SECONDS: Range<f32> = 0.02..0.17;
/// Hiss compares the floors of these two bands, over this time after the pluck.
const HISS_HIGH_HZ: Range<f32> = 1600.0..3200.0;
const HISS_LOW_HZ: Range<f32> = 400.0..800.0;
const HISS_SECONDS: Range<f32> = 0.04..0.16;
/// Width is measured in this band, and panning is taken out of each frame of this length.
const WIDTH_HZ: Range<f32> = 200.0..6000.0;
const WIDTH_FRAME_SECONDS: f32 = 0.05;
/// Beats are compared on the partials with these indices, where the fundamental is 0.
const SWEEP_PARTIALS: Range<usize> = 2..16;
/// Beats are compared only under this frequency, and only up to this time after the pluck.
const HIGHEST_SWEEP_HZ: f32 = 3500.0;
const SWEEP_SECONDS: f32 = 0.85;

fn partial_hz(key: u8, number: f32) -> f32 {
    hz(key) * number * (1.0 + USUAL_INHARMONICITY * number * number).sqrt()
}

/// Returns the levels in dB of what lies between a pluck's partials, relative to [`REFERENCE_SECONDS`]. All
/// the spans of the lowest band come first. It tells a dark halo that rings on from a short hiss of the same
/// power.
pub(crate) fn floor_portrait(sound: &[f32], key: u8, planner: &mut RealFftPlanner<f32>) -> Vec<f32> {
    let reference = level(span(sound, REFERENCE_SECONDS));
    let spectra: Vec<Spectrum> =
        FLOOR_TIMES.windows(2).map(|times| Spectrum::of(span(sound, times[0]..times[1]), planner)).collect();
    let mut cells = Vec::new();
    for band in FLOOR_BANDS {
        let [low, high] = [band, band + 1].map(band_edge);
        for (spectrum, times) in spectra.iter().zip(FLOOR_TIMES.windows(2)) {
            let is_between = |at: f32| {
                let main_lobe_hz = MAIN_LOBE_BINS / (times[1] - times[0]);
                let reach = main_lobe_hz.max(PARTIAL_UNCERTAINTY * at).min(WIDEST_PARTIAL_FRACTION * hz(key));
                (at - partial_hz(key, (at / hz(key)).round().max(1.0))).abs() > reach
            };
            let between = spectrum.within(low..high).filter(|&(at, _)| is_between(at));
            let densities: Vec<f32> = between.map(|(_, power)| power * spectrum.density_scale).collect();
            cells.push((db(mean(&densities) * (high - low)) - reference).max(LOWEST_FLOOR_DB));
        }
    }
    cells
}

/// Returns the dB by which the halo falls between the last two spans of a `floor` portrait.
pub(crate) fn halo_fall(floor: &[f32]) -> f32 {
    let bands = floor.chunks(FLOOR_TIMES.len() - 1).zip(FLOOR_BANDS);
    let halo = bands.filter(|(_, band)| HALO_HZ.contains(&band_edge(*band)));
    let falls: Vec<f32> = halo.map(|(spans, _)| spans[spans.len() - 2] - spans[spans.len() - 1]).collect();
    mean(&falls)
}

/// Returns the levels in dB of partials 1 to 6 of the note that is plucked at `seconds`.
pub(crate) fn partial_levels(
    sound: &[f32],
    seconds: f32,
    key: u8,
    planner: &mut RealFftPlanner<f32>,
) -> [f32; 6] {
    let spectrum = Spectrum::of(span_after(sound, seconds, LEVEL_SECONDS), planner);
    std::array::from_fn(|index| {
        let centre = partial_hz(key, (index + 1) as f32);
        let reach = LEVEL_BAND_FRACTION * centre + LEVEL_MARGIN_HZ;
        db(spectrum.power(centre - reach..centre + reach))
    })
}

/// Returns the standard deviation in dB of the partials' `levels` about a parabola.
pub(crate) fn ragged(levels: &[f32]) -> f32 {
    standard_deviation(&without_parabola(levels))
}

/// Returns how far the balance of the partials differs between two plucks, in dB.
pub(crate) fn variety(first: &[f32; 6], second: &[f32; 6]) -> f32 {
    standard_deviation(&std::array::from_fn::<f32, 6, _>(|index| first[index] - second[index]))
}

/// Returns the floor between the partials in the treble over that in the middle, in dB, for a pluck at
/// `seconds`.
pub(crate) fn hiss(sound: &[f32], seconds: f32, planner: &mut RealFftPlanner<f32>) -> f32 {
    let spectrum = Spectrum::of(span_after(sound, seconds, HISS_SECONDS), planner);
    db(spectrum.floor(HISS_HIGH_HZ)) - db(spectrum.floor(HISS_LOW_HZ))
}

/// Returns the mean correlation of neighbouring partials' beats, from -1 to 1. Beats that dip in order sound
/// like a flanger.
pub(crate) fn sweep(partials: &[Partial]) -> f32 {
    let candidates = partials.iter().take(SWEEP_PARTIALS.end).skip(SWEEP_PARTIALS.start);
    let followed = candidates.filter(|partial| partial.hz < HIGHEST_SWEEP_HZ);
    let beats: Vec<Vec<f32>> =
        followed.map(|partial| without_parabola(partial.levels_until(SWEEP_SECONDS))).collect();
    let correlation = |pair: &[Vec<f32>]| {
        dot(&pair[0], &pair[1]) / (dot(&pair[0], &pair[0]) * dot(&pair[1], &pair[1])).sqrt()
    };
    mean(&beats.windows(2).map(correlation).collect::<Vec<_>>())
}

/// Returns the side signal's level over the mid's in dB, less what mere panning explains.
pub(crate) fn width(channels: &[Vec<f32>; 2]) -> f32 {
    let [left, right] =
        channels.each_ref().map(|channel| band_pass(channel, [[WIDTH_HZ.start, WIDTH_HZ.end]]));
    let (mid, side): (Vec<f32>, Vec<f32>) =
        left.zip(right).map(|([left], [right])| (left + right, left - right)).unzip();
    let frame = (WIDTH_FRAME_SECONDS * RATE) as usize;
    let unpanned = |(mid, side): (&[f32], &[f32])| {
        dot(side, side) - dot(side, mid).powi(2) / (dot(mid, mid) + SILENT_POWER)
    };
    let side_power: f32 = mid.chunks(frame).zip(side.chunks(frame)).map(unpanned).sum();
    // Rounding can leave a purely panned sound a little under 0.
    db(side_power.abs() / dot(&mid, &mid))
}

/// Subtracts the least-squares parabola from evenly spaced `values`.
fn without_parabola(values: &[f32]) -> Vec<f32> {
    let centre = 0.5 * (values.len() - 1) as f32;
    let line: Vec<f32> = (0..values.len()).map(|index| index as f32 - centre).collect();
    let mean_square = dot(&line, &line) / line.len() as f32;
    let curve = line.iter().map(|x| x * x - mean_square).collect();
    // These three shapes are orthogonal, so each can be taken off alone.
    let mut rest = values.to_vec();
    for shape in [vec![1.0; values.len()], line, curve] {
        let amount = dot(&rest, &shape) / dot(&shape, &shape);
        for (value, shape) in rest.iter_mut().zip(shape) {
            *value -= amount * shape;
        }
    }
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_spectrum_is_not_ragged_and_a_zigzag_is() {
        let smooth = [0.0, -1.0, -4.0, -9.0, -16.0, -25.0];
        let zigzag: Vec<f32> =
            smooth.iter().zip([4.0, -4.0].repeat(3)).map(|(level, off)| level + off).collect();
        assert!(ragged(&smooth) < 0.01, "{} dB", ragged(&smooth));
        assert!((ragged(&zigzag) - 3.82).abs() < 0.01, "{} dB", ragged(&zigzag));
    }

    #[test]
    fn panning_has_no_width_and_unrelated_channels_have_all_of_it() {
        let tone = |hz: f32, gain: f32| -> Vec<f32> {
            (0..48_000).map(|n| gain * (std::f32::consts::TAU * hz * n as f32 / RATE).sin()).collect()
        };
        assert!(width(&[tone(1000.0, 1.0), tone(1000.0, 0.3)]) < -40.0);
        assert!(width(&[tone(1000.0, 1.0), tone(1300.0, 1.0)]).abs() < 0.5);
    }
}
