//! With Lookahead, the nail lands on a string before its note is due.

use std::ops::Range;

use super::fingering;
use crate::Event;
use crate::guzheng::Technique;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::left_hand::slide;
use crate::guzheng::player::melody::Onset;
use crate::guzheng::player::mix;
use crate::guzheng::player::note::Note;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::take::{Choice, Seed};
use crate::midi::faders::Faders;
use crate::midi::{CHANNELS, KEYS};

/// The nail rests on the string for this many seconds. In recorded performances it does for 30 to 120 ms.
const CONTACT_SECONDS: Range<f32> = 0.045..0.095;
/// On a string that has just been plucked, it takes at most this fraction of the time between the two.
const MOST_OF_A_GAP: f32 = 0.3;
/// The keys that may share a string lie this far to each side.
const STRING_WIDTH: usize = 2;

/// More notes than this in one contact's time go untouched.
const MOST_TOUCHES: usize = 32;

#[derive(Clone, Copy)]
struct Touch {
    /// The samples at which the nail lands and lets go.
    lands: u64,
    leaves: u64,
    channel: u8,
    key: u8,
    velocity: f32,
    seed: Seed,
    /// The channel's gain when the note comes.
    gain: f32,
}

pub(super) struct Foresight {
    touches: Vec<Touch>,
    /// The faders as they will be once all that has arrived is due.
    faders: [Faders; CHANNELS],
    /// The sample at which each key was last struck.
    struck: [Option<u64>; KEYS],
}

impl Foresight {
    pub(super) fn prepare() -> Self {
        let touches = Vec::with_capacity(MOST_TOUCHES);
        Self { touches, faders: Default::default(), struck: [None; KEYS] }
    }

    pub(super) fn reset(&mut self) {
        self.touches.clear();
        self.faders = Default::default();
        self.struck = [None; KEYS];
    }

    pub(super) fn next_landing(&self) -> Option<u64> {
        self.touches.iter().map(|touch| touch.lands).min()
    }

    /// Takes note of an event that will be handled `delay` samples from now.
    pub(super) fn foresee(&mut self, event: Event, seed: Seed, delay: u64, context: &Context) {
        match event {
            Event::Control { channel, number, value } => self.faders[usize::from(channel)].set(number, value),
            Event::NoteOn { channel, key, velocity, .. } if delay > 0 && usize::from(key) < KEYS => {
                let seed = context.seed_of_part(seed, channel);
                let contact = self.contact_samples(key.into(), seed, context).min(delay);
                if contact > 0 && self.touches.len() < MOST_TOUCHES {
                    let leaves = context.clock.now() + delay;
                    let gain = self.faders[context.channels.fader_channel(channel.into())].fader().gain;
                    self.touches.push(Touch {
                        lands: leaves - contact,
                        leaves,
                        channel,
                        key,
                        velocity,
                        seed,
                        gain,
                    });
                }
            }
            _ => {}
        }
    }

    /// Counts a stroke of `key`, and returns the samples for which the nail would rest on its string.
    fn contact_samples(&mut self, key: usize, seed: Seed, context: &Context) -> u64 {
        let now = context.clock.now();
        let neighbours = self.struck[key.saturating_sub(STRING_WIDTH)..].iter().take(2 * STRING_WIDTH + 1);
        let gap = neighbours.flatten().max().map_or(f32::MAX, |last| (now - last) as f32);
        self.struck[key] = Some(now);
        let Range { start: shortest, end: longest } = CONTACT_SECONDS;
        let stray = context.unsteadiness() * seed.random(Choice::Contact).signed();
        let seconds = 0.5 * (shortest + longest + stray * (longest - shortest));
        (seconds * context.clock.sample_rate()).min(MOST_OF_A_GAP * gap) as u64
    }

    pub(super) fn land_due_nails(
        &mut self,
        notes: &[Note],
        technique: Technique,
        context: &mut Context,
        instrument: &mut Instrument,
    ) {
        let now = context.clock.now();
        while let Some(index) = self.touches.iter().position(|touch| touch.lands <= now) {
            let Touch { leaves, channel, key, velocity, seed, gain, .. } = self.touches.remove(index);
            let is_held = notes.iter().any(|note| note.is_fingered() && note.name.channel == Some(channel));
            // These notes will be plucked later than their keys, or not at all.
            if context.patch.is_key_switch(key)
                || technique == Technique::LeadIn
                || context.patch.legato && is_held
            {
                continue;
            }
            let Some(pitch) = context.pitch_of(channel, key) else { continue };
            let pitch = instrument.playable_pitch(pitch);
            // A lone note's serial number is not known yet, and any will do.
            let onset = Onset { sample: leaves, pitch, velocity, single_note: Some(0), is_slid: false };
            let place = context.place_of(channel.into(), &onset);
            if technique == Technique::Pluck && slide::choose(&onset, &place, seed, context).is_some() {
                continue;
            }
            let string = fingering::string_for(pitch, channel.into(), notes, context, instrument);
            context.channels.count_as_playing(channel.into());
            let force = (gain / context.channels.faders(channel.into()).fader().gain).min(1.0);
            let gains = mix::note_gains(&context.channels, channel.into());
            let seconds = leaves.saturating_sub(now) as f32 / context.clock.sample_rate();
            instrument.touch(
                string,
                pitch,
                &Stroke { force, gains, seed, ..Stroke::plain(velocity) },
                seconds,
            );
        }
    }
}
