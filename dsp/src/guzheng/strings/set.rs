//! All the strings: 21 that are always there, and spares for the notes they cannot give.

use fearless_simd::{f32x8, prelude::*};

use super::design::Designer;
use super::loss::MUTE;
use super::physics::Setup;
use super::single::{Mounting, SingleString};
use super::waveguides::{STRINGS_IN_GROUP, Waveguides};
use super::wire::{BRIDGE_TRAVEL, OPEN_STRINGS, STANDARD_KEYS, afterlength_period, place_of};
use crate::blocks::units::{hz_from_pitch, pitch_from_hz, ratio_from_semitones, smoothing_coefficient};
use crate::blocks::vector::{Lanes, RUN, fold_half, sum_folded};
use crate::guzheng::plucking::{Character, Contact, PluckSource, RecordedPluck};
use crate::guzheng::{GuzhengReadout, PRESSING_REACH, SAME_PITCH};

pub(crate) const GROUPS: usize = 4;
/// The open strings come first, from the bass up. The rest are spares.
pub(crate) const STRINGS: usize = GROUPS * STRINGS_IN_GROUP;

/// The pitches that a string can be plucked at: 16 Hz to 8.4 kHz. It can be bent a tone beyond them.
const PITCH_RANGE: [f32; 2] = [12.0, 120.5];
const BEND_MARGIN: f32 = 2.0;
/// No loop is shorter than this many samples, which lowers the top of the range below 35 kHz.
const SHORTEST_PERIOD: f32 = 4.0;

/// The time constant with which ringing strings follow their knobs, in seconds. Slow enough that a bass
/// string's delay line keeps up with its dispersion, so that the pitch holds.
const SETUP_LAG: f32 = 0.1;
/// They take turns at it, over this many ticks, since a design costs as much as a millisecond of a string's sound.
const TURNS: usize = 2;
/// A string with this fraction of the loudest one's energy follows at every tick, or its steps would click.
const PROMINENT: f32 = 0.1;

/// Under this mean square, 90 dB below the hardest pluck's force, a string has stopped.
const STILL: f32 = 1e-9;

/// How long a palm stays on the strings, in seconds.
const PALM_SECONDS: f32 = 0.2;

/// Where a spare waits: long enough never to shorten a run, and off the soundboard.
const IDLE: Mounting = Mounting { place: 0.0, open_pitch: 48.0, on_board: false };

pub(crate) struct StringSet {
    strings: Box<[SingleString]>,
    groups: Box<[Waveguides]>,
    /// The groups in use during this run: those of the open strings, and the last if a spare in it is.
    awake_groups: usize,
    open_pitches: [f32; OPEN_STRINGS],
    highest_pitch: f32,
    /// One for each open string.
    characters: Box<[Character]>,
    recording: Option<Box<RecordedPluck>>,
    /// How much longer the palm stays.
    palm_seconds: f32,
    /// The damping of the strings with no note, in nepers a second, while Release damps the whole instrument.
    pub resting_damping: f32,
    /// In seconds, with no string pressed.
    afterlength_periods: [f32; OPEN_STRINGS],
    designer: Designer,
    setup: Setup,
    target: Setup,
    /// Whose turn it last was to follow the knobs, and how many turns are still to come.
    turn: usize,
    stale_turns: usize,
    /// The shortest delay line in use, and the strings' load on the board.
    shortest: usize,
    load: f32,
}

impl StringSet {
    pub(crate) fn prepare(sample_rate: f32, setup: Setup) -> Self {
        let designer = Designer::new(sample_rate);
        let lowest_hz = hz_from_pitch(PITCH_RANGE[0] - BEND_MARGIN);
        let mut strings = Self {
            strings: vec![SingleString::new(IDLE); STRINGS].into(),
            groups: (0..GROUPS).map(|_| Waveguides::prepare(&designer, lowest_hz)).collect(),
            awake_groups: 0,
            open_pitches: STANDARD_KEYS.map(f32::from),
            highest_pitch: PITCH_RANGE[1].min(pitch_from_hz(sample_rate / SHORTEST_PERIOD) - BEND_MARGIN),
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
            turn: 0,
            stale_turns: 0,
            shortest: RUN,
            load: 0.0,
        };
        strings.settle();
        strings
    }

    /// Before they are played again, each group must be [cleared](Self::clear) and all must [settle](Self::settle).
    pub(crate) fn reset(&mut self) {
        self.groups.iter_mut().for_each(Waveguides::reset);
        self.palm_seconds = 0.0;
        self.resting_damping = 0.0;
        (0..STRINGS).for_each(|index| self.strings[index] = SingleString::new(self.home(index)));
    }

    pub(crate) fn clear(&mut self, group: usize) {
        self.groups[group].clear_lines();
    }

    /// Puts every string, which must be silent, straight into its resting state under the latest knobs.
    pub(crate) fn settle(&mut self) {
        self.setup = self.target;
        self.turn = 0;
        self.stale_turns = 0;
        self.measure_afterlengths();
        for index in 0..STRINGS {
            self.let_go(index);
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
        self.measure_afterlengths();
    }

    fn measure_afterlengths(&mut self) {
        self.afterlength_periods = std::array::from_fn(|string| {
            afterlength_period(string, self.open_pitches[string], self.setup.tension)
        });
    }

    /// In seconds. Pressing a string tightens it on both sides of its bridge.
    pub(crate) fn afterlength_periods(&self) -> [f32; OPEN_STRINGS] {
        std::array::from_fn(|index| {
            let pressed = self.strings[index].pitch() - self.strings[index].mounting().open_pitch;
            self.afterlength_periods[index]
                * if pressed == 0.0 { 1.0 } else { ratio_from_semitones(-pressed) }
        })
    }

    /// The open string that has `pitch`, or can be pressed up to it.
    pub(crate) fn open_string_for(&self, pitch: f32) -> Option<usize> {
        self.open_pitches
            .iter()
            .rposition(|open| (-SAME_PITCH..PRESSING_REACH - SAME_PITCH).contains(&(pitch - open)))
    }

    /// The open string on which a player would take `pitch`, or the lowest for a pitch under them all. A spare
    /// has the character of that string.
    fn string_at_or_below(&self, pitch: f32) -> usize {
        self.open_pitches.iter().rposition(|&open| open < pitch + SAME_PITCH).unwrap_or(0)
    }

    fn home(&self, index: usize) -> Mounting {
        let open = |&open_pitch| Mounting { place: index as f32, open_pitch, on_board: true };
        self.open_pitches.get(index).map_or(IDLE, open)
    }

    /// The same note in the nearest octave that a string can play.
    pub(crate) fn playable(&self, pitch: f32) -> f32 {
        let octaves = |beyond: f32| 12.0 * (beyond.max(0.0) / 12.0).ceil();
        pitch + octaves(PITCH_RANGE[0] - pitch) - octaves(pitch - self.highest_pitch)
    }

    /// How the string at `index` would be mounted to play `pitch`: at home if pressing can reach it.
    pub(crate) fn mounting_for(&self, index: usize, pitch: f32) -> Mounting {
        let home = self.home(index);
        let is_in_reach = home.on_board && (pitch - home.open_pitch).abs() <= PRESSING_REACH;
        if is_in_reach {
            home
        } else {
            Mounting { place: place_of(pitch), open_pitch: pitch, on_board: true }
        }
    }

    pub(crate) fn pluck(&mut self, index: usize, mounting: Mounting, pitch: f32, contact: &Contact) {
        let pitch = self.bendable(pitch);
        let was_still = self.is_still(index);
        // The note's gains arrive once the nail has caught the string. Until then its push must not be louder.
        // `min` makes 1 of the NaN that two silent gains give.
        let old_gains = self.strings[index].gains();
        let ratios = [0, 1].map(|side| (contact.gains[side] / old_gains[side]).min(1.0));
        self.groups[index / STRINGS_IN_GROUP].turn_down(index % STRINGS_IN_GROUP, ratios);
        let source = PluckSource {
            character: &self.characters[self.string_at_or_below(mounting.open_pitch)],
            recording: self.recording.as_deref(),
        };
        self.strings[index].pluck(mounting, pitch, contact, source, &self.setup, self.designer.sample_rate);
        if was_still {
            self.retune(index);
        }
    }

    /// See [`SingleString::touch`].
    pub(crate) fn touch(&mut self, index: usize, seconds: f32) {
        self.strings[index].touch(seconds);
    }

    /// See [`SingleString::withdraw`].
    pub(crate) fn withdraw(&mut self, index: usize) {
        self.strings[index].withdraw();
    }

    /// Swaps the excitation, unless a pluck is under way.
    pub(crate) fn exchange(&mut self, recording: &mut Option<Box<RecordedPluck>>) -> bool {
        let is_free = !self.strings.iter().any(SingleString::is_being_plucked);
        if is_free {
            std::mem::swap(&mut self.recording, recording);
        }
        is_free
    }

    /// Fills in the strings' levels and presses.
    pub(crate) fn read(&self, readout: &mut GuzhengReadout) {
        for (index, string) in self.strings.iter().enumerate().filter(|&(index, _)| !self.is_still(index)) {
            let place = string.mounting().place.round() as usize;
            let level = self.energy(index).sqrt();
            if level > readout.levels[place] {
                readout.levels[place] = level;
                readout.presses[place] = string.pitch() - string.mounting().open_pitch;
            }
        }
    }

    fn bendable(&self, pitch: f32) -> f32 {
        pitch.clamp(PITCH_RANGE[0] - BEND_MARGIN, self.highest_pitch + BEND_MARGIN)
    }

    /// See [`SingleString::hold`].
    pub(crate) fn hold(&mut self, index: usize, pitch: f32, damping: f32, gains: [f32; 2]) {
        let pitch = self.bendable(pitch);
        self.strings[index].hold(pitch, damping, gains);
    }

    /// Leaves a string with no note. One that is near its open pitch glides there, `pressed` semitones up;
    /// any other is stopped first.
    pub(crate) fn rest(&mut self, index: usize, pressed: f32) {
        let home = self.home(index);
        let is_still = self.is_still(index);
        let damping = self.hand_damping();
        let string = &mut self.strings[index];
        let Mounting { place, open_pitch, .. } = string.mounting();
        if home.on_board && place == home.place && (string.pitch() - home.open_pitch).abs() <= BRIDGE_TRAVEL {
            string.remount(home);
            string.hold(home.open_pitch + pressed, damping, [1.0; 2]);
        } else if string.mounting() != IDLE && is_still {
            self.let_go(index);
        } else if string.mounting() != IDLE {
            // Off the board, or the other strings would keep it going.
            string.remount(Mounting { place, open_pitch, on_board: false });
            string.hold(string.pitch(), MUTE, string.gains());
        }
    }

    /// Lays a hand over every string that rests, for a moment.
    pub(crate) fn palm(&mut self) {
        self.palm_seconds = PALM_SECONDS;
    }

    /// How hard a hand damps all that rings with no note, in nepers a second.
    pub(crate) fn hand_damping(&self) -> f32 {
        if self.palm_seconds > 0.0 { MUTE } else { self.resting_damping }
    }

    /// The knobs as they stand on their way to the latest values.
    pub(crate) fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Takes every hand off a string that has stopped: it returns to its open pitch, or to the spares.
    fn let_go(&mut self, index: usize) {
        self.strings[index] = SingleString::new(self.home(index));
        self.retune(index);
    }

    /// The mean square of a string's waves, where the hardest pluck's force is 1.
    pub(crate) fn energy(&self, index: usize) -> f32 {
        self.groups[index / STRINGS_IN_GROUP].energy(index % STRINGS_IN_GROUP)
    }

    /// Whether a string has fallen under this energy. One under the nail is on its way up.
    pub(crate) fn is_under(&self, index: usize, energy: f32) -> bool {
        self.energy(index) < energy && !self.strings[index].is_being_plucked()
    }

    pub(crate) fn is_still(&self, index: usize) -> bool {
        self.is_under(index, STILL)
    }

    /// Moves the knobs and the hands on, by a tick of `seconds`.
    pub(crate) fn tick(&mut self, seconds: f32) {
        if self.setup != self.target {
            self.setup.approach(&self.target, smoothing_coefficient(seconds, SETUP_LAG));
            self.stale_turns = TURNS;
        }
        if self.stale_turns > 0 {
            self.stale_turns -= 1;
            self.turn = (self.turn + 1) % TURNS;
            let energies: [f32; STRINGS] = std::array::from_fn(|index| {
                self.groups[index / STRINGS_IN_GROUP].energy(index % STRINGS_IN_GROUP)
            });
            let prominent = PROMINENT * energies.into_iter().fold(STILL, f32::max);
            for (index, string) in self.strings.iter_mut().enumerate() {
                if string.mounting() != IDLE && (index % TURNS == self.turn || energies[index] > prominent) {
                    string.mark_for_redesign();
                }
            }
            if self.turn == 0 {
                self.measure_afterlengths();
            }
        }
        self.strings.iter_mut().for_each(|string| string.tick(seconds));
        self.palm_seconds = (self.palm_seconds - seconds).max(0.0);
    }

    /// Readies the next [`RUN`] samples. At a tick, `glide_runs` is the number of runs until the next.
    #[inline(always)]
    pub(crate) fn plan_run<S: Simd>(&mut self, simd: S, glide_runs: Option<usize>) {
        for index in 0..STRINGS {
            if self.strings[index].needs_retuning(glide_runs.is_some()) {
                self.retune(index);
            }
        }
        self.shortest = RUN;
        self.load = 0.0;
        self.awake_groups = 0;
        self.wake_groups(simd, glide_runs);
    }

    /// Plans the run for each group that is in use and has no plan yet.
    #[inline(always)]
    fn wake_groups<S: Simd>(&mut self, simd: S, glide_runs: Option<usize>) {
        let in_use = self.strings.iter().rposition(|string| string.mounting() != IDLE);
        let needed = in_use.map_or(0, |last| last / STRINGS_IN_GROUP + 1);
        for group in self.groups.iter_mut().take(needed).skip(self.awake_groups) {
            if let Some(runs) = glide_runs {
                group.start_glide(simd, runs);
            }
            let (shortest, load) = group.plan_run(simd);
            self.shortest = self.shortest.min(shortest);
            self.load += load;
        }
        self.awake_groups = self.awake_groups.max(needed);
    }

    /// Brings the waves to the bridges for `wanted` samples, which lie within the planned run, or for as many as
    /// the shortest string allows. Returns that length.
    #[inline(always)]
    pub(crate) fn arrive<S: Simd>(&mut self, simd: S, wanted: usize) -> usize {
        if self.awake_groups < GROUPS {
            self.wake_groups(simd, None);
        }
        let length = wanted.min(self.shortest).clamp(1, RUN);

        let recording = self.recording.as_ref().map_or([].as_slice(), |recording| &recording.samples);
        let groups = &mut self.groups[..self.awake_groups];
        for (group, strings) in groups.iter_mut().zip(self.strings.chunks_mut(STRINGS_IN_GROUP)) {
            group.arrive(simd, length);
            for (index, string) in strings.iter_mut().enumerate() {
                string.steer(simd, index, recording, &mut group.waves[..length]);
            }
        }
        length
    }

    /// The waves that have arrived. The first lane is the lowest string's.
    pub(crate) fn bass_waves(&mut self) -> &mut [Lanes] {
        &mut self.groups[0].waves
    }

    /// Runs of the arrived waves' summed force on the soundboard, and of their left and right sound.
    #[inline(always)]
    pub(crate) fn forces<S: Simd>(&self, simd: S) -> [Lanes; 3] {
        let mut sums = [[f32x8::splat(simd, 0.0); RUN]; 3];
        for group in &self.groups[..self.awake_groups] {
            group.push(simd, &mut sums);
        }
        let mut forces = [Lanes::ZERO; 3];
        let mut folded = [fold_half(sums[0][0]); RUN];
        for (force, sums) in forces.iter_mut().zip(&sums) {
            for (folded, &sum) in folded.iter_mut().zip(sums) {
                *folded = fold_half(sum);
            }
            force.store(sum_folded(&folded));
        }
        forces
    }

    /// The strings' summed impedance, which pushes back on the soundboard as it moves.
    pub(crate) fn load(&self) -> f32 {
        self.load
    }

    /// Sends the waves back from bridges that move with `velocities`.
    #[inline(always)]
    pub(crate) fn leave<S: Simd>(&mut self, simd: S, velocities: &[f32]) {
        for group in &mut self.groups[..self.awake_groups] {
            group.leave(simd, velocities);
        }
    }
}
