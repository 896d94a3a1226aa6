//! All the strings: 21 that are always there, and spares for the notes they cannot give.

mod rendering;

use fearless_simd::Level;

use super::design::Designer;
use super::loss::MUTE_DAMPING;
use super::physics::Setup;
use super::single::{Mounting, SingleString};
use super::waveguides::{STRINGS_IN_GROUP, Scratch, Waveguides};
use super::wire::{BRIDGE_TRAVEL, OPEN_STRINGS, STANDARD_KEYS, afterlength_period, place_of};
use crate::blocks::units::{hz_from_pitch, pitch_from_hz, ratio_from_semitones, smoothing_coefficient};
use crate::blocks::vector::RUN;
use crate::guzheng::plucking::{Character, Contact, PluckSource, RecordedPluck};
use crate::guzheng::{GuzhengReadout, PRESSING_REACH_SEMITONES, SAME_PITCH_SEMITONES};

/// The strings are rendered in this many groups, each of which fills one vector.
pub(crate) const GROUPS: usize = 4;
/// The open strings come first, from the bass up. The rest are spares.
pub(crate) const STRINGS: usize = GROUPS * STRINGS_IN_GROUP;

/// A string can be plucked between these pitches, in MIDI keys: from 16 Hz to 8.6 kHz.
const LOWEST_PITCH: f32 = 12.0;
const HIGHEST_PITCH: f32 = 120.5;
/// A string can be bent this many semitones beyond those pitches.
const BEND_MARGIN: f32 = 2.0;
/// No loop is shorter than this many samples. That lowers the highest pitch at sample rates under 39 kHz.
const SHORTEST_PERIOD: f32 = 4.0;

/// Ringing strings follow the knobs with this time constant. It is slow enough that a bass string's delay
/// line keeps up with its dispersion, so that the pitch holds.
const SETUP_LAG_SECONDS: f32 = 0.1;
/// While a knob moves, the strings are redesigned in this many batches, one batch a tick, since a design
/// costs as much as a millisecond of a string's sound. Each string glides until its next turn.
const REDESIGN_BATCHES: usize = 8;

/// Under this mean square, 90 dB below the hardest pluck's force, a string has stopped.
const STILL_ENERGY: f32 = 1e-9;

/// A palm mute stays on the strings for this long.
const PALM_SECONDS: f32 = 0.2;

/// A window is shown each pluck for this long.
const SHOWN_PLUCK_SECONDS: f32 = 1.0 / 3.0;

/// An unused spare has this mounting. Its loop is long enough never to shorten a run, and it is off the
/// soundboard.
const IDLE: Mounting = Mounting { place: 0.0, open_pitch: 48.0, on_board: false };

pub(crate) struct StringSet {
    strings: Box<[SingleString]>,
    groups: Box<[Waveguides]>,
    scratch: Scratch,
    /// This many groups are rendered in this run: the open strings' groups, and the last group if a spare in
    /// it is in use.
    active_groups: usize,
    /// This many groups hold a string that is in use.
    needed_groups: usize,
    /// Bit n is set from a pluck of string n until that pluck is over and the string has been retuned.
    plucked: u32,
    /// See [`GuzhengReadout::plucks`].
    shown_plucks: [f32; OPEN_STRINGS],
    open_pitches: [f32; OPEN_STRINGS],
    /// The highest pitch that can be plucked at this sample rate.
    highest_pitch: f32,
    /// Each open string has one character. A spare borrows an open string's.
    characters: Box<[Character]>,
    recording: Option<Box<RecordedPluck>>,
    /// The palm stays on the strings for this much longer.
    palm_seconds: f32,
    /// The damping of the strings with no note, in nepers a second, while Release damps the whole instrument.
    pub resting_damping: f32,
    /// The period of each afterlength in seconds, with no string pressed.
    afterlength_periods: [f32; OPEN_STRINGS],
    designer: Designer,
    /// The smoothed knobs, which move towards `target` at each tick.
    setup: Setup,
    target: Setup,
    /// The batch of strings that was last redesigned to follow the knobs.
    batch: usize,
    /// This many batches have yet to be redesigned.
    stale_batches: usize,
    /// The shortest delay line in use, in samples, or [`RUN`] if that is less.
    shortest_line: usize,
    /// The strings' summed impedance at the soundboard.
    load: f32,
}

impl StringSet {
    pub(crate) fn prepare(sample_rate: f32, setup: Setup) -> Self {
        let designer = Designer::new(sample_rate);
        let lowest_hz = hz_from_pitch(LOWEST_PITCH - BEND_MARGIN);
        let mut strings = Self {
            strings: vec![SingleString::new(IDLE); STRINGS].into(),
            groups: (0..GROUPS).map(|_| Waveguides::prepare(&designer, lowest_hz)).collect(),
            scratch: Scratch::default(),
            active_groups: 0,
            needed_groups: 0,
            plucked: 0,
            shown_plucks: [0.0; OPEN_STRINGS],
            open_pitches: STANDARD_KEYS.map(f32::from),
            highest_pitch: HIGHEST_PITCH.min(pitch_from_hz(sample_rate / SHORTEST_PERIOD) - BEND_MARGIN),
            characters: (0..OPEN_STRINGS)
                .map(|string| Character::of_string(string, setup.calibration))
                .collect(),
            recording: None,
            palm_seconds: 0.0,
            resting_damping: 0.0,
            afterlength_periods: [0.0; OPEN_STRINGS],
            designer,
            setup,
            target: setup,
            batch: 0,
            stale_batches: 0,
            shortest_line: RUN,
            load: 0.0,
        };
        strings.settle();
        strings
    }

    /// Silences the strings. Before they are played again, each group must be [cleared](Self::clear) and the
    /// set must [settle](Self::settle).
    pub(crate) fn reset(&mut self) {
        self.groups.iter_mut().for_each(Waveguides::reset);
        self.shown_plucks.fill(0.0);
        self.palm_seconds = 0.0;
        self.resting_damping = 0.0;
        for index in 0..STRINGS {
            self.strings[index] = SingleString::new(self.resting_mounting(index));
        }
    }

    /// Empties the delay lines of one group.
    pub(crate) fn clear(&mut self, group: usize) {
        self.groups[group].clear_lines();
    }

    /// Puts every string, which must be silent, straight into its resting state under the latest knobs.
    pub(crate) fn settle(&mut self) {
        self.setup = self.target;
        self.batch = 0;
        self.stale_batches = 0;
        self.update_afterlength_periods();
        for index in 0..STRINGS {
            self.reset_string(index);
        }
    }

    fn retune(&mut self, index: usize) {
        let group = &mut self.groups[index / STRINGS_IN_GROUP];
        self.strings[index].retune(group, index % STRINGS_IN_GROUP, &self.setup, &self.designer);
    }

    pub(crate) fn set_setup(&mut self, setup: Setup) {
        self.target = setup;
    }

    pub(crate) fn set_open_pitches(&mut self, pitches: [f32; OPEN_STRINGS]) {
        self.open_pitches = pitches;
        self.update_afterlength_periods();
    }

    fn update_afterlength_periods(&mut self) {
        self.afterlength_periods = std::array::from_fn(|string| {
            afterlength_period(string, self.open_pitches[string], self.setup.tension)
        });
    }

    /// Returns each afterlength's period in seconds. Pressing a string tightens it on both sides of its
    /// bridge, so a press shortens the period.
    pub(crate) fn afterlength_periods(&self) -> [f32; OPEN_STRINGS] {
        std::array::from_fn(|index| {
            let pressed = self.strings[index].pitch() - self.strings[index].mounting().open_pitch;
            let ratio = if pressed == 0.0 { 1.0 } else { ratio_from_semitones(-pressed) };
            self.afterlength_periods[index] * ratio
        })
    }

    /// Returns the open string that has `pitch`, or can be pressed up to it.
    pub(crate) fn open_string_for(&self, pitch: f32) -> Option<usize> {
        self.open_pitches.iter().rposition(|open| {
            (-SAME_PITCH_SEMITONES..PRESSING_REACH_SEMITONES - SAME_PITCH_SEMITONES).contains(&(pitch - open))
        })
    }

    /// Returns the open string on which a player would take `pitch`, or the lowest for a pitch under them
    /// all. A spare has the character of that string.
    fn string_at_or_below(&self, pitch: f32) -> usize {
        self.open_pitches.iter().rposition(|&open| open < pitch + SAME_PITCH_SEMITONES).unwrap_or(0)
    }

    /// Returns the mounting of the string at `index` when it plays no note, which is [`IDLE`] for a spare.
    fn resting_mounting(&self, index: usize) -> Mounting {
        let open = |&open_pitch| Mounting { place: index as f32, open_pitch, on_board: true };
        self.open_pitches.get(index).map_or(IDLE, open)
    }

    /// Returns the same note in the nearest octave that a string can play.
    pub(crate) fn playable(&self, pitch: f32) -> f32 {
        let octaves = |beyond: f32| 12.0 * (beyond.max(0.0) / 12.0).ceil();
        pitch + octaves(LOWEST_PITCH - pitch) - octaves(pitch - self.highest_pitch)
    }

    /// Returns how the string at `index` would be mounted to play `pitch`. An open string keeps its resting
    /// mounting if `pitch` is within a press of it. Otherwise the string gets a gauge and a bridge to suit
    /// the pitch.
    pub(crate) fn mounting_for(&self, index: usize, pitch: f32) -> Mounting {
        let resting = self.resting_mounting(index);
        let is_in_reach = resting.on_board && (pitch - resting.open_pitch).abs() <= PRESSING_REACH_SEMITONES;
        if is_in_reach {
            resting
        } else {
            Mounting { place: place_of(pitch), open_pitch: pitch, on_board: true }
        }
    }

    pub(crate) fn pluck(
        &mut self,
        index: usize,
        mounting: Mounting,
        pitch: f32,
        contact: &Contact,
        simd_level: Level,
    ) {
        let pitch = self.clamp_bend(pitch);
        let was_still = self.is_still(index);
        // The new gains take effect once the nail has caught the string. The old gains are lowered at once,
        // so that the start of the pluck is no louder than the note. If both gains are 0, `min` turns the NaN
        // into 1.
        let old_gains = self.strings[index].gains();
        let ratios = [0, 1].map(|side| (contact.gains[side] / old_gains[side]).min(1.0));
        self.groups[index / STRINGS_IN_GROUP].turn_down(index % STRINGS_IN_GROUP, ratios);
        let source = PluckSource {
            character: &self.characters[self.string_at_or_below(mounting.open_pitch)],
            recording: self.recording.as_deref(),
            simd_level,
        };
        self.strings[index].pluck(mounting, pitch, contact, source, &self.setup, self.designer.sample_rate);
        self.plucked |= 1 << index;
        self.shown_plucks[self.shown_place(index)] = contact.force.signum();
        self.needed_groups = self.needed_groups.max(index / STRINGS_IN_GROUP + 1);
        if was_still {
            self.retune(index);
        }
    }

    /// Rests a nail on a string for `seconds`, or until the string is plucked.
    pub(crate) fn touch(&mut self, index: usize, seconds: f32) {
        self.strings[index].touch(seconds);
    }

    /// Takes the nail away from a string before it has let go.
    pub(crate) fn withdraw(&mut self, index: usize) {
        self.strings[index].withdraw();
    }

    /// Swaps the recorded pluck with `recording`, where `None` stands for the modelled pluck. Returns false,
    /// and changes nothing, while a pluck is under way.
    pub(crate) fn exchange(&mut self, recording: &mut Option<Box<RecordedPluck>>) -> bool {
        let is_free = !self.strings.iter().any(SingleString::is_being_plucked);
        if is_free {
            std::mem::swap(&mut self.recording, recording);
        }
        is_free
    }

    /// Returns the open string that lies nearest to the string at `index`.
    pub(crate) fn shown_place(&self, index: usize) -> usize {
        (self.strings[index].mounting().place.round() as usize).min(OPEN_STRINGS - 1)
    }

    /// Fills in each string's level, its latest pluck, and the semitones by which it is pressed. A spare is
    /// shown at the place of the nearest open string if it is louder.
    pub(crate) fn read(&self, readout: &mut GuzhengReadout) {
        readout.plucks = self.shown_plucks;
        for (index, string) in self.strings.iter().enumerate().filter(|&(index, _)| !self.is_still(index)) {
            let place = self.shown_place(index);
            let level = self.energy(index).sqrt();
            if level > readout.levels[place] {
                readout.levels[place] = level;
                readout.presses[place] = string.pitch() - string.mounting().open_pitch;
            }
        }
    }

    /// Clamps `pitch` to the range that a string can be bent to.
    fn clamp_bend(&self, pitch: f32) -> f32 {
        pitch.clamp(LOWEST_PITCH - BEND_MARGIN, self.highest_pitch + BEND_MARGIN)
    }

    /// Presses a string to `pitch`, damps it by `damping` nepers a second, and sets its left and right gains.
    pub(crate) fn hold(&mut self, index: usize, pitch: f32, damping: f32, gains: [f32; 2]) {
        let pitch = self.clamp_bend(pitch);
        self.strings[index].hold(pitch, damping, gains);
    }

    /// Moves a string that plays no note towards its resting state. An open string that is at its own place
    /// and near its open pitch glides to `pressed` semitones above that pitch. Any other string is muted, and
    /// is reset once it is still.
    pub(crate) fn rest(&mut self, index: usize, pressed: f32) {
        let resting = self.resting_mounting(index);
        let is_still = self.is_still(index);
        let damping = self.hand_damping();
        let string = &mut self.strings[index];
        let Mounting { place, open_pitch, .. } = string.mounting();
        if resting.on_board
            && place == resting.place
            && (string.pitch() - resting.open_pitch).abs() <= BRIDGE_TRAVEL
        {
            string.remount(resting);
            string.hold(resting.open_pitch + pressed, damping, [1.0; 2]);
        } else if string.mounting() != IDLE && is_still {
            self.reset_string(index);
        } else if string.mounting() != IDLE {
            // The string is taken off the board, or the other strings would keep it ringing.
            string.remount(Mounting { place, open_pitch, on_board: false });
            string.hold(string.pitch(), MUTE_DAMPING, string.gains());
        }
    }

    /// Mutes every string that plays no note, for [`PALM_SECONDS`].
    pub(crate) fn palm(&mut self) {
        self.palm_seconds = PALM_SECONDS;
    }

    /// Returns the damping of everything that rings with no note, in nepers a second.
    pub(crate) fn hand_damping(&self) -> f32 {
        if self.palm_seconds > 0.0 { MUTE_DAMPING } else { self.resting_damping }
    }

    /// Returns the smoothed knobs, which may still be on their way to the latest values.
    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Resets a string that has stopped. An open string returns to its open pitch, and a spare becomes idle.
    fn reset_string(&mut self, index: usize) {
        self.strings[index] = SingleString::new(self.resting_mounting(index));
        self.retune(index);
    }

    /// Returns the mean square of a string's waves, where the hardest pluck's force is 1.
    pub(crate) fn energy(&self, index: usize) -> f32 {
        self.groups[index / STRINGS_IN_GROUP].energy(index % STRINGS_IN_GROUP)
    }

    /// Returns whether a string has fallen under this energy. A string that is being plucked never has, since
    /// its energy is about to rise.
    pub(crate) fn is_under(&self, index: usize, energy: f32) -> bool {
        self.energy(index) < energy && !self.strings[index].is_being_plucked()
    }

    pub(crate) fn is_still(&self, index: usize) -> bool {
        self.is_under(index, STILL_ENERGY)
    }

    /// Moves the knobs and the hands towards their targets, by one tick that lasts `seconds`.
    pub(crate) fn tick(&mut self, seconds: f32) {
        if self.setup != self.target {
            self.setup.approach(&self.target, smoothing_coefficient(seconds, SETUP_LAG_SECONDS));
            self.stale_batches = REDESIGN_BATCHES;
        }
        if self.stale_batches > 0 {
            self.stale_batches -= 1;
            self.batch = (self.batch + 1) % REDESIGN_BATCHES;
            let due = self.strings.iter_mut().skip(self.batch).step_by(REDESIGN_BATCHES);
            for string in due.filter(|string| string.mounting() != IDLE) {
                string.follow_knobs(REDESIGN_BATCHES as u8);
            }
            if self.batch == 0 {
                self.update_afterlength_periods();
            }
        }
        for string in &mut self.strings {
            string.tick(seconds);
        }
        let fade = seconds / SHOWN_PLUCK_SECONDS;
        for pluck in &mut self.shown_plucks {
            *pluck -= pluck.max(-fade).min(fade);
        }
        self.palm_seconds = (self.palm_seconds - seconds).max(0.0);
    }
}
