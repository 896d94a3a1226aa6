//! This module seeds all random choices. Each note gets a seed from the Take, its part and its position in
//! the song, and makes all its choices from that seed. So a passage sounds the same wherever playback starts,
//! and keeps its phrasing in a new key.

use super::transport::Transport;
use crate::blocks::random::Random;
use crate::midi::CHANNELS;

/// Positions are rounded to this many steps a beat, because hosts may place one note a sample earlier or
/// later.
const STEPS_PER_BEAT: f64 = 24.0;
/// Positions are rounded up from this fraction of a step. It is not a half, so that no sequencer's tick lies
/// on the edge.
const ROUNDING_EDGE: f64 = 0.49;

/// A step lasts this many seconds at the slowest tempo. If a note comes to the same step later than that, the
/// song has looped, and the notes there are counted afresh.
const LONGEST_STEP_SECONDS: f32 = 0.125;

/// Each kind of choice draws from its own stream of random numbers, so that turning one knob leaves the other
/// choices alone. The variants' order is part of the seed, so changing it changes the sound.
#[derive(Clone, Copy)]
pub(crate) enum RandomStream {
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
    /// Derives a new seed, which gives unrelated random numbers for each `number`.
    pub(crate) fn with(self, number: u64) -> Self {
        Self(Random::new(self.0).bits() ^ number)
    }

    pub(crate) fn random(self, stream: RandomStream) -> Random {
        Random::new(self.with(stream as u64).0)
    }
}

/// Counts one part's notes, or its key switches, so that notes at one position get different seeds.
#[derive(Clone, Copy, Default)]
struct Counter {
    /// While the song plays, this is the latest note's rounded position.
    step: Option<i64>,
    /// The first note at that position came at this sample.
    sample: u64,
    /// This counts the notes at that position, or with no position all notes since the last reset.
    notes: u64,
}

/// Key switches are counted apart, so that adding one leaves the notes' choices alone.
pub(crate) struct Seeds {
    of_notes: [Counter; CHANNELS],
    of_key_switches: [Counter; CHANNELS],
    longest_step_samples: u64,
}

impl Seeds {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let longest_step_samples = (LONGEST_STEP_SECONDS * sample_rate) as u64;
        Self { of_notes: Default::default(), of_key_switches: Default::default(), longest_step_samples }
    }

    /// Returns the seed of a note that arrives at the sample `now`. `part` must be under [`CHANNELS`].
    pub(crate) fn next(
        &mut self,
        take: i32,
        part: usize,
        is_key_switch: bool,
        transport: &Transport,
        now: u64,
    ) -> Seed {
        let counters = if is_key_switch { &mut self.of_key_switches } else { &mut self.of_notes };
        let counter = &mut counters[part];
        let step =
            transport.playing_position().map(|beat| (beat * STEPS_PER_BEAT - ROUNDING_EDGE).ceil() as i64);
        let has_looped = step.is_some() && now > counter.sample + self.longest_step_samples;
        if step != counter.step || has_looped {
            *counter = Counter { step, sample: now, notes: 0 };
        }
        counter.notes += 1;
        Seed(take as u64).with(part as u64).with(step.unwrap_or(0) as u64).with(counter.notes)
    }
}
