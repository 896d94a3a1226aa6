//! The player turns events into gestures on the instrument.
//!
//! A key only makes a note (`keys`). The right hand arranges and plucks the note just before its sample is
//! rendered, so every event of that sample, such as its own bend, a key switch or the rest of its chord, has
//! arrived by then. Once a tick, the left hand works out each note's pitch and damping afresh and passes them
//! on, so no string keeps a stale bend or damping.
//!
//! A "figure" is what the Left Hand and Right Hand parameters add to a plain note: a vibrato, a slide, an
//! accent, an octave pinch, a grace run or a tremolo. `docs/hands.md` describes them.

mod arrangement;
mod clock;
mod context;
mod controllers;
mod keys;
mod left_hand;
mod melody;
mod mix;
mod note;
mod note_list;
mod readout;
mod right_hand;
mod techniques;
mod tuning;

pub use techniques::{KeySwitchAction, key_switch_action, key_switch_name};

use super::GuzhengPatch;
use super::instrument::Instrument;
use super::key_advice::RecentKeys;
use super::plucking::Stroke;
use super::strings::{OPEN_STRINGS, StringTuning};
use super::take::Seed;
use super::transport::Transport;
use crate::control::tunings::Tunings;
use crate::midi::held_keys::HeldKeys;
use crate::midi::tuning::MessageTuning;
use crate::midi::{CHANNELS, controller};
use crate::{Event, Notes};
use context::Context;
use keys::KeyPress;
use left_hand::LeftHand;
use note::Note;
use note_list::NoteList;
use right_hand::RightHand;
use techniques::{KeySwitch, Techniques};
use tuning::KeyTuning;

/// Tuning messages have come, and the keys have not followed them yet.
#[derive(Clone, Copy, Default)]
struct PendingRetune {
    /// This is set if the notes that are sounding should be retuned too.
    moves_notes: bool,
}

pub(crate) struct Player {
    context: Context,
    held_keys: HeldKeys,
    tuning_messages: MessageTuning,
    pending_retune: Option<PendingRetune>,
    techniques: Techniques,
    notes: NoteList,
    /// The recent keys outlast a reset, since many hosts reset a plugin as they stop.
    recent_keys: RecentKeys,
    left_hand: LeftHand,
    right_hand: RightHand,
}

impl Player {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            context: Context::prepare(sample_rate),
            held_keys: HeldKeys::prepare(sample_rate),
            tuning_messages: MessageTuning::default(),
            pending_retune: None,
            techniques: Techniques::default(),
            notes: NoteList::prepare(),
            recent_keys: RecentKeys::default(),
            left_hand: LeftHand::default(),
            right_hand: RightHand::prepare(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.forget_notes();
        self.context.reset();
        self.techniques = self.techniques.after_reset();
        self.left_hand = LeftHand::default();
        self.right_hand.reset();
    }

    /// Takes over what a reset would keep of `former`'s MIDI set-up.
    pub(crate) fn inherit_midi_setup(&mut self, former: &Self) {
        self.context.channels = former.context.channels.at_rest();
        self.tuning_messages = former.tuning_messages;
        self.pending_retune = Some(PendingRetune::default());
        self.techniques = former.techniques.after_reset();
    }

    pub(crate) fn forget_notes(&mut self) {
        self.notes.clear();
        self.held_keys.clear(Notes::default());
        self.right_hand.forget_chord();
        self.context.forget_melodies();
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch, instrument: &mut Instrument) {
        let old = std::mem::replace(&mut self.context.patch, *patch);
        self.techniques.follow_patch(&old, patch);
        let changed_bends = self.context.channels.apply_settings(patch.midi_settings());
        controllers::follow_wheels(&mut self.notes, &self.context.channels, changed_bends);
        if !StringTuning::is_same_for(patch, &old) {
            let tables = self.context.tuning.tables;
            self.set_tunings(&tables, instrument);
        }
    }

    pub(crate) fn set_tunings(&mut self, tables: &Tunings, instrument: &mut Instrument) {
        self.follow_tuning_messages(instrument);
        self.retune(tables, true, instrument);
    }

    /// Applies the tuning messages that have come, if any. A dump is many events, so the tuning is worked out
    /// only once it is needed.
    fn follow_tuning_messages(&mut self, instrument: &mut Instrument) {
        if let Some(PendingRetune { moves_notes }) = self.pending_retune.take() {
            let tables = self.context.tuning.tables;
            self.retune(&tables, moves_notes, instrument);
        }
    }

    fn retune(&mut self, tables: &Tunings, moves_notes: bool, instrument: &mut Instrument) {
        let new = KeyTuning::new(&self.context.patch, tables, &self.tuning_messages);
        let old = std::mem::replace(&mut *self.context.tuning, new);
        if moves_notes {
            keys::retune(&mut self.notes, &old, &self.context, instrument);
        } else {
            keys::defer_retuning(&mut self.notes, &old, &self.context);
        }
        instrument.set_open_pitches(self.context.tuning.strings.open_pitches);
    }

    pub(crate) fn set_transport(&mut self, transport: Transport) {
        self.context.clock.set_transport(transport);
        if transport.is_playing {
            self.techniques.play_from(transport.seconds);
        }
        right_hand::keep_tremolos_in_time(&mut self.notes, &self.context);
    }

    /// See [`Context::part_of`].
    pub(crate) fn part_of(&self, channel: u8) -> usize {
        self.context.part_of(channel.into())
    }

    /// Previews an event that will be handled `delay` samples from now. Its values must be in range.
    pub(crate) fn preview_event(&mut self, event: Event, seed: Seed, delay: u64) {
        self.right_hand.preview_event(event, seed, delay, &self.context);
    }

    /// Acts on an event that is due. Its values must be in range.
    pub(crate) fn handle(&mut self, event: Event, seed: Seed, instrument: &mut Instrument) {
        let channels = &mut self.context.channels;
        match event {
            Event::NoteOn { channel, key, id, velocity } => {
                self.key_down(channel, key, id, Stroke { seed, ..Stroke::plain(velocity) }, instrument)
            }
            Event::NoteOff(named) => {
                // A held key switch stores no id, so only the count of its note-ons can say that it has
                // ended.
                let named = self.held_keys.with_key(named);
                let is_switch = named.key.is_some_and(|key| self.context.patch.is_key_switch(key));
                let named = if is_switch { Notes { id: None, ..named } } else { named };
                let Context { channels, clock, .. } = &self.context;
                if let Some(ended) = self.held_keys.release(named, channels, clock.now()) {
                    self.key_up(ended);
                }
            }
            Event::Choke(named) => {
                self.notes.named(named).for_each(Note::mute);
                self.lift_keys(named);
            }
            Event::Expression { notes, kind, value } => {
                for note in self.notes.named(notes) {
                    controllers::apply_expression(note, kind, value, instrument);
                }
            }
            Event::Wheel { channel, position } => {
                controllers::move_wheel(&mut self.notes, channels, channel.into(), position);
            }
            Event::ChannelPressure { channel, pressure } => {
                channels[channel.into()].pressure = pressure;
                controllers::follow_pressure(&mut self.notes, channels, channel.into());
            }
            Event::Control { channel, number: controller::ALL_NOTES_OFF.., .. } => {
                let named = channels.notes_addressed_by(channel);
                self.lift_keys(named);
            }
            Event::Control { channel, number, value } => {
                controllers::set(&mut self.notes, channels, channel.into(), number, value);
            }
            Event::Tuning { channels, change } => {
                self.tuning_messages.apply(channels, change);
                let pending = self.pending_retune.get_or_insert_default();
                pending.moves_notes |= change.is_real_time();
            }
        }
    }

    fn key_down(
        &mut self,
        channel: u8,
        key: u8,
        id: Option<i32>,
        stroke: Stroke,
        instrument: &mut Instrument,
    ) {
        self.follow_tuning_messages(instrument);
        let name = Notes { id, ..Notes::key(channel, key) };
        self.held_keys.press(name, &self.context.channels, self.context.clock.now());
        if self.context.patch.is_key_switch(key) {
            if let Some(switch) = self.techniques.press(channel, key) {
                self.key_switch(switch, channel.into(), &stroke, instrument);
            }
        } else if let Some(pitch) = self.context.pitch_of(channel, key) {
            self.recent_keys.push(pitch - self.context.tuning.strings.reference);
            self.play(name, pitch, stroke, instrument);
        }
    }

    fn play(&mut self, name: Notes, pitch: f32, stroke: Stroke, instrument: &Instrument) {
        let pitch = instrument.playable_pitch(pitch);
        let armed = self.techniques.armed_switch(&self.context.clock);
        let ornament = match armed {
            Some(KeySwitch::Ornament(ornament)) => Some(ornament),
            _ => self.techniques.held_ornament(),
        };
        let has_vibrato = armed == Some(KeySwitch::Vibrato);
        let press = KeyPress { name, pitch, stroke, ornament, has_vibrato };
        let is_new_note = keys::press(&mut self.notes, press, &mut self.context, instrument);
        // A legato slide has no stroke to ornament, so the switch stays armed for the next one.
        if is_new_note {
            self.techniques.disarm(&self.context.clock);
        }
    }

    /// See [`super::Guzheng::tap_switch`].
    pub(crate) fn tap_switch(&mut self, key: u8, velocity: f32, seed: Seed, instrument: &mut Instrument) {
        match KeySwitch::on_key(key) {
            Some(KeySwitch::Ornament(_) | KeySwitch::Vibrato) => self.techniques.toggle_armed(key),
            Some(switch) => {
                self.key_switch(switch, 0, &Stroke { seed, ..Stroke::plain(velocity) }, instrument)
            }
            None => {}
        }
    }

    fn key_switch(
        &mut self,
        switch: KeySwitch,
        channel: usize,
        stroke: &Stroke,
        instrument: &mut Instrument,
    ) {
        match switch {
            KeySwitch::Noise(noise) => {
                self.context.channels.count_as_playing(channel);
                let gains = mix::note_gains(&self.context.channels, channel);
                self.right_hand.make_noise(noise, &Stroke { gains, ..*stroke }, instrument);
            }
            KeySwitch::Palm => left_hand::palm(&mut self.notes, &self.context.clock, instrument),
            KeySwitch::Ornament(ornament) => {
                self.rearrange_recent_notes(Note::has_figures, instrument);
                left_hand::ornament_chord(&mut self.notes, ornament, &self.context);
            }
            KeySwitch::Latch(technique) => {
                if technique != self.techniques.current(&self.context.patch) {
                    self.rearrange_recent_notes(|_| true, instrument);
                }
                self.techniques.latch(technique, self.context.clock.transport().seconds);
            }
            KeySwitch::Vibrato => self.rearrange_recent_notes(Note::has_figures, instrument),
        }
    }

    fn rearrange_recent_notes(&mut self, is_affected: fn(&Note) -> bool, instrument: &mut Instrument) {
        self.right_hand.rearrange_recent_notes(&mut self.notes, is_affected, &self.context.clock, instrument);
    }

    fn key_up(&mut self, named: Notes) {
        self.techniques.release(named);
        keys::lift(&mut self.notes, named, &mut self.context);
    }

    /// Lifts the `named` keys, however many note-ons each has counted.
    fn lift_keys(&mut self, named: Notes) {
        let named = self.held_keys.with_key(named);
        self.held_keys.clear(named);
        self.key_up(named);
    }

    /// Lifts every key and pedal and centres every wheel. Strings ring on as Release allows.
    pub(crate) fn lift_hands(&mut self) {
        let centred = self.context.channels.lift_hands();
        controllers::follow_wheels(&mut self.notes, &self.context.channels, centred);
        for channel in 0..CHANNELS {
            controllers::follow_pressure(&mut self.notes, &self.context.channels, channel);
        }
        self.lift_keys(Notes::default());
        self.context.forget_melodies();
        controllers::follow_pedals(&mut self.notes, &self.context.channels);
    }

    /// Plays an open string directly. Ignores a string that does not exist.
    pub(crate) fn play_string(&mut self, string: usize, velocity: f32, seed: Seed, instrument: &Instrument) {
        if let Some(&pitch) = self.context.tuning.strings.open_pitches.get(string) {
            let stroke = Stroke { seed, ..Stroke::plain(velocity) };
            self.play(keys::name_of_string(string), pitch, stroke, instrument);
        }
    }

    /// Lifts the finger that has played an open string directly.
    pub(crate) fn lift_string(&mut self, string: usize) {
        if string < OPEN_STRINGS {
            self.key_up(keys::name_of_string(string));
        }
    }

    /// See [`super::Guzheng::press_string`].
    pub(crate) fn press_string(&mut self, string: usize, semitones: f32) {
        self.left_hand.press_string(string, semitones);
    }

    /// Makes the gestures whose sample has come.
    pub(crate) fn pluck_due_notes(&mut self, instrument: &mut Instrument) {
        self.follow_tuning_messages(instrument);
        let Self { context, techniques, notes, left_hand, right_hand, .. } = self;
        instrument.set_loudest_gain(mix::loudest_note_gain(&context.channels));
        arrangement::arrange_new_notes(notes, techniques, right_hand, context, instrument);
        right_hand.prepare_upcoming_notes(notes, techniques, context, instrument);
        right_hand.pluck_due_notes(notes, left_hand.presses(), context, instrument);
    }

    /// Moves the left hand on by one of the instrument's ticks.
    pub(crate) fn tick(&mut self, instrument: &mut Instrument) {
        let Self { context, techniques, notes, left_hand, right_hand, .. } = self;
        left_hand.hold_strings(notes, techniques.wants_vibrato(), context, instrument);
        left_hand.rest_other_strings(notes, right_hand.has_plucked_last(), context, instrument);
    }

    /// Returns the samples until the right hand's next gesture, or `None` if none is to come.
    pub(crate) fn samples_until_due(&self) -> Option<usize> {
        let due = self
            .notes
            .iter()
            .filter_map(Note::next_due)
            .chain(self.right_hand.next_planned_gesture())
            .min()?;
        Some(due.saturating_sub(self.context.clock.now()) as usize)
    }

    pub(crate) fn advance(&mut self, samples: usize) {
        self.context.clock.advance(samples);
    }

    /// Drops the notes that have no pluck to come. If no note is left, no channel counts as playing any more.
    /// Call this only while the instrument is silent.
    pub(crate) fn drop_silent_notes(&mut self) {
        self.notes.retain(|note| note.due.is_some());
        if self.notes.is_empty() {
            self.context.channels.clear_playing();
        }
    }

    /// Returns the gain that the faders leave to the whole instrument's output.
    pub(crate) fn output_gain(&self) -> f32 {
        mix::output_gain(&self.context.channels)
    }
}
