//! The framework's note events in the instrument's terms.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use silkgourd_dsp::{Event, Expression, Notes};

/// The framework divides the wheel's 14-bit value by this.
const WHEEL_TOP: f32 = 16_383.0;

/// The most events in one block; later ones are dropped. A VST3 host's reset alone is 2,080.
pub const EVENT_CAPACITY: usize = 8192;

/// One block's events, each with its sample.
pub struct Inbox(Vec<(u32, Event)>);

impl Default for Inbox {
    fn default() -> Self {
        Self(Vec::with_capacity(EVENT_CAPACITY))
    }
}

impl Inbox {
    pub fn collect(&mut self, events: impl Iterator<Item = NoteEvent<()>>, is_vst3: bool) -> &[(u32, Event)] {
        self.0.clear();
        self.0.extend(
            events.filter_map(|event| Some((event.timing(), translate(event)?))).take(EVENT_CAPACITY),
        );
        if is_vst3 {
            crate::vst3::repair(&mut self.0);
        }
        &self.0
    }
}

fn translate(event: NoteEvent<()>) -> Option<Event> {
    let notes = |key: Key| Notes {
        channel: event.channel().as_ref().and_then(Channel::number),
        key: key.number(),
        id: event.voice_id().as_ref().and_then(VoiceID::id),
    };
    let expression = |key, kind, value| Event::Expression { notes: notes(key), kind, value };
    Some(match event {
        NoteEvent::NoteOn { key, velocity, .. } => {
            let Notes { channel, key, id } = notes(key);
            Event::NoteOn { channel: channel.unwrap_or(0), key: key?, id, velocity }
        }
        NoteEvent::NoteOff { key, .. } => Event::NoteOff(notes(key)),
        NoteEvent::Choke { key, .. } => Event::Choke(notes(key)),
        NoteEvent::PolyTuning { key, tuning, .. } => expression(key, Expression::Pitch, tuning),
        NoteEvent::PolyPressure { key, pressure, .. } => expression(key, Expression::Pressure, pressure),
        NoteEvent::PolyVibrato { key, vibrato, .. } => expression(key, Expression::Vibrato, vibrato),
        // The framework's VST3 wrapper swaps these two, so they have one meaning.
        NoteEvent::PolyBrightness { key, brightness: value, .. }
        | NoteEvent::PolyExpression { key, expression: value, .. } => {
            expression(key, Expression::Brightness, value)
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::wheel(channel, (value * WHEEL_TOP).round() as u16)
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::ChannelPressure { channel, pressure }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => Event::Control { channel, number: cc, value },
        _ => return None,
    })
}
