//! The context holds what all of the player reads: the patch, the tuning, the time, MIDI's controllers and
//! the melody so far.

use super::clock::Clock;
use super::melody::{Melody, Onset, PlaceInMelody};
use super::tuning::KeyTuning;
use crate::Notes;
use crate::guzheng::GuzhengPatch;
use crate::midi::CHANNELS;
use crate::midi::channels::Channels;

pub(super) struct Context {
    pub patch: GuzhengPatch,
    pub tuning: Box<KeyTuning>,
    pub clock: Clock,
    pub channels: Channels,
    /// Each part has its own melody, at the index that [`Self::part_of`] gives.
    pub melodies: Box<[Melody; CHANNELS]>,
}

impl Context {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let patch = GuzhengPatch::default();
        Self {
            patch,
            tuning: Box::new(KeyTuning::new(&patch, &Default::default(), &Default::default())),
            clock: Clock::prepare(sample_rate),
            channels: Channels::new(patch.midi_settings()),
            melodies: Box::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.clock.reset();
        self.channels = self.channels.at_rest();
    }

    pub(super) fn forget_melodies(&mut self) {
        self.melodies.fill(Melody::default());
    }

    /// Adds a slurred note to its part's melody. That is a note reached with no pluck, by Legato or by a
    /// return to a held key.
    pub(super) fn add_slur(&mut self, name: Notes, pitch: f32, velocity: f32) {
        let channel = name.channel.map_or(0, usize::from);
        let single_note = Some(self.channels.latest_note(channel));
        let onset = Onset { sample: self.clock.now(), pitch, velocity, single_note, is_slid: true };
        let place = self.place_of(channel, &onset);
        self.melodies[self.part_of(channel)].add(onset, &place);
    }

    /// Returns the place that a note on `channel` would have in its part's melody, if it came next.
    pub(super) fn place_of(&self, channel: usize, onset: &Onset) -> PlaceInMelody {
        self.melodies[self.part_of(channel)].place_of(onset, &self.clock)
    }

    /// Returns the pitch that a key plays, in MIDI keys, or `None` if the tuning leaves the key silent.
    pub(super) fn pitch_of(&self, channel: u8, key: u8) -> Option<f32> {
        let transposition = 12.0 * self.patch.octave as f32 + self.channels[channel.into()].transposition();
        Some(self.tuning.key_pitch(channel.into(), key, &self.channels)? + transposition)
    }

    /// Returns the part that the notes of `channel` belong to. An MPE zone is one part, and otherwise each
    /// channel is.
    pub(super) fn part_of(&self, channel: usize) -> usize {
        self.channels.fader_channel(channel)
    }

    /// Returns a factor from 0 to 1 for the random scatter of tremolos, glissandi, ornaments and the nail's
    /// contact. A hand in fast motion strays more than one that places a single note, so the factor rises
    /// faster than Humanize does.
    pub(super) fn unsteadiness(&self) -> f32 {
        (0.01 * self.patch.humanize).sqrt()
    }
}
