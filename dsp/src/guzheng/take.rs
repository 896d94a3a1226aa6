//! Where chance comes from. Each note gets a seed from the Take, its key and its position in the song, and makes all
//! its choices from that. So a passage sounds the same wherever playback starts.

use super::transport::Transport;
use crate::blocks::random::Random;

/// Positions are rounded to this many steps a beat, because hosts may place one note a sample earlier or later.
const STEPS_A_BEAT: f64 = 24.0;
/// They are rounded up from this fraction of a step. It is not a half, so that no sequencer's tick lies on the edge.
const ROUNDING_EDGE: f64 = 0.49;

/// What a note makes choices about. Each has its own random numbers, so that one knob leaves the others' alone.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    Stroke,
    Contact,
    Tremolo,
    Glissando,
    Vibrato,
    AddedVibrato,
    Slide,
    Ornament,
    Phrasing,
    GraceRun,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seed(u64);

impl Seed {
    /// An unrelated seed for each `number`.
    pub(crate) fn with(self, number: u64) -> Self {
        Self(Random::new(self.0).bits() ^ number)
    }

    pub(crate) fn random(self, choice: Choice) -> Random {
        Random::new(self.with(choice as u64).0)
    }
}

/// Without a position in the song, the count of notes since the last reset stands in for it.
#[derive(Default)]
pub(crate) struct Seeds {
    notes: u64,
    /// Key switches are counted apart, so that adding one leaves the notes' choices alone.
    key_switches: u64,
}

impl Seeds {
    /// The seed of a note that arrives now.
    pub(crate) fn next(&mut self, take: i32, key: u8, is_key_switch: bool, transport: &Transport) -> Seed {
        let seed = Seed(take as u64);
        if let Some(beat) = transport.playing_position() {
            let step = (beat * STEPS_A_BEAT - ROUNDING_EDGE).ceil() as i64;
            return seed.with(step as u64).with(key.into());
        }
        let count = if is_key_switch { &mut self.key_switches } else { &mut self.notes };
        *count += 1;
        seed.with(*count)
    }
}
