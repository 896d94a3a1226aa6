//! The Gyil's parameters.

use crate::control::param::{Group, PERCENT, Range, choice, patch};

choice! {
    /// Which bars there are.
    GyilScale {
        Chromatic = "Chromatic",
        Pentatonic = "G Pentatonic",
    }
}

patch! {
    /// Every setting of the Gyil, in the units that it displays.
    GyilPatch {
        Group::sound("Bars") => {
            hardness: f32 = 50.0, "Hardness", "%", PERCENT,
                "From a mallet wound with soft rubber to bare wood.";
            position: f32 = 44.0, "Position", "%", Range::Linear { min: 5.0, max: 50.0 },
                "Where the bar is struck: full in the middle, hollow over the cord near 22 %.";
            decay: f32 = 100.0, "Decay", "%", Range::Geometric { min: 25.0, max: 400.0 },
                "How long the bars ring.";
            gain: f32 = 0.0, "Gain", "dB", Range::Linear { min: -36.0, max: 12.0 },
                "The output level.";
        }
        Group::sound("Gourds") => {
            buzz: f32 = 50.0, "Buzz", "%", PERCENT,
                "How loud the membranes buzz.";
            asymmetry: f32 = 60.0, "Asymmetry", "%", PERCENT,
                "From a hollow buzz of odd harmonics to a full, reedy one.";
            variation: f32 = 50.0, "Variation", "%", PERCENT,
                "How much the buzz rasps, and changes from stroke to stroke.";
            bleed: f32 = 25.0, "Bleed", "%", PERCENT,
                "How much each bar drives the neighbouring gourds too.";
        }
        Group::setup("Tuning") => {
            scale: GyilScale = GyilScale::Chromatic, "Scale", "", GyilScale::RANGE,
                "A bar for every key, or the gyil's five to an octave, where a key plays the bar at or below it.";
        }
        Group::setup("MIDI") => {
            bend_range: i32 = 2, "Bend Range", "st", Range::Whole { min: 0, max: 24 },
                "How many semitones the pitch wheel bends.";
        }
        Group::sound("Bars") => {
            width: f32 = 90.0, "Width", "%", PERCENT,
                "How far the bars spread, from the bass on the left to the treble on the right.";
        }
        Group::setup("MIDI") => {
            mpe: bool = false, "MPE", "", Range::Switch,
                "For controllers that give each note its own channel, with channel 1 in charge.";
        }
        Group::setup("Tuning") => {
            mts_esp: bool = true, "MTS-ESP", "", Range::Switch,
                "Follows an MTS-ESP master in the project. Turn it off to use your own tuning.";
        }
        Group::setup("MIDI") => {
            velocity_curve: f32 = 0.0, "Velocity Curve", "%", Range::Linear { min: -100.0, max: 100.0 },
                "Turn it up if your keyboard needs a heavy hand, and down if it plays loud too easily.";
        }
    }
}
