//! The 21 strings as they are made: their lengths and gauges, and the physics that follows from them.

use std::f32::consts::PI;

use crate::blocks::curve::interpolate;
use crate::blocks::units::{hz_from_pitch, lerp, ratio_from_semitones};

/// A guzheng has this many strings.
pub const OPEN_STRINGS: usize = 21;

/// The standard tuning, D major pentatonic, in MIDI keys. Tables here run from the bass up, the reverse
/// of a player's numbering.
pub(crate) const STANDARD_KEYS: [u8; OPEN_STRINGS] =
    [38, 40, 42, 45, 47, 50, 52, 54, 57, 59, 62, 64, 66, 69, 71, 74, 76, 78, 81, 83, 86];

/// Vibrating lengths in that tuning, in metres, measured by the author of Guzheng Alive.
const LENGTHS: [f32; OPEN_STRINGS] = [
    0.88, 0.83, 0.78, 0.70, 0.66, 0.60, 0.57, 0.54, 0.49, 0.46, 0.42, 0.395, 0.37, 0.33, 0.31, 0.27, 0.25,
    0.23, 0.20, 0.18, 0.15,
];

/// Outer diameters of a Dunhuang set, in millimetres, from the same source.
const DIAMETERS: [f32; OPEN_STRINGS] = [
    2.007, 1.88, 1.753, 1.638, 1.499, 1.499, 1.295, 1.219, 1.143, 1.041, 0.889, 0.889, 0.838, 0.787, 0.699,
    0.699, 0.61, 0.559, 0.559, 0.483, 0.483,
];

/// The mean density of the thickest and the thinnest string in kg/m³, from 15 g/m and 0.54 g/m: both
/// are steel wound with nylon, and the bass has copper between.
const DENSITIES: [f32; 2] = [4740.0, 2950.0];

/// Only the steel core resists bending and stretching. Its diameter is taken as this factor times the
/// outer diameter to this power, in millimetres, which gives the recordings' inharmonicity.
const CORE_FACTOR: f32 = 0.46;
const CORE_POWER: f32 = 0.64;

/// Young's modulus of steel, in pascals.
const STEEL_MODULUS: f32 = 2e11;

/// The hardest pluck's force is this fraction of the tension. It draws a bass string about 2.5 mm aside.
const HARDEST_PLUCK: f32 = 0.028;

/// A real string bears a press of about this many semitones. A wider bend keeps the inharmonicity and the
/// tension modulation that the string has at this limit.
const HARDEST_PRESS: f32 = 4.0;

/// The lowest and the highest string are this long from nut to nut, in metres. Both are estimates for a 164
/// cm body.
const BASS_SPAN: f32 = 1.43;
const TREBLE_SPAN: f32 = 0.93;

/// However far a bridge is slid, this many metres of string remain beyond it, which the left hand needs.
const SHORTEST_AFTERLENGTH: f32 = 0.3;

/// A bridge can be slid this many semitones either way; further than that, the string is rescaled.
pub(crate) const BRIDGE_TRAVEL: f32 = 7.0;

/// The dimensions and the tension of one tuned string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wire {
    /// The vibrating length, from the nut to the bridge, in metres.
    pub length: f32,
    /// The tension, in newtons.
    tension: f32,
    /// The diameter of the steel core, in metres.
    core_diameter: f32,
}

impl Wire {
    /// Returns the wire at `place`, a fractional index into the tables, with its bridge set for `open_pitch`
    /// at `tension` times the usual tension.
    pub(crate) fn new(place: f32, open_pitch: f32, tension: f32) -> Self {
        let standard_pitch = interpolate(&STANDARD_KEYS.map(f32::from), place);
        let length = interpolate(&LENGTHS, place);
        let diameter = interpolate(&DIAMETERS, place);
        let mass_per_metre =
            interpolate(&DENSITIES, fraction_across(place)) * PI / 4.0 * (1e-3 * diameter).powi(2);
        let bridge_semitones = (open_pitch - standard_pitch).clamp(-BRIDGE_TRAVEL, BRIDGE_TRAVEL);
        Self {
            length: length * tension.sqrt() / ratio_from_semitones(bridge_semitones),
            tension: tension * mass_per_metre * (2.0 * length * hz_from_pitch(standard_pitch)).powi(2),
            core_diameter: 1e-3 * CORE_FACTOR * diameter.powf(CORE_POWER),
        }
    }

    /// Returns the same wire pressed beyond its bridge until it has risen by `semitones`.
    pub(crate) fn pressed(self, semitones: f32) -> Self {
        Self {
            tension: self.tension
                * ratio_from_semitones(2.0 * semitones.clamp(-HARDEST_PRESS, HARDEST_PRESS)),
            ..self
        }
    }

    /// Returns the inharmonicity coefficient B, where partial n lies at `n f0 sqrt(1 + B n²)`.
    pub(crate) fn inharmonicity(self) -> f32 {
        PI.powi(3) * STEEL_MODULUS * self.core_diameter.powi(4) / (64.0 * self.tension * self.length.powi(2))
    }

    /// Returns the fraction by which the frequency rises for a wave whose mean square is 1, in units of the
    /// hardest pluck. Tension grows by E A / 2 times the mean square slope, and frequency by half as large a
    /// fraction. `tension` is as in [`Self::new`]. A tighter string is longer, and a hand draws it no further
    /// aside, so its slope is less.
    pub(crate) fn tension_modulation(self, tension: f32) -> f32 {
        let area = PI / 4.0 * self.core_diameter.powi(2);
        STEEL_MODULUS * area / (4.0 * self.tension) * HARDEST_PLUCK.powi(2) / tension
    }
}

/// Converts a `place` in the tables to a fraction, from 0 at the lowest string to 1 at the highest.
pub(crate) fn fraction_across(place: f32) -> f32 {
    place / (OPEN_STRINGS - 1) as f32
}

/// Returns the fractional index into the tables of a string for `pitch`. There are five strings to an octave.
pub(crate) fn place_of(pitch: f32) -> f32 {
    ((pitch - f32::from(STANDARD_KEYS[0])) * 5.0 / 12.0).clamp(0.0, (OPEN_STRINGS - 1) as f32)
}

/// Returns a string's whole length from nut to nut, in metres.
pub(crate) fn span(string: usize) -> f32 {
    lerp(BASS_SPAN, TREBLE_SPAN, fraction_across(string as f32))
}

/// Returns the period in seconds of the length beyond an open string's bridge, which has the string's wave
/// speed. `tension` is as in [`Wire::new`].
pub(crate) fn afterlength_period(string: usize, open_pitch: f32, tension: f32) -> f32 {
    let length = Wire::new(string as f32, open_pitch, tension).length;
    (span(string) - length).max(SHORTEST_AFTERLENGTH) / (length * hz_from_pitch(open_pitch))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tensions_are_those_calculated_for_real_strings() {
        for (place, newtons) in [(0, 255.0), (19, 69.0)] {
            let wire = Wire::new(place as f32, f32::from(STANDARD_KEYS[place]), 1.0);
            assert!((wire.tension / newtons - 1.0).abs() < 0.05, "{wire:?}");
        }
    }
}
