//! The framework's note events in the instrument's terms.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use silkgourd_dsp::{Event, Expression, Notes};

/// The framework divides the wheel's 14-bit value by this.
const WHEEL_TOP: f32 = 16_383.0;

/// The most events in one block; later ones are dropped. A VST3 host's reset alone is 2,080.
pub const EVENT_CAPACITY: usize = 8192;

/// So many controllers going to one value at once is no player's doing.
const HOST_FLOOD: usize = 16;
const RESET_CONTROLLERS: u8 = 121;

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
            drop_read_back(&mut self.0);
            self.0.chunk_by_mut(|a, b| a.0 == b.0).for_each(undo_host_reset);
        }
        &self.0
    }
}

/// VST3 carries MIDI controllers as hidden parameters, and the framework answers 0.5 when a host asks for
/// one's value. Ardour asks after loading a project and sends the answers back, which would leave the
/// instrument 12 dB down with its strings pressed. No 7-bit value is exactly a half, so a flood of them goes.
fn drop_read_back(events: &mut Vec<(u32, Event)>) {
    let is_half = |(_, event): &(u32, Event)| {
        matches!(event, Event::Control { value: 0.5, .. } | Event::ChannelPressure { pressure: 0.5, .. })
    };
    if events.iter().filter(|event| is_half(event)).count() >= HOST_FLOOD {
        events.retain(|event| !is_half(event));
    }
}

/// The framework also gives those parameters a default of 0. A host that returns them to their defaults
/// would leave the instrument bent down, hard left and silent, so among the events of one sample, such a
/// flood with a wheel in it becomes an ordinary reset of the controllers.
fn undo_host_reset(events: &mut [(u32, Event)]) {
    let zeroed_channel = |event: &Event| match *event {
        Event::Wheel { channel, position: ..=-1.0 } | Event::Control { channel, value: 0.0, .. } => {
            Some(channel)
        }
        _ => None,
    };
    let zeroed = || events.iter().map(|(_, event)| event).filter(|event| zeroed_channel(event).is_some());
    if zeroed().count() >= HOST_FLOOD && zeroed().any(|event| matches!(event, Event::Wheel { .. })) {
        for (_, event) in events {
            if let Some(channel) = zeroed_channel(event) {
                *event = Event::Control { channel, number: RESET_CONTROLLERS, value: 0.0 };
            }
        }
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

#[cfg(test)]
mod tests {
    use silkgourd_dsp::Playable;
    use silkgourd_dsp::guzheng::Guzheng;
    use silkgourd_measure::{Sound, assert_within, difference_db};

    use super::*;

    /// Key 62, after these events from a VST3 host.
    fn note_after(events: impl Iterator<Item = NoteEvent<()>>) -> Sound {
        let mut guzheng = Guzheng::prepare(48_000.0);
        Inbox::default().collect(events, true).iter().for_each(|&(_, event)| guzheng.handle(event));
        guzheng.handle(Event::NoteOn { channel: 0, key: 62, id: None, velocity: 0.6 });
        let [mut left, mut right] = [vec![0.0; 48_000], vec![0.0; 48_000]];
        guzheng.process(&mut left, &mut right);
        Sound::new(right, 48_000.0)
    }

    fn wheel_down(channel: u8) -> NoteEvent<()> {
        NoteEvent::MidiPitchBend { timing: 0, channel, value: 0.0 }
    }

    #[test]
    fn a_host_that_resets_the_hidden_parameters_leaves_the_instrument_in_tune_and_as_loud() {
        let controls =
            |channel| (0..128).map(move |cc| NoteEvent::MidiCC { timing: 0, channel, cc, value: 0.0 });
        let everything =
            note_after((0..16).flat_map(|channel| controls(channel).chain([wheel_down(channel)])));
        for sound in [everything, note_after((0..16).map(wheel_down))] {
            assert_within!(sound.cents_from(62.0), -5.0..5.0);
            assert_within!(sound.level_db() - note_after([].into_iter()).level_db(), -0.01..0.01);
        }
    }

    #[test]
    fn a_host_that_sends_back_what_it_read_from_the_hidden_parameters_changes_nothing() {
        let control = |cc, value| NoteEvent::MidiCC { timing: 0, channel: 0, cc, value };
        let pressure = NoteEvent::MidiChannelPressure { timing: 0, channel: 0, pressure: 0.5 };
        let played = || [control(11, 0.5 + 0.5 / 127.0)].into_iter();
        let sound = note_after(played().chain((0..128).map(|cc| control(cc, 0.5))).chain([pressure]));
        assert_within!(difference_db(&sound.samples, &note_after(played()).samples), ..-120.0);
        // One controller at a half is still heard: General MIDI squares it.
        let halved = note_after([control(7, 0.5)].into_iter());
        assert_within!(halved.level_db() - note_after([].into_iter()).level_db(), -12.1..-11.9);
    }

    #[test]
    fn a_player_can_still_bend_fully_down() {
        assert_within!(note_after([wheel_down(0)].into_iter()).cents_from(60.0), -5.0..5.0);
    }
}
