//! With Lookahead, the nail lands on a string before its note is due.

use super::controllers::Controllers;
use super::{Player, fingering};
use crate::Event;
use crate::blocks::random::Random;
use crate::control::faders::{CHANNELS, Faders};
use crate::guzheng::Technique;
use crate::guzheng::instrument::Instrument;
use crate::guzheng::plucking::Stroke;

/// In recorded performances the nail meets the string 30 to 120 ms before it lets go. In seconds.
const CONTACT_RANGE: [f32; 2] = [0.045, 0.095];
/// On a string that has just been plucked, it takes at most this share of the time between the two.
const MOST_OF_A_GAP: f32 = 0.3;
/// The keys that may share a string lie this far to each side.
const STRING_WIDTH: usize = 2;

/// More notes than this in one contact's time go untouched.
const MOST_TOUCHES: usize = 32;
const SEED: u64 = 9;

#[derive(Clone, Copy)]
struct Touch {
    /// The samples at which the nail lands and lets go.
    lands: u64,
    leaves: u64,
    channel: u8,
    key: u8,
    velocity: f32,
    /// The channel's gain when the note comes.
    gain: f32,
}

pub(crate) struct Foresight {
    touches: Vec<Touch>,
    /// As they will be once all that has arrived is due.
    faders: Faders,
    /// The sample at which each key was last struck.
    struck: [Option<u64>; 128],
    random: Random,
}

impl Foresight {
    pub(crate) fn prepare() -> Self {
        let touches = Vec::with_capacity(MOST_TOUCHES);
        Self { touches, faders: Faders::default(), struck: [None; 128], random: Random::new(SEED) }
    }

    pub(crate) fn reset(&mut self) {
        self.touches.clear();
        (self.faders, self.struck, self.random) = (Faders::default(), [None; 128], Random::new(SEED));
    }

    pub(crate) fn next_due(&self) -> Option<u64> {
        self.touches.iter().map(|touch| touch.lands).min()
    }
}

impl Player {
    /// Takes note of an event that will be handled `delay` samples from now.
    pub(crate) fn foresee(&mut self, event: Event, delay: u64) {
        let Foresight { touches, faders, struck, random } = &mut self.foresight;
        match event {
            Event::Control { channel, number, value: value @ 0.0..=1.0 } => {
                faders.set(usize::from(channel) % CHANNELS, number, value);
            }
            Event::NoteOn { channel, key: key @ ..128, velocity: velocity @ 0.0..=1.0, .. } if delay > 0 => {
                let (index, channel) = (usize::from(key), channel % CHANNELS as u8);
                let neighbours =
                    struck[index.saturating_sub(STRING_WIDTH)..].iter().take(2 * STRING_WIDTH + 1);
                let gap = neighbours.flatten().max().map_or(f32::MAX, |last| (self.now - last) as f32);
                struck[index] = Some(self.now);
                let [shortest, longest] = CONTACT_RANGE;
                let stray = super::unsteadiness(&self.patch) * random.signed();
                let seconds = 0.5 * (shortest + longest + stray * (longest - shortest));
                let contact = ((seconds * self.sample_rate).min(MOST_OF_A_GAP * gap) as u64).min(delay);
                if contact > 0 && touches.len() < MOST_TOUCHES {
                    let (leaves, gain) =
                        (self.now + delay, faders.gain(channel.into(), self.controllers.master));
                    touches.push(Touch { lands: leaves - contact, leaves, channel, key, velocity, gain });
                }
            }
            _ => {}
        }
    }

    pub(super) fn land_foreseen_nails(&mut self, instrument: &mut Instrument) {
        while let Some(index) = self.foresight.touches.iter().position(|touch| touch.lands <= self.now) {
            let Touch { leaves, channel, key, velocity, gain, .. } = self.foresight.touches.remove(index);
            let is_switch = self.is_switch(key);
            // These notes will be plucked later than their keys, or not at all.
            let is_held = self.held_channels() >> channel & 1 == 1;
            let is_elsewhere = self.technique() == Technique::LeadIn || self.patch.legato && is_held;
            let Some(pitch) = self.pitch_of(channel, key).filter(|_| !is_switch && !is_elsewhere) else {
                continue;
            };
            let pitch = instrument.strings.playable(pitch);
            let string =
                fingering::string_for(pitch, Some(channel), &self.notes, &instrument.strings, self.now);
            self.count_as_playing(channel.into());
            let Controllers { faders, master, .. } = &self.controllers;
            let force = (gain / faders.gain(channel.into(), *master)).min(1.0);
            let gains = faders.share(channel.into(), *master);
            let seconds = leaves.saturating_sub(self.now) as f32 / self.sample_rate;
            instrument.touch(string, pitch, &Stroke { force, gains, ..Stroke::plain(velocity) }, seconds);
        }
    }
}
