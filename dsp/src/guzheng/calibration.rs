//! The values that make the model a guzheng: smooth curves over the strings, and one body.
//!
//! They were fitted together, by least squares on rendered plucks of the 21 open strings, to
//! measurements of two recorded guzhengs: level against frequency and time, the partials' decay times,
//! beating, and what rings between the partials. `docs/guzheng-model.md` gives the sources and method.

use crate::blocks::curve::interpolate;
use crate::blocks::delay_line::LineLoss;

/// A value at the lowest string (key 38), the middle one (62) and the highest (86).
pub(crate) type Curve = [f32; 3];

/// A curve's value at any pitch: straight between its points, level beyond them.
pub(crate) fn at_pitch(curve: &Curve, pitch: f32) -> f32 {
    interpolate(curve, (pitch - 38.0) / 24.0)
}

/// The loss that every partial suffers, in nepers a second.
pub(crate) const STEADY_LOSS: Curve = [0.227, 0.317, 0.63];
/// The corners of the three shelves that add loss towards the treble, in Hz.
pub(crate) const LOSS_CORNERS: [f32; 3] = [400.0, 1630.0, 6350.0];
/// The loss that each shelf adds far above its corner, in nepers a second.
pub(crate) const SHELF_LOSSES: [Curve; 3] = [[1.26, 0.681, 0.376], [3.08, 3.68, 6.01], [38.0, 12.8, 4.89]];
/// What the soundboard takes from motion at right angles to it, in nepers a second.
pub(crate) const BOARD_LOSS: Curve = [0.618, 2.0, 9.72];
/// How strongly motion along the soundboard is coupled to it, against motion at right angles.
pub(crate) const HORIZONTAL_COUPLING: f32 = 0.25;
/// How far apart the two polarisations are tuned, in cents.
pub(crate) const POLARISATION_SPLIT: Curve = [4.51, 2.84, 1.81];
/// The share of that split by which the horizontal one, which lasts longer, lies under the pitch.
pub(crate) const HORIZONTAL_FLATNESS: f32 = 0.3;
/// The angle of a pluck from the vertical, in radians, as the soundboard weighs it.
pub(crate) const PLUCK_ANGLE: Curve = [0.904, 0.663, 0.672];

/// The force of a pluck, in dB. It evens out the loudness.
pub(crate) const PLUCK_LEVEL: Curve = [-2.8, -0.1, -1.0];
/// The corner above which the string slides off the nail too slowly to excite a mode, in Hz.
pub(crate) const RELEASE_CORNER: Curve = [1540.0, 4160.0, 7930.0];
/// Mode n is this power of n stronger than in a release from rest at a point. A nail that is moving as
/// it leaves makes it positive; one that is wide against a short string makes it negative.
pub(crate) const FLICK: Curve = [0.5, -0.2, -0.3];
/// The knock that the release gives the body, against the force of the pluck, in dB.
pub(crate) const KNOCK_LEVEL: Curve = [-6.7, -16.7, -28.6];
/// How long that knock lasts, in seconds.
pub(crate) const KNOCK_SECONDS: f32 = 0.00323;
/// The nail's click, against the force of the pluck, in dB.
pub(crate) const CLICK_LEVEL: Curve = [-12.6, -14.9, -16.0];
/// The middle of the click's spectrum, in Hz.
pub(crate) const CLICK_CENTRE: f32 = 3570.0;
/// The time constant of the click's decay, in seconds.
pub(crate) const CLICK_SECONDS: f32 = 0.00535;

/// How fast the bridges feed the string lengths beyond them, in nepers a second.
pub(crate) const AFTERLENGTH_COUPLING: f32 = 3.85;
pub(crate) const AFTERLENGTH_LOSS: LineLoss = LineLoss { steady: 1.92, treble: 9.88 };

/// The frequency of the first point of [`BODY_RADIATION`], in Hz.
pub(crate) const BODY_LOWEST: f32 = 62.5;
/// How well the body radiates, in dB, every half octave up to 16 kHz.
pub(crate) const BODY_RADIATION: [f32; 17] =
    [-23.1, -16.4, -13.3, -15.4, -13.6, -6.1, 2.9, 6.3, 4.7, 3.6, 4.0, 3.7, 4.2, 7.0, 7.1, 3.0, -2.6];
/// The typical Q of the body's modes at 100 Hz, 1 kHz and 10 kHz.
pub(crate) const BODY_Q: [f32; 3] = [21.9, 88.8, 62.5];
/// The share of the radiated power that comes through the modes. The rest leaves the board at once.
pub(crate) const BODY_MODAL_SHARE: f32 = 0.453;
/// Chooses one body from all those with these statistics.
pub(crate) const BODY_SEED: u64 = 1;
