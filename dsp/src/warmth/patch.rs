//! Warmth's parameters.

use crate::control::param::{Group, PERCENT, Range, choice, patch};

choice! {
    /// How the centroid is moved.
    WarmthModel {
        Measured = "Measured",
        Paper = "Paper",
    }
}

choice! {
    /// What the centroid is measured over.
    Follow {
        Track = "Track",
        Hold = "Hold",
        Note = "Note",
    }
}

patch! {
    /// Every setting of Warmth, in the units that it displays.
    WarmthPatch {
        Group::sound("Tone") => {
            tone: f32 = 0.0, "Tone", "%", Range::Linear { min: -100.0, max: 100.0 },
                "Warm to bright: moves the sound's centre of gravity by this share of an octave.";
            harmonics: f32 = 30.0, "Harmonics", "%", PERCENT,
                "How much of the brightening comes from newly made overtones.";
            match_loudness: bool = true, "Match Loudness", "", Range::Switch,
                "Keeps the track as loud as it was, whatever the tone.";
            model: WarmthModel = WarmthModel::Measured, "Model", "", WarmthModel::RANGE,
                "Measured is clean, and neutral at 0. Paper is the model as it was published, which distorts.";
            mix: f32 = 100.0, "Mix", "%", PERCENT,
                "From the untouched track to the whole effect.";
            output: f32 = 0.0, "Output", "dB", Range::Linear { min: -24.0, max: 12.0 },
                "The output level.";
        }
        Group::setup("Host") => {
            bypass: bool = false, "Bypass", "", Range::Switch,
                "Lets the track through untouched.";
        }
        Group::sound("Tone") => {
            follow: Follow = Follow::Track, "Follow", "", Follow::RANGE,
                "Track learns the whole track and stays steady, Hold keeps what it has learned, and Note reshapes each note.";
        }
    }
}
