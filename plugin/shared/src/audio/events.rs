//! CLAP's note events, as nice-plug passes them on, in the instrument's terms.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use silkgourd_dsp::{Event, Expression, Notes};

/// The wheel's 14-bit value arrives divided by this.
const WHEEL_TOP: f32 = 16_383.0;

/// A VST3 block holds at most this many events, and later ones are dropped. A host's reset alone sends 2,080.
pub const EVENT_CAPACITY: usize = 8192;

/// Makes a pitch wheel's event from a `value` of 0 to 1.
pub(crate) fn wheel(channel: u8, value: f32) -> Event {
    Event::wheel(channel, (value * WHEEL_TOP).round() as u16)
}

/// Returns `None` for an event that the instruments have no use for.
pub(crate) fn translate(event: NoteEvent<()>) -> Option<Event> {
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
        NoteEvent::PolyVolume { key, gain, .. } => expression(key, Expression::Volume, gain),
        NoteEvent::PolyPan { key, pan, .. } => expression(key, Expression::Pan, pan),
        NoteEvent::PolyBrightness { key, brightness: value, .. }
        | NoteEvent::PolyExpression { key, expression: value, .. } => {
            expression(key, Expression::Brightness, value)
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => wheel(channel, value),
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::ChannelPressure { channel, pressure }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => Event::Control { channel, number: cc, value },
        _ => return None,
    })
}
