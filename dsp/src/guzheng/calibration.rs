//! The values that make the model a guzheng: smooth curves over the strings, and one body.
//!
//! `cargo xtask fit` fits them to measurements of recorded instruments, and rewrites [`FITTED`].
//! `docs/guzheng-model.md` gives the sources and the method.

use crate::blocks::curve::interpolate;

/// A value at the lowest string (key 38), the middle one (62) and the highest (86).
pub(crate) type Curve = [f32; 3];

/// A curve's first point lies at this MIDI key, and its points lie this many semitones apart.
const FIRST_POINT_KEY: f32 = 38.0;
const POINT_SPACING_SEMITONES: f32 = 24.0;

/// A curve's value at any pitch: straight between its points, level beyond them.
pub(crate) fn at_pitch(curve: &Curve, pitch: f32) -> f32 {
    interpolate(curve, (pitch - FIRST_POINT_KEY) / POINT_SPACING_SEMITONES)
}

/// Losses are in nepers a second, and levels in dB against the force of the pluck.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// The loss that every partial suffers.
    pub steady_loss: Curve,
    /// The loss that each of the three shelves adds far above its corner.
    pub shelf_losses: [Curve; 3],
    /// What the soundboard takes from motion at right angles to it.
    pub board_loss: Curve,
    /// How strongly motion along the soundboard is coupled to it, against motion at right angles. It gives the
    /// recordings' slow second decay.
    pub horizontal_coupling: f32,
    /// How far apart the two polarisations are tuned, in cents. The lowest string's is not fitted: it is the most that
    /// keeps that string's overtones in tune.
    pub polarisation_split: Curve,
    /// How far apart they sound, where 2 is from left to right. They move different parts of the board.
    pub polarisation_spread: f32,
    /// The standard deviation of the pluck point at full Humanize, in octaves.
    pub position_scatter: f32,
    /// The angle of a pluck from the vertical, in radians, as the soundboard weighs it.
    pub pluck_angle: Curve,
    /// The most by which a string's own place on the board lifts or lowers one of its partials, in dB.
    pub partial_scatter: f32,
    /// The force of a pluck, in dB. It evens out the loudness.
    pub pluck_level: Curve,
    /// The corner above which the string slides off the nail too slowly to excite a mode, in Hz.
    pub release_corner: Curve,
    /// Mode n is this power of n stronger than in a release from rest at a point. A nail that is moving as it
    /// leaves makes it positive; one that is wide against a short string makes it negative.
    pub flick: Curve,
    /// The knock that the release gives the body, and its length.
    pub knock_level: Curve,
    pub knock_seconds: f32,
    /// The nail's click, the middle of its spectrum in Hz, and the time constant of its decay.
    pub click_level: Curve,
    pub click_centre: f32,
    pub click_seconds: f32,
    /// The ring of the board's dense upper modes, the two corners of its spectrum in Hz, and its time constant.
    pub wood_level: Curve,
    pub wood_corners: [f32; 2],
    pub wood_seconds: f32,
    /// How hard that ring shakes the lengths beyond the bridges, and the corner in Hz above which the bridges are
    /// too heavy to follow it.
    pub halo_level: Curve,
    pub halo_corner: f32,
    /// The loss of those lengths for every partial, and what is added to it at 4 kHz.
    pub afterlength_loss: f32,
    pub afterlength_treble_loss: f32,
    /// How well the body radiates: overall in dB, the corner under which it hardly does in Hz, and the gain
    /// in dB of a bell on each octave from 140 Hz.
    pub radiation_level: f32,
    pub radiation_corner: f32,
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
