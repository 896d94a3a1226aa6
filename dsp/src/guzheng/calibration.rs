//! The values that make the model a guzheng: smooth curves over the strings, and one body.
//!
//! `cargo xtask fit` fits them to measurements of recorded instruments, and rewrites [`FITTED`].
//! `docs/guzheng-model.md` gives the sources and the method.

use crate::blocks::curve::interpolate;

/// A value at the lowest string (key 38), the middle one (62) and the highest (86).
pub(crate) type Curve = [f32; 3];

/// A curve's value at any pitch: straight between its points, level beyond them.
pub(crate) fn at_pitch(curve: &Curve, pitch: f32) -> f32 {
    interpolate(curve, (pitch - 38.0) / 24.0)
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
    /// How far apart the two polarisations are tuned, in cents.
    pub polarisation_split: Curve,
    /// The angle of a pluck from the vertical, in radians, as the soundboard weighs it.
    pub pluck_angle: Curve,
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
    /// The ring of the board's dense upper modes, the corner of its spectrum in Hz, and its time constant.
    pub wood_level: Curve,
    pub wood_corner: f32,
    pub wood_seconds: f32,
    /// How hard that ring shakes the lengths beyond the bridges.
    pub halo_level: Curve,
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
    steady_loss: [0.275, 0.163, 0.738],
    shelf_losses: [[1.56, 0.648, 0.434], [1.69, 2.21, 6.14], [58.9, 17.6, 5.33]],
    board_loss: [0.646, 1.44, 4.39],
    polarisation_split: [5.81, 2.23, 1.84],
    pluck_angle: [0.795, 0.63, 0.721],
    pluck_level: [-3.76, -0.424, 0.0205],
    release_corner: [927.0, 5120.0, 17000.0],
    flick: [0.616, -0.288, -0.839],
    knock_level: [-4.39, -15.6, -34.9],
    knock_seconds: 0.00524,
    click_level: [-16.0, -22.5, -22.9],
    click_centre: 2580.0,
    click_seconds: 0.00524,
    wood_level: [-23.4, -26.7, -22.0],
    wood_corner: 1320.0,
    wood_seconds: 0.0295,
    halo_level: [-25.4, -26.4, -30.7],
    afterlength_loss: 2.25,
    afterlength_treble_loss: 22.4,
    radiation_level: 2.41,
    radiation_corner: 280.0,
    radiation_bells: [-6.2, -5.5, 1.45, 3.74, -0.357, 5.85, 8.63],
};
