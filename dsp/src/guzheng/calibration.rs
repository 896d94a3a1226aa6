//! These values make the model a guzheng. They are smooth curves over the strings, and one body.
//!
//! `cargo xtask fit` fits them to measurements of recorded instruments, and rewrites [`FITTED`].
//! `docs/guzheng-model.md` gives the sources and the method.

use crate::blocks::curve::interpolate;

/// A curve holds a value for the lowest string (key 38), the middle one (62) and the highest (86).
pub(crate) type Curve = [f32; 3];

/// A curve's first point lies at this MIDI key, and its points lie this many semitones apart.
const FIRST_POINT_KEY: f32 = 38.0;
const POINT_SPACING_SEMITONES: f32 = 24.0;

/// Returns a curve's value at any pitch. The curve is linear between its points, and constant beyond them.
pub(crate) fn at_pitch(curve: &Curve, pitch: f32) -> f32 {
    interpolate(curve, (pitch - FIRST_POINT_KEY) / POINT_SPACING_SEMITONES)
}

/// Holds the fitted values. Losses are in nepers a second, and levels are in dB against the force of the
/// pluck.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// Every partial has this loss, whatever its frequency.
    pub steady_loss: Curve,
    /// Each of the three shelf filters adds its loss far above its corner.
    pub shelf_losses: [Curve; 3],
    /// Motion at right angles to the soundboard has this loss to the board.
    pub board_loss: Curve,
    /// Motion along the soundboard is coupled to the board this strongly, against motion at right angles. The
    /// weaker coupling gives the recordings' slow second decay.
    pub horizontal_coupling: f32,
    /// The two polarisations are tuned this many cents apart. The lowest string's value is not fitted: it is
    /// the most that keeps that string's overtones in tune.
    pub polarisation_split: Curve,
    /// The two polarisations are panned this far apart, where 2 is from left to right. They move different
    /// parts of the board.
    pub polarisation_spread: f32,
    /// The pluck point has this standard deviation at full Humanize, in octaves.
    pub position_scatter: f32,
    /// A pluck lies at this angle from the vertical, in radians, as the soundboard weighs it.
    pub pluck_angle: Curve,
    /// A string's own place on the board lifts or lowers each of its partials by at most this many dB.
    pub partial_scatter: f32,
    /// This gain on the force of a pluck, in dB, evens out the strings' loudness.
    pub pluck_level: Curve,
    /// Above this corner, in Hz, the string slides off the nail too slowly to excite a mode.
    pub release_corner: Curve,
    /// Mode n is stronger by n to this power than in a release from rest at a point. A nail that is moving as
    /// it leaves makes the exponent positive, and a nail that is wide against a short string makes it
    /// negative.
    pub flick: Curve,
    /// The release gives the body a knock of this level.
    pub knock_level: Curve,
    /// The knock lasts this long with the usual nail.
    pub knock_seconds: f32,
    /// The nail's click has this level.
    pub click_level: Curve,
    /// The click's spectrum is centred on this frequency, in Hz.
    pub click_centre: f32,
    /// The click decays with this time constant.
    pub click_seconds: f32,
    /// The board's dense upper modes ring at this level.
    pub wood_level: Curve,
    /// The spectrum of the board's ring has these two corners, in Hz.
    pub wood_corners: [f32; 2],
    /// The board's ring decays with this time constant.
    pub wood_seconds: f32,
    /// The board's ring shakes the afterlengths at this level.
    pub halo_level: Curve,
    /// Above this corner, in Hz, the bridges are too heavy to pass the board's ring on to the afterlengths.
    pub halo_corner: f32,
    /// Every partial of an afterlength has this loss.
    pub afterlength_loss: f32,
    /// An afterlength has this much more loss at 4 kHz.
    pub afterlength_treble_loss: f32,
    /// The body radiates with this overall gain, in dB.
    pub radiation_level: f32,
    /// Under this corner, in Hz, the body hardly radiates.
    pub radiation_corner: f32,
    /// The radiation has a bell on each octave from 140 Hz, with these gains in dB.
    pub radiation_bells: [f32; 7],
}

pub const FITTED: Calibration = Calibration {
    steady_loss: [0.196, 0.112, 0.385],
    shelf_losses: [[1.43, 1.22, 0.425], [0.9, 1.26, 4.15], [61.4, 19.3, 9.59]],
    board_loss: [0.79, 1.99, 5.62],
    horizontal_coupling: 0.348,
    polarisation_split: [8.0, 3.94, 3.09],
    polarisation_spread: 0.626,
    position_scatter: 0.502,
    pluck_angle: [0.793, 0.603, 0.705],
    partial_scatter: 4.32,
    pluck_level: [-3.91, -0.358, 1.84],
    release_corner: [897.0, 4480.0, 18300.0],
    flick: [0.598, -0.323, -0.92],
    knock_level: [-4.67, -14.7, -35.0],
    knock_seconds: 0.00413,
    click_level: [-19.0, -18.9, -22.8],
    click_centre: 3210.0,
    click_seconds: 0.00534,
    wood_level: [-20.0, -19.7, -17.8],
    wood_corners: [481.0, 2490.0],
    wood_seconds: 0.0263,
    halo_level: [-17.4, -19.5, -23.1],
    halo_corner: 688.0,
    afterlength_loss: 1.38,
    afterlength_treble_loss: 13.3,
    radiation_level: 2.91,
    radiation_corner: 275.0,
    radiation_bells: [-6.04, -4.72, 1.39, 3.75, -0.981, 6.07, 7.93],
};
