//! These methods are all that the player can do to the instrument, and all that it can ask about the strings.
//!
//! Strings are counted from 0: first the open ones from the bass up, and then the spares. Pitches are in MIDI
//! keys.

use super::Instrument;
use crate::guzheng::plucking::{Attack, CONTACT_SECONDS, Contact, Rub, Stroke, force_of};
use crate::guzheng::strings::OPEN_STRINGS;

/// A knuckle's four noises have these levels, as multiples of a pluck's force at the same velocity. They make
/// a knock about as loud as a pluck. [`Attack`] describes the noises.
const KNUCKLE_KNOCK: f32 = 3.0;
const KNUCKLE_CLICK: f32 = 0.01;
const KNUCKLE_WOOD: f32 = 0.005;
const KNUCKLE_HALO: f32 = 0.05;
/// A knuckle's click is this many times as high as the usual nail's, and its knock is as much shorter.
const KNUCKLE_HARDNESS: f32 = 2.2;

fn louder([left, right]: [f32; 2]) -> f32 {
    left.max(right)
}

impl Instrument {
    /// Returns the same note in the nearest octave that a string can play.
    pub(crate) fn playable_pitch(&self, pitch: f32) -> f32 {
        self.strings.playable(pitch)
    }

    /// Returns the open string that has `pitch`, or can be pressed up to it.
    pub(crate) fn open_string_for(&self, pitch: f32) -> Option<usize> {
        self.strings.open_string_for(pitch)
    }

    /// Returns the open string at whose place the string at `index` is shown.
    pub(crate) fn place_of(&self, index: usize) -> usize {
        self.strings.shown_place(index)
    }

    /// Returns the mean square of a string's waves, where the hardest pluck's force is 1.
    pub(crate) fn string_energy(&self, index: usize) -> f32 {
        self.strings.energy(index)
    }

    /// Returns whether a string has fallen under `energy`, and no nail is plucking it.
    pub(crate) fn is_string_under(&self, index: usize, energy: f32) -> bool {
        self.strings.is_under(index, energy)
    }

    pub(crate) fn is_string_still(&self, index: usize) -> bool {
        self.strings.is_still(index)
    }

    /// Retunes the open strings, as a player does by moving the bridges.
    pub(crate) fn set_open_pitches(&mut self, pitches: [f32; OPEN_STRINGS]) {
        self.strings.set_open_pitches(pitches);
    }

    /// Presses a string to `pitch`, damps it by `damping` nepers a second, and sets its left and right gains.
    pub(crate) fn hold(&mut self, index: usize, pitch: f32, damping: f32, gains: [f32; 2]) {
        self.strings.hold(index, pitch, damping, gains);
    }

    /// Leaves a string with no note, `pressed` semitones above its open pitch.
    pub(crate) fn rest(&mut self, index: usize, pressed: f32) {
        self.strings.rest(index, pressed);
    }

    /// Damps all that rings with no note by `damping` nepers a second.
    pub(crate) fn damp_resting_strings(&mut self, damping: f32) {
        self.strings.resting_damping = damping;
    }

    /// Makes the room's echoes die at once, for as long as `is_damped` is set.
    pub(crate) fn damp_room(&mut self, is_damped: bool) {
        self.ambience.damp_room(is_damped);
    }

    /// Takes the gain that the faders give the loudest part, so that the part buzzes as much at any volume.
    /// `gain` must be above 0.
    pub(crate) fn set_loudest_gain(&mut self, gain: f32) {
        self.effects.set_input_gain(gain);
    }

    /// Takes the nail away from a string before it has let go.
    pub(crate) fn withdraw_nail(&mut self, index: usize) {
        self.strings.withdraw(index);
    }

    fn contact_and_attack(&mut self, index: usize, note: f32, stroke: &Stroke) -> (Contact, Attack) {
        self.wake();
        let pan = self.strings.mounting_for(index, note).pan();
        let ringing = self.strings.energy(index).sqrt();
        stroke.on_string(note, pan, ringing, &self.patch, self.calibration)
    }

    /// Lands the nail on the string at `index`, `seconds` before it plucks `note` there.
    pub(crate) fn touch(&mut self, index: usize, note: f32, stroke: &Stroke, seconds: f32) {
        let (_, attack) = self.contact_and_attack(index, note, stroke);
        self.strings.touch(index, seconds);
        self.nails.start(&attack.landing());
    }

    /// Plucks the string at `index`, which is set up for `note` and bent to `pitch`.
    pub(crate) fn pluck(&mut self, index: usize, note: f32, pitch: f32, stroke: &Stroke) {
        let (contact, attack) = self.contact_and_attack(index, note, stroke);
        self.strings.pluck(index, self.strings.mounting_for(index, note), pitch, &contact, self.simd_level);
        self.nails.start(&attack);
        self.wood.excite(&attack);
    }

    /// Raps on the soundboard with a knuckle. The knock is heard with the left and right `gains`.
    pub(crate) fn knock(&mut self, velocity: f32, gains: [f32; 2], seed: u64) {
        self.wake();
        let level = louder(gains).max(f32::MIN_POSITIVE);
        let force = level * force_of(velocity);
        let attack = Attack {
            knock: KNUCKLE_KNOCK * force,
            click: KNUCKLE_CLICK * force,
            wood: KNUCKLE_WOOD * force,
            halo: KNUCKLE_HALO * force,
            scrape_seconds: CONTACT_SECONDS,
            hardness: KNUCKLE_HARDNESS,
            pan: gains.map(|gain| gain / level),
            seed,
            ..Attack::default()
        };
        self.nails.start(&attack);
        self.wood.excite(&attack);
    }

    /// Draws a nail across the strings beyond the bridges. The louder of the `gains` sets its level, and it
    /// is not panned.
    pub(crate) fn sweep_afterlengths(&mut self, velocity: f32, gains: [f32; 2]) {
        self.wake();
        self.afterlengths.sweep(louder(gains) * force_of(velocity));
    }

    /// Rubs a nail along the lowest string. The louder of the `gains` sets its level, and it is not panned.
    pub(crate) fn rub(&mut self, velocity: f32, gains: [f32; 2], seed: u64) {
        self.wake();
        self.rub = Rub::start(louder(gains) * force_of(velocity), seed, self.sample_rate);
    }

    /// Damps the resting strings with the palm for a moment, and ends a sweep or a rub.
    pub(crate) fn palm(&mut self) {
        if !self.is_asleep() {
            self.strings.palm();
            self.afterlengths.end_sweep();
            self.rub = Rub::default();
        }
    }
}
