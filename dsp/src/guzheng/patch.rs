//! The Guzheng's parameters.

use crate::param::{Range, patch};

const PERCENT: Range = Range::Linear { min: 0.0, max: 100.0 };

patch! {
    /// Every setting of the Guzheng, in the units that it displays.
    GuzhengPatch {
        tension: f32 = 100.0, "Tension", "%", Range::Geometric { min: 50.0, max: 200.0 },
            "Slack strings twang and clang; taut ones are pure and bright. The pitch stays.";
        pluck_point: f32 = 100.0 / 7.0, "Pluck Point", "%", Range::Linear { min: 2.0, max: 50.0 },
            "Where the nail meets the string: thin near the end, round in the middle.";
        nail: f32 = 60.0, "Nail", "%", PERCENT,
            "From the flesh of a fingertip to a hard pick.";
        stiffness: f32 = 100.0, "Stiffness", "%", Range::Linear { min: 0.0, max: 400.0 },
            "Stretches the overtones, from silk through steel towards a bell.";
        decay: f32 = 100.0, "Decay", "%", Range::Geometric { min: 25.0, max: 400.0 },
            "How long the strings ring.";
        damping: f32 = 50.0, "Damping", "%", PERCENT,
            "How soon a note loses its sparkle.";
        body: f32 = 100.0, "Body", "%", PERCENT,
            "From the bare strings, as a pickup hears them, to the wooden box.";
        sympathy: f32 = 50.0, "Sympathy", "%", PERCENT,
            "How much the other strings answer each note.";
        room: f32 = 20.0, "Room", "%", PERCENT,
            "How much of a small hall is around the instrument.";
        humanize: f32 = 35.0, "Humanize", "%", PERCENT,
            "How much one pluck differs from the next. At 0 they are all alike.";
        octave: i32 = 0, "Octave", "", Range::Whole { min: -2, max: 2 },
            "Moves the keyboard by octaves, past both ends of the real instrument.";
        gain: f32 = 0.0, "Gain", "dB", Range::Linear { min: -36.0, max: 12.0 },
            "The output level.";
    }
}
