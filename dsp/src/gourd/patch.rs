//! The Gyil Gourd's parameters. Those of the membranes and the gourds follow Godlovitch et al., table 2.

use crate::control::param::{Group, PERCENT, Range, choice, patch};

choice! {
    /// How the membranes are heard.
    GourdModel {
        Natural = "Natural",
        Paper = "Paper",
    }
}

choice! {
    /// What a membrane does past its threshold.
    Shape {
        Clip = "Clip",
        Fold = "Fold",
        FoldThenClip = "Fold + Clip",
    }
}

choice! {
    /// How many gourds there are.
    Arrangement {
        Single = "One Gourd",
        Row = "Row",
    }
}

patch! {
    /// Every setting of the Gyil Gourd, in the units that it displays.
    GourdPatch {
        Group::sound("Buzz") => {
            buzz: f32 = 50.0, "Buzz", "%", PERCENT,
                "How loud the membranes buzz.";
            asymmetry: f32 = 60.0, "Asymmetry", "%", PERCENT,
                "From a hollow buzz of odd harmonics to a full, reedy one.";
            variation: f32 = 50.0, "Variation", "%", PERCENT,
                "How much the buzz rasps, and changes from stroke to stroke.";
            mix: f32 = 100.0, "Mix", "%", PERCENT,
                "From the untouched track to the whole effect.";
            output: f32 = 0.0, "Output", "dB", Range::Linear { min: -24.0, max: 12.0 },
                "The output level.";
        }
        Group::setup("Input") => {
            sensitivity: f32 = 0.0, "Sensitivity", "dB", Range::Linear { min: -24.0, max: 36.0 },
                "Raise it to make softer strokes buzz. Without Auto Level, 0 suits peaks near -12 dBFS.";
            learn: bool = false, "Learn", "", Range::Switch,
                "Without Auto Level, sets the sensitivity from the loudest stroke that is played while it is on.";
            bypass: bool = false, "Bypass", "", Range::Switch,
                "Lets the track through untouched.";
        }
        Group::sound("Membranes") => {
            model: GourdModel = GourdModel::Natural, "Model", "", GourdModel::RANGE,
                "Membranes that radiate as real ones do, or the darker ones of the published model.";
            shape: Shape = Shape::FoldThenClip, "Shape", "", Shape::RANGE,
                "Whether a membrane that is pushed too far stops, crinkles back, or does both.";
            membranes: i32 = 3, "Membranes", "", Range::Whole { min: 1, max: 5 },
                "How many holes in each gourd are covered. They drop out one by one.";
            age: f32 = 55.0, "Age", "%", Range::Linear { min: 1.0, max: 100.0 },
                "Older membranes need a harder stroke, and stop sooner.";
            similarity: f32 = 50.0, "Similarity", "%", Range::Linear { min: 20.0, max: 100.0 },
                "Alike membranes stop together; unlike ones leave a long, thinning tail.";
            membrane_level: f32 = 50.0, "Membrane Level", "%", PERCENT,
                "How much of the membranes is heard directly.";
        }
        Group::sound("Gourds") => {
            arrangement: Arrangement = Arrangement::Row, "Arrangement", "", Arrangement::RANGE,
                "One gourd for all the notes, or a row in which each note has its own.";
            resonance: f32 = 400.0, "Resonance", "Hz", Range::Geometric { min: 16.0, max: 10_000.0 },
                "The pitch of the gourd, or of the middle of the row. Lower is larger.";
            mouth: f32 = 2.0, "Mouth", "Q", Range::Geometric { min: 0.4, max: 10.0 },
                "Turn it up for a narrower mouth, which rings longer and answers fewer notes.";
            feedback: f32 = 30.0, "Feedback", "%", Range::Linear { min: 0.0, max: 95.0 },
                "How much the membranes push back into the gourd.";
            bleed: f32 = 25.0, "Bleed", "%", PERCENT,
                "How much each note in a row drives the other notes' gourds too, which roughens chords.";
            bar_level: f32 = 85.0, "Bar Level", "%", PERCENT,
                "How much of the track itself is heard.";
            gourd_level: f32 = 20.0, "Gourd Level", "%", PERCENT,
                "How much is heard from the gourds' mouths.";
        }
        Group::sound("Buzz") => {
            sustain: f32 = 40.0, "Sustain", "%", PERCENT,
                "How long each stroke buzzes while its bar rings on. At 100 %, for as long as it is loud enough.";
        }
        Group::setup("Input") => {
            auto_level: bool = true, "Auto Level", "", Range::Switch,
                "Follows the loudest strokes slowly, so that they buzz at any track level and soft ones stay clean.";
        }
    }
}
