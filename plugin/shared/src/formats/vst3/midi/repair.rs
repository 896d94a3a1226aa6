//! VST3 has no MIDI controllers, only hidden parameters that stand for them. This undoes the harm of that.

use silkgourd_dsp::Event;
use silkgourd_dsp::midi::controller::{RESET_ALL, VOLUME};

/// So many controllers going to one value at once is no player's doing.
const HOST_FLOOD: usize = 16;
/// A MIDI file may zero a few controllers on every channel, but not as many as one channel has.
const WHOLE_CHANNEL: usize = 120;

/// Repairs a block's events, which must be in the order of their samples.
pub(crate) fn repair(events: &mut Vec<(u32, Event)>, has_just_stopped: bool) {
    drop_read_back(events);
    for simultaneous in events.chunk_by_mut(|a, b| a.0 == b.0) {
        if has_just_stopped {
            undo_zeros_of_stop(simultaneous);
        } else {
            undo_host_reset(simultaneous, false);
        }
        super::registered::restore_pairs(simultaneous);
        restore_order(simultaneous);
    }
}

/// Centres the wheels that a host has zeroed, among the events of one sample just after a stop. See
/// [`super::stop`].
pub(crate) fn undo_zeros_of_stop(events: &mut [(u32, Event)]) {
    undo_host_reset(events, true);
    for (_, event) in events {
        if let Event::Wheel { position, .. } = event
            && *position <= -1.0
        {
            *position = 0.0;
        }
    }
}

/// nice-plug answers 0.5 when a host asks for a hidden parameter's value. Ardour asks after loading a
/// project and sends the answers back, which would leave the instrument 12 dB down with its strings pressed.
/// No 7-bit value is exactly a half, so a flood of halves is dropped.
fn drop_read_back(events: &mut Vec<(u32, Event)>) {
    let is_half = |(_, event): &(u32, Event)| {
        matches!(event, Event::Control { value: 0.5, .. } | Event::ChannelPressure { pressure: 0.5, .. })
    };
    if events.iter().filter(|event| is_half(event)).count() >= HOST_FLOOD {
        events.retain(|event| !is_half(event));
    }
}

/// The controllers' parameters have a default of 0. A host that returns them to their defaults, or zeroes
/// them and the wheels as it stops, would leave the instrument hard left and silent. So among the events of
/// one sample, such a flood becomes an ordinary reset of the controllers.
fn undo_host_reset(events: &mut [(u32, Event)], has_just_stopped: bool) {
    let zeroed_channel = |event: &Event| match *event {
        Event::Wheel { channel, position: ..=-1.0 } | Event::Control { channel, value: 0.0, .. } => {
            Some(channel)
        }
        _ => None,
    };
    let zeroed = || events.iter().map(|(_, event)| event).filter(|event| zeroed_channel(event).is_some());
    let has_wheel = zeroed().any(|event| matches!(event, Event::Wheel { .. }));
    let has_volume = zeroed().any(|event| matches!(event, Event::Control { number: VOLUME, .. }));
    let is_zeroed_at_stop = has_just_stopped && has_wheel && zeroed().count() >= HOST_FLOOD;
    if is_zeroed_at_stop || has_volume && zeroed().count() >= WHOLE_CHANNEL {
        for (_, event) in events {
            if let Some(channel) = zeroed_channel(event) {
                *event = Event::Control { channel, number: RESET_ALL, value: 0.0 };
            }
        }
    }
}

/// One sample's controllers arrive before its notes, but the end of an MPE note must come before the
/// controllers of the next on its channel.
fn restore_order(events: &mut [(u32, Event)]) {
    if let Some(first_note) = events.iter().position(|(_, event)| matches!(event, Event::NoteOn { .. })) {
        move_note_offs_first(&mut events[..first_note]);
    }
}

/// Moves the note-offs to the front and returns their count. The order stays on both sides. The standard
/// library's stable sort would allocate.
fn move_note_offs_first(events: &mut [(u32, Event)]) -> usize {
    if events.len() < 2 {
        return events.iter().filter(|(_, event)| matches!(event, Event::NoteOff(_))).count();
    }
    let middle = events.len() / 2;
    let early = move_note_offs_first(&mut events[..middle]);
    let late = move_note_offs_first(&mut events[middle..]);
    events[early..middle + late].rotate_right(late);
    early + late
}

#[cfg(test)]
mod tests {
    use nice_plug::prelude::NoteEvent;
    use silkgourd_dsp::Playable;
    use silkgourd_dsp::guzheng::Guzheng;
    use silkgourd_measure::{Sound, assert_within, difference_db};

    use super::*;
    use crate::audio::events::translate;

    /// Key 62, after these events from a VST3 host.
    fn note_after(events: impl Iterator<Item = NoteEvent<()>>) -> Sound {
        let mut guzheng = Guzheng::prepare(48_000.0);
        let mut events = events.filter_map(|event| Some((0, translate(event)?))).collect();
        repair(&mut events, false);
        events.into_iter().for_each(|(_, event)| guzheng.handle(event));
        guzheng.handle(Event::NoteOn { channel: 0, key: 62, id: None, velocity: 0.6 });
        second_of(guzheng)
    }

    fn second_of(mut guzheng: Guzheng) -> Sound {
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
        assert_within!(everything.cents_from(62.0), -5.0..5.0);
        assert_within!(everything.level_db() - note_after([].into_iter()).level_db(), -0.01..0.01);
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
    fn a_bend_range_is_set_although_its_controllers_arrive_sorted_by_number_or_only_their_last_values() {
        let control = |&(cc, steps): &(u8, u8)| NoteEvent::MidiCC {
            timing: 0,
            channel: 0,
            cc,
            value: f32::from(steps) / 127.0,
        };
        for (controls, pitch) in [
            (&[(6, 5), (38, 50), (100, 0), (101, 0)][..], 56.5),
            (&[(101, 0), (101, 127), (100, 0), (100, 127), (6, 5)], 57.0),
            (&[(6, 5), (38, 0), (100, 127), (101, 127)], 57.0),
            (&[(6, 18), (100, 127), (101, 127)], 44.0),
            // A bend range, a fine and a coarse tuning, in two orders.
            (&[(6, 5), (6, 64), (6, 65), (100, 0), (100, 1), (100, 2), (101, 0)], 58.0),
            (
                &[(100, 2), (100, 1), (100, 0), (100, 127), (101, 0), (101, 127), (6, 65), (6, 64), (6, 5)],
                58.0,
            ),
            // Data whose number is in doubt: an MPE zone's size, and the last of three.
            (&[(6, 15), (100, 127), (101, 127)], 60.0),
            (&[(6, 64), (100, 0), (101, 0)], 60.0),
            (&[(6, 12), (100, 0), (100, 1), (100, 2), (101, 0)], 60.0),
            // A coarse tuning, and data that is not for the bend range.
            (&[(101, 0), (101, 127), (100, 2), (100, 127), (6, 61)], 57.0),
            (&[(6, 64), (100, 127), (101, 127)], 60.0),
            (&[(6, 5), (98, 8), (99, 1), (100, 127), (101, 127)], 60.0),
        ] {
            let sound = note_after(controls.iter().map(control).chain([wheel_down(0)]));
            assert_within!(sound.cents_from(pitch), -5.0..5.0, "{controls:?}");
        }
    }

    #[test]
    fn an_mpe_note_keeps_its_bend_when_it_follows_another_on_the_same_sample() {
        let on = |key| Event::NoteOn { channel: 1, key, id: None, velocity: 0.6 };
        let off = Event::NoteOff(silkgourd_dsp::Notes::key(1, 50));
        let mut events =
            [Event::Wheel { channel: 1, position: 3.0 / 48.0 }, off, on(62)].map(|event| (0, event)).to_vec();
        repair(&mut events, false);
        let mut guzheng = Guzheng::prepare(48_000.0);
        let mut patch = silkgourd_dsp::guzheng::GuzhengPatch::default();
        patch.mpe = true;
        guzheng.set_patch(&patch);
        guzheng.handle(on(50));
        events.into_iter().for_each(|(_, event)| guzheng.handle(event));
        let sound = second_of(guzheng);
        [50.0, 65.0].into_iter().for_each(|pitch| assert_within!(sound.cents_from(pitch), -5.0..5.0));
    }
}
