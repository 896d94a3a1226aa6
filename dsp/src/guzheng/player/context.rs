//! What every part of the player reads: the patch, the tuning, the time and MIDI's controllers.

use super::clock::Clock;
use super::techniques::key_switch_name;
use super::tuning::KeyTuning;
use crate::guzheng::GuzhengPatch;
use crate::midi::channels::Channels;

pub(super) struct Context {
    pub patch: GuzhengPatch,
    pub tuning: Box<KeyTuning>,
    pub clock: Clock,
    pub channels: Channels,
}

impl Context {
    pub(super) fn prepare(sample_rate: f32) -> Self {
        let patch = GuzhengPatch::default();
        Self {
            patch,
            tuning: Box::new(KeyTuning::new(&patch, &Default::default(), &Default::default())),
            clock: Clock::prepare(sample_rate),
            channels: Channels::new(patch.midi_settings()),
        }
    }

    pub(super) fn reset(&mut self) {
        self.clock.reset();
        self.channels = self.channels.at_rest();
    }

    pub(super) fn is_key_switch(&self, key: u8) -> bool {
        self.patch.key_switches && key_switch_name(key).is_some()
    }

    /// The pitch that a key plays, in MIDI keys. `None` if its tuning leaves it silent.
    pub(super) fn pitch_of(&self, channel: u8, key: u8) -> Option<f32> {
        let transposition = 12.0 * self.patch.octave as f32 + self.channels[channel.into()].transposition();
        Some(self.tuning.key_pitch(channel.into(), key, &self.channels)? + transposition)
    }

    /// Scales the chance in a tremolo or a glissando, from 0 to 1. A hand in fast motion strays more than one that
    /// places a single note, so this rises faster than Humanize does.
    pub(super) fn unsteadiness(&self) -> f32 {
        (0.01 * self.patch.humanize).sqrt()
    }
}
