//! Tells a host's zero from a player's pitch wheel.
//!
//! Some hosts write 0 to the wheel's hidden parameter when they stop, which is the very bottom of its range.
//! A player's wheel does not jump there while no key is down.

use silkgourd_dsp::Event;
use silkgourd_dsp::midi::controller::ALL_NOTES_OFF;

/// A wheel that comes from under this position is on its way down.
const HALF_DOWN: f32 = -0.5;

#[derive(Default)]
pub(super) struct Wheels {
    /// For each channel: one bit for each key that is down, and the wheel's last position.
    keys: [u128; 16],
    positions: [f32; 16],
}

impl Wheels {
    /// Takes a block's events, each with its sample.
    pub(super) fn centre_jumps(&mut self, events: &mut [(u32, Event)]) {
        for simultaneous in events.chunk_by_mut(|a, b| a.0 == b.0) {
            simultaneous.iter().for_each(|(_, event)| self.follow_keys(event));
            for (_, event) in simultaneous {
                if let Event::Wheel { channel, position } = event {
                    let channel = usize::from(*channel % 16);
                    if *position <= -1.0 && self.positions[channel] > HALF_DOWN && self.keys[channel] == 0 {
                        *position = 0.0;
                    }
                    self.positions[channel] = *position;
                }
            }
        }
    }

    fn follow_keys(&mut self, event: &Event) {
        match *event {
            Event::NoteOn { channel, key, .. } => self.keys[usize::from(channel % 16)] |= 1 << (key % 128),
            Event::Control { channel, number: ALL_NOTES_OFF.., .. } => {
                self.keys[usize::from(channel % 16)] = 0
            }
            Event::NoteOff(notes) => {
                for (keys, _) in self
                    .keys
                    .iter_mut()
                    .zip(0..)
                    .filter(|(_, own)| notes.channel.is_none_or(|named| named == *own))
                {
                    *keys &= notes.key.map_or(0, |key| !(1 << (key % 128)));
                }
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The wheel's position after these messages, each in a block of its own.
    fn position_after(messages: &[[u8; 3]]) -> f32 {
        let mut wheels = Wheels::default();
        for &message in messages {
            wheels.centre_jumps(&mut [(0, Event::from_midi(message).unwrap())]);
        }
        wheels.positions[0]
    }

    #[test]
    fn a_jump_to_the_bottom_counts_only_under_a_key_or_from_half_way_down() {
        let (on, off, bottom) = ([0x90, 60, 90], [0x80, 60, 0], [0xe0, 0, 0]);
        assert_eq!(position_after(&[on, off, bottom]), 0.0);
        assert_eq!(position_after(&[on, bottom]), -1.0);
        assert_eq!(position_after(&[[0xe0, 0, 20], bottom]), -1.0);
    }
}
