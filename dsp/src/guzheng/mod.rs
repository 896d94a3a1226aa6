//! This is a physical model of the 21-string guzheng.
//!
//! The `player` turns events into gestures, and the `instrument` turns gestures into sound.

mod ambience;
mod body;
pub(crate) mod calibration;
mod effects;
mod host_rate;
mod instrument;
mod key_advice;
mod lookahead;
mod output;
mod part;
mod patch;
mod player;
mod plucking;
mod readout;
mod strings;
mod take;
mod transport;

pub use part::Part;
pub use patch::{GuzhengPatch, Layout, Technique, Temperament, TremoloSync};
pub use player::{KeySwitchAction, key_switch_action, key_switch_name};
pub use readout::{Figure, GuzhengReadout, StringLayout};
pub use strings::OPEN_STRINGS;

use crate::blocks::units::t60_from_rate;
use crate::control::param::Patch;
use crate::control::scala::Tuning;
use crate::midi::channels::MidiSettings;
use crate::midi::{controller, velocity};
use crate::{Event, Metre, Playable, VectorPath};
use calibration::{Calibration, FITTED};
use host_rate::{HostOutput, LONGEST_PIECE, ModelRate};
use instrument::Instrument;
use lookahead::{Lookahead, Message};
use output::Output;
use player::Player;
use take::{Seed, Seeds};

/// The left hand can press a string up by this many semitones, which is the widest step between two open
/// strings.
const PRESSING_REACH_SEMITONES: f32 = 3.0;

/// Pitches closer than this many semitones count as the same.
const SAME_PITCH_SEMITONES: f32 = 0.01;

/// The tail is the time that the slowest partial takes to fall by this many times 60 dB.
const TAIL_T60S: f32 = 1.6;

/// A position this many beats from the song's start is a host's mistake, and too coarse to place a stroke.
const FARTHEST_BEAT: f64 = 1e9;

impl GuzhengPatch {
    /// Returns the longest time for which any note can sound after its key has come up.
    pub fn tail_seconds(&self) -> f32 {
        let slowest = strings::least_loss(0.01 * self.clamped().decay, &FITTED);
        TAIL_T60S * t60_from_rate(slowest) + crate::blocks::room::T60 + Part::LONGEST_BODY
    }

    /// Returns the samples by which Lookahead delays the sound.
    pub fn latency_samples(&self, sample_rate: f32) -> u32 {
        let rate = ModelRate::for_host(sample_rate);
        rate.factor as u32 * self.lookahead_samples(rate)
    }

    /// Returns Lookahead in the model's samples.
    fn lookahead_samples(&self, rate: ModelRate) -> u32 {
        (1e-3 * self.clamped().lookahead * rate.hz).round() as u32
    }

    fn is_key_switch(&self, key: u8) -> bool {
        self.key_switches && key_switch_name(key).is_some()
    }

    fn midi_settings(&self) -> MidiSettings {
        MidiSettings { bend_range: self.bend_range, mpe: self.mpe }
    }
}

/// Plays events on the modelled guzheng, and renders its sound in stereo. See [`Playable`] for its life
/// cycle.
pub struct Guzheng {
    /// This is the patch as the host has last set it.
    latest_patch: GuzhengPatch,
    /// This is the patch in use. It lags `latest_patch` while changes wait in the lookahead.
    patch: GuzhengPatch,
    /// That patch has this tail, which depends on Decay alone. Hosts ask for it in every block.
    tail_seconds: f32,
    /// Everything but `host_output` counts its samples at this rate.
    rate: ModelRate,
    lookahead: Box<Lookahead>,
    seeds: Seeds,
    player: Player,
    instrument: Instrument,
    output: Output,
    host_output: HostOutput,
    /// This is set if all sound had ended by the last sample, so that gains may jump without a click.
    is_silent: bool,
}

impl Guzheng {
    pub(crate) fn calibrated(sample_rate: f32, path: VectorPath, calibration: &'static Calibration) -> Self {
        let rate = ModelRate::for_host(sample_rate);
        Self {
            latest_patch: GuzhengPatch::default(),
            patch: GuzhengPatch::default(),
            tail_seconds: GuzhengPatch::default().tail_seconds(),
            rate,
            lookahead: Box::new(Lookahead::prepare(rate.hz)),
            seeds: Seeds::prepare(rate.hz),
            player: Player::prepare(rate.hz),
            instrument: Instrument::prepare(rate.hz, path.level, calibration),
            output: Output::prepare(rate.hz),
            host_output: HostOutput::prepare(rate, path.level),
            is_silent: true,
        }
    }

    fn apply_patch(&mut self, patch: GuzhengPatch) {
        let has_changed = self.patch != patch;
        if patch.decay != self.patch.decay {
            self.tail_seconds = patch.tail_seconds();
        }
        self.patch = patch;
        if has_changed {
            self.player.set_patch(&patch, &mut self.instrument);
            self.instrument.set_patch(&patch);
        }
    }

    fn seed_of_new_note(&mut self, channel: u8, is_key_switch: bool) -> Seed {
        let part = self.player.part_of(channel);
        let transport = self.lookahead.latest_transport();
        self.seeds.next(self.latest_patch.take, part, is_key_switch, transport, self.lookahead.now())
    }

    fn send(&mut self, message: Message) {
        self.lookahead.push(message);
        self.play_due_messages();
    }

    fn play_due_messages(&mut self) {
        while let Some(transport) = self.lookahead.due_transport() {
            self.player.set_transport(transport);
        }
        while let Some(tunings) = self.lookahead.due_tunings() {
            self.player.set_tunings(&tunings, &mut self.instrument);
        }
        while let Some(message) = self.lookahead.pop_due() {
            match message {
                Message::Event(Event::Control { number: controller::ALL_SOUND_OFF, .. }, _) => {
                    self.output.cut_off(&mut self.instrument);
                    self.player.forget_notes();
                }
                Message::Event(event, seed) => self.player.handle(event, seed, &mut self.instrument),
                Message::Setting(index, value) => self.apply_patch(self.patch.with(index, value)),
                Message::LiftHands => self.player.lift_hands(),
            }
        }
    }

    /// Renders at most `longest` of the model's samples into `host_output`. The piece ends where the next
    /// thing is due.
    fn render_piece(&mut self, longest: usize) {
        self.play_due_messages();
        self.player.pluck_due_notes(&mut self.instrument);
        if self.instrument.is_at_tick() {
            self.player.tick(&mut self.instrument);
        }
        let limits = [
            self.lookahead.samples_until_due(),
            self.player.samples_until_due(),
            self.instrument.samples_until_tick(),
            self.output.samples_of_fade(),
        ];
        let length = limits.into_iter().flatten().fold(longest.min(LONGEST_PIECE), usize::min);
        self.output.set_target(self.player.output_gain());
        self.host_output.master.set_target(self.patch.gain);
        if self.is_silent {
            self.output.settle();
            self.host_output.master.settle();
        }
        let [left, right] = self.host_output.next_piece(length);
        self.instrument.process(left, right);
        self.output.process(left, right);
        self.host_output.finish_piece(length);

        self.player.advance(length);
        self.lookahead.advance(length);
        self.is_silent = self.instrument.is_asleep() && self.output.samples_of_fade().is_none();
        if self.is_silent {
            self.player.drop_silent_notes();
        }
    }

    /// Takes the keys' pitches from Scala files, or with `None` from the patch's temperament again.
    pub fn set_tuning(&mut self, tuning: Option<Tuning>) {
        self.set_channel_tuning(None, tuning);
    }

    /// Swaps `part` into the instrument without a click, and leaves an old part in its place, to be dropped
    /// away from the audio thread. Returns `false`, and changes nothing, while the last change or a pluck is
    /// still under way: try again after the next block.
    pub fn exchange(&mut self, part: &mut Part) -> bool {
        self.instrument.exchange(part)
    }

    /// Plays an open string, counted from 0 in the bass, with the technique in use and a velocity from 0 to
    /// 1. `None` lifts the finger again.
    pub fn touch_string(&mut self, string: usize, velocity: Option<f32>) {
        self.play_due_messages();
        match velocity.filter(|velocity| (0.0..=1.0).contains(velocity)) {
            Some(velocity) => {
                let seed = self.seed_of_new_note(0, false);
                self.player.play_string(string, velocity, seed, &self.instrument);
            }
            None => self.player.lift_string(string),
        }
    }

    /// Presses an open string beyond its bridge, by 0 to 3 semitones. The press lasts until the next call for
    /// that string.
    pub fn press_string(&mut self, string: usize, semitones: f32) {
        self.player.press_string(string, semitones);
    }

    /// Uses the key switch on `key` with a velocity from 0 to 1, even if Key Switches is off. A switch that
    /// would have to be held is armed for the next note instead, or disarmed if it is armed already.
    pub fn tap_switch(&mut self, key: u8, velocity: f32) {
        self.play_due_messages();
        if (0.0..=1.0).contains(&velocity) {
            let seed = self.seed_of_new_note(0, true);
            self.player.tap_switch(key, velocity, seed, &mut self.instrument);
        }
    }

    /// Returns what a window shows of the strings and the keys.
    pub fn read(&self) -> GuzhengReadout {
        let mut readout = GuzhengReadout::default();
        self.player.read(&mut readout, &self.instrument);
        self.instrument.read(&mut readout);
        readout
    }
}

impl Playable for Guzheng {
    type Patch = GuzhengPatch;

    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self {
        Self::calibrated(sample_rate, path, &FITTED)
    }

    fn reset(&mut self) {
        self.apply_patch(self.latest_patch);
        self.seeds = Seeds::prepare(self.rate.hz);
        self.player.reset();
        let (transport, tunings) = self.lookahead.reset();
        self.player.set_transport(transport);
        self.player.set_tunings(tunings, &mut self.instrument);
        self.instrument.sleep();
        self.output.reset();
        self.host_output.reset();
        self.is_silent = true;
    }

    fn set_patch(&mut self, patch: &GuzhengPatch) {
        if self.latest_patch == *patch {
            return;
        }
        let new = patch.clamped();
        let old = std::mem::replace(&mut self.latest_patch, new);
        self.lookahead.delay = new.lookahead_samples(self.rate).into();
        if self.lookahead.is_empty() && (self.lookahead.delay == 0 || self.is_silent) {
            self.apply_patch(new);
            return;
        }
        // Automation is delayed as much as the notes are, so that they stay in step.
        for (index, (old_value, new_value)) in old.values().zip(new.values()).enumerate() {
            if old_value != new_value {
                self.send(Message::Setting(index, new_value));
            }
        }
    }

    fn set_tempo(&mut self, beats_a_minute: f32) {
        self.lookahead.edit_transport().set_tempo(beats_a_minute);
    }

    fn set_position(&mut self, seconds: Option<f64>, is_playing: bool) {
        let ahead = if is_playing { self.host_output.waiting_seconds() } else { 0.0 };
        let transport = self.lookahead.edit_transport();
        transport.seconds = seconds.map(|seconds| seconds + ahead);
        transport.is_playing = is_playing;
    }

    fn set_beat(&mut self, beat: Option<f64>) {
        let transport = self.lookahead.edit_transport();
        let ahead = self.host_output.waiting_seconds() * transport.beats_per_second();
        transport.beat = beat.filter(|beat| beat.abs() < FARTHEST_BEAT).map(|beat| beat + ahead);
    }

    fn set_metre(&mut self, metre: Metre) {
        self.lookahead.edit_transport().metre = metre;
    }

    fn set_channel_tuning(&mut self, channel: Option<u8>, tuning: Option<Tuning>) {
        self.lookahead.edit_tunings().set(channel, tuning);
    }

    fn inherit(&mut self, former: &Self) {
        self.set_patch(&former.latest_patch);
        self.player.inherit_midi_setup(&former.player);
    }

    fn handle(&mut self, event: Event) {
        let Some(event) = event.in_range() else { return };
        let event = velocity::apply_curve(event, self.latest_patch.velocity_curve);
        let seed = match event {
            Event::NoteOn { channel, key, .. } => {
                self.seed_of_new_note(channel, self.latest_patch.is_key_switch(key))
            }
            _ => Seed::default(),
        };
        self.player.preview_event(event, seed, self.lookahead.delay);
        self.send(Message::Event(event, seed));
    }

    fn lift_hands(&mut self) {
        self.send(Message::LiftHands);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let mut done = self.host_output.take(&mut left[..length], &mut right[..length]);
        while done < length {
            self.render_piece((length - done).div_ceil(self.rate.factor));
            done += self.host_output.take(&mut left[done..length], &mut right[done..length]);
        }
    }

    fn latency_samples(&self) -> u32 {
        self.rate.factor as u32 * self.lookahead.delay as u32
    }

    fn tail_seconds(&self) -> f32 {
        let is_over = self.is_silent
            && self.instrument.is_asleep()
            && self.player.samples_until_due().is_none()
            && self.lookahead.is_empty();
        if is_over { 0.0 } else { self.tail_seconds }
    }
}
