//! This module declares the Guzheng's parameters.

use crate::control::param::{Group, PERCENT, Range, choice, patch};

/// The Key parameter shows these names. Its value counts semitones from C.
pub(super) const KEYS: &[&str] = &["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];

choice! {
    /// Chooses what the right hand does with a key. The key switches from 24 up come in this order.
    Technique {
        Pluck = "Pluck",
        Harmonic = "Harmonic",
        Tremolo = "Tremolo",
        LeadIn = "Lead-in",
        GlissandoUp = "Glissando Up",
        GlissandoDown = "Glissando Down",
    }
}

choice! {
    /// Chooses the note value between the strokes of a tremolo. `Free` follows Tremolo Rate instead.
    TremoloSync {
        Free = "Free",
        Sixteenth = "1/16",
        SixteenthTriplet = "1/16 Triplet",
        ThirtySecond = "1/32",
        ThirtySecondTriplet = "1/32 Triplet",
    }
}

choice! {
    /// Chooses how the twelve notes of an octave are tuned.
    Temperament {
        Equal = "Equal",
        Pythagorean = "Pythagorean",
    }
}

choice! {
    /// Chooses which pitch each key plays.
    Layout {
        Chromatic = "Chromatic",
        WhiteKeys = "White Keys",
    }
}

patch! {
    /// Holds every setting of the Guzheng, in the units that its window displays.
    GuzhengPatch {
        Group::sound("String") => {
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
            humanize: f32 = 35.0, "Humanize", "%", PERCENT,
                "How much one pluck differs from the next. At 0 they are all alike.";
            release: f32 = 0.0, "Release", "%", PERCENT,
                "How firmly a string is damped when its key comes up. At 0 it rings on.";
            octave: i32 = 0, "Octave", "", Range::Whole { min: -2, max: 2 },
                "Moves the keyboard by octaves, past both ends of the real instrument.";
        }
        Group::sound("Body") => {
            body: f32 = 100.0, "Body", "%", PERCENT,
                "From the bare strings, as a pickup hears them, to the wooden box.";
            sympathy: f32 = 50.0, "Sympathy", "%", PERCENT,
                "How much the other strings answer each note.";
            room: f32 = 20.0, "Room", "%", PERCENT,
                "How much of a small hall is around the instrument.";
            buzz: f32 = 0.0, "Buzz", "%", PERCENT,
                "Hangs the gyil's buzzing gourds under the body.";
            asymmetry: f32 = 60.0, "Asymmetry", "%", PERCENT,
                "From a hollow buzz to a full, reedy one. Heard once Buzz is up.";
            tone: f32 = 0.0, "Tone", "%", Range::Linear { min: -100.0, max: 100.0 },
                "Warm to bright: moves the sound's centre of gravity by this share of an octave.";
            gain: f32 = 0.0, "Gain", "dB", Range::Linear { min: -36.0, max: 12.0 },
                "The output level.";
        }
        Group::sound("Playing") => {
            technique: Technique = Technique::Pluck, "Technique", "", Technique::RANGE,
                "What the right hand does with each key, until a key switch says otherwise.";
            tremolo_rate: f32 = 11.6, "Tremolo Rate", "Hz", Range::Linear { min: 5.0, max: 20.0 },
                "Strokes a second, when the tremolo is not tied to the tempo.";
            tremolo_sync: TremoloSync = TremoloSync::Free, "Tremolo Sync", "", TremoloSync::RANGE,
                "Ties the tremolo's strokes to the song's tempo.";
            glissando_speed: f32 = 100.0, "Glissando Speed", "%", Range::Geometric { min: 50.0, max: 200.0 },
                "How fast the hand sweeps across the strings.";
            vibrato_depth: f32 = 45.0, "Vibrato Depth", "cents", Range::Linear { min: 10.0, max: 150.0 },
                "How far the vibrato presses up, from its key switch or with the mod wheel half way.";
            roll: f32 = 0.0, "Chord Roll", "ms", Range::Linear { min: 0.0, max: 150.0 },
                "Spreads a chord from the bottom up, with this long between its notes.";
            octaves_below: i32 = 0, "Octaves Below", "", Range::Whole { min: 0, max: 4 },
                "Doubles each note in this many octaves below it.";
            octaves_above: i32 = 0, "Octaves Above", "", Range::Whole { min: 0, max: 4 },
                "Doubles each note in this many octaves above it.";
            legato: bool = false, "Legato", "", Range::Switch,
                "An overlapping note up to three semitones away is pressed to, not plucked.";
        }
        Group::setup("Tuning") => {
            key: i32 = 2, "Key", "", Range::Choice(KEYS),
                "Moves the bridges to this major pentatonic scale. Sympathy and glissandi follow.";
            reference: f32 = 440.0, "A4", "Hz", Range::Linear { min: 415.0, max: 466.0 },
                "The pitch of the A above middle C.";
            temperament: Temperament = Temperament::Equal, "Temperament", "", Temperament::RANGE,
                "Equal semitones, or the pure fifths of traditional tuning.";
        }
        Group::setup("MIDI") => {
            layout: Layout = Layout::Chromatic, "Layout", "", Layout::RANGE,
                "Keys play their own notes, or the white keys play one string after another.";
            key_switches: bool = true, "Key Switches", "", Range::Switch,
                "Keys 21 to 35 choose techniques. Turn it off and they play notes.";
            bend_range: i32 = 2, "Bend Range", "st", Range::Whole { min: 0, max: 24 },
                "How many semitones the pitch wheel bends.";
            pressure_range: f32 = 1.0, "Pressure Range", "st", Range::Linear { min: 0.0, max: 3.0 },
                "How many semitones full aftertouch presses a string up.";
            mpe: bool = false, "MPE", "", Range::Switch,
                "For controllers that give each note its own channel, with channel 1 in charge.";
        }
        // Some hosts store automation by index, so later parameters go at the end, whatever their group.
        Group::sound("Playing") => {
            left_hand: f32 = 0.0, "Left Hand", "%", PERCENT,
                "Adds a player's vibrato and slides to plain notes.";
        }
        Group::fixed("MIDI") => {
            lookahead: f32 = 0.0, "Lookahead", "ms", Range::Linear { min: 0.0, max: 100.0 },
                "Lets the nail land on the string before each note. It adds this much latency, so leave it at 0 to play live.";
        }
        Group::sound("Body") => {
            distance: f32 = 40.0, "Distance", "%", PERCENT,
                "From close microphones to a seat in the hall: wetter and wider, and as loud. Heard once Room is up.";
        }
        Group::setup("Tuning") => {
            mts_esp: bool = true, "MTS-ESP", "", Range::Switch,
                "Follows an MTS-ESP master in the project. Turn it off to use your own tuning.";
        }
        Group::setup("Playing") => {
            take: i32 = 1, "Take", "", Range::Whole { min: 1, max: 99 },
                "Another performance of the same notes, by Humanize and both hands. Two takes double-track.";
        }
        Group::setup("MIDI") => {
            velocity_curve: f32 = 0.0, "Velocity Curve", "%", Range::Linear { min: -100.0, max: 100.0 },
                "Turn it up if your keyboard needs a heavy hand, and down if it plays loud too easily.";
        }
        Group::sound("Playing") => {
            vibrato_rate: f32 = 7.0, "Vibrato Rate", "Hz", Range::Linear { min: 4.0, max: 11.0 },
                "How many times a second the left hand shakes a string.";
            right_hand: f32 = 0.0, "Right Hand", "%", PERCENT,
                "Adds a player's accents, octaves, grace notes and tremolo to a plain melody.";
        }
    }
}
