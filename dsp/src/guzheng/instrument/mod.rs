//! The instrument turns gestures into sound. It runs the strings and the body on one clock, and sleeps while
//! nothing rings.

mod gestures;

use fearless_simd::{Level, f32x16, prelude::*};

use super::ambience::Ambience;
use super::body::{Radiator, Soundboard, Wood};
use super::calibration::Calibration;
use super::effects::Effects;
use super::part::{Part, PartKind};
use super::plucking::{Nails, Rub};
use super::strings::{Afterlengths, GROUPS, STRINGS, Setup, StringSet};
use super::{GuzhengPatch, GuzhengReadout};
use crate::blocks::vector::{Lanes, RUN, dispatch, store_run, tick_length};

/// Coefficients are redesigned about this often, in seconds, and glide in between.
const TICK_SECONDS: f32 = 128.0 / 48_000.0;

/// The instrument sleeps once its output has stayed under this peak, -110 dBFS, for [`SILENCE_SECONDS`].
const SILENCE_PEAK: f32 = 3e-6;
const SILENCE_SECONDS: f32 = 0.25;

/// The large buffers are cleared one at a time, by number. The groups of strings have the numbers under
/// `GROUPS`, and the afterlengths, the room and the body follow them.
const AFTERLENGTHS_BUFFER: usize = GROUPS;
const ROOM_BUFFER: usize = GROUPS + 1;
const BODY_BUFFER: usize = GROUPS + 2;
const BUFFERS_TO_CLEAR: usize = BODY_BUFFER + 1;

/// This turns Sympathy, from 0 to 1, into a gain that is 1 at a half, where the calibration holds.
const SYMPATHY_TO_GAIN: f32 = 2.0;

pub(crate) struct Instrument {
    strings: StringSet,
    nails: Nails,
    rub: Rub,
    board: Soundboard,
    wood: Wood,
    afterlengths: Afterlengths,
    radiator: Radiator,
    ambience: Ambience,
    effects: Effects,
    patch: GuzhengPatch,
    calibration: &'static Calibration,
    simd_level: Level,
    sample_rate: f32,
    /// A tick lasts this many samples, which make a whole number of runs.
    tick_length: usize,
    /// This counts the samples since the last tick. It restarts on waking, so that equal notes come out
    /// equal.
    samples_into_tick: usize,
    /// This counts the samples for which the output has been silent. It is `None` while the instrument
    /// sleeps.
    silent_samples: Option<usize>,
    /// This many of the [`BUFFERS_TO_CLEAR`] have not been cleared since the instrument fell asleep.
    uncleared_buffers: usize,
}

impl Instrument {
    pub(crate) fn prepare(sample_rate: f32, simd_level: Level, calibration: &'static Calibration) -> Self {
        let patch = GuzhengPatch::default();
        let mut instrument = Self {
            strings: StringSet::prepare(sample_rate, Setup::new(&patch, calibration)),
            nails: Nails::prepare(STRINGS, calibration, sample_rate),
            rub: Rub::default(),
            board: Soundboard::prepare(sample_rate),
            afterlengths: Afterlengths::prepare(sample_rate),
            radiator: Radiator::prepare(calibration, sample_rate),
            wood: Wood::prepare(calibration, sample_rate),
            calibration,
            ambience: Ambience::prepare(sample_rate),
            effects: Effects::prepare(sample_rate),
            patch,
            simd_level,
            sample_rate,
            tick_length: tick_length(TICK_SECONDS, sample_rate),
            samples_into_tick: 0,
            silent_samples: None,
            uncleared_buffers: 0,
        };
        instrument.set_patch(&patch);
        instrument
    }

    /// Stops all sound at once.
    pub(crate) fn sleep(&mut self) {
        if !self.is_asleep() {
            self.silent_samples = None;
            self.strings.reset();
            self.nails.reset();
            self.rub = Rub::default();
            self.board.reset();
            self.wood.reset();
            self.effects.reset();
            self.samples_into_tick = 0;
            self.uncleared_buffers = BUFFERS_TO_CLEAR;
        }
    }

    /// Clears one of the large buffers. Clearing them all at once would take many blocks' time.
    fn clear_next_buffer(&mut self) {
        let Some(buffer) = self.uncleared_buffers.checked_sub(1) else { return };
        self.uncleared_buffers = buffer;
        match buffer {
            AFTERLENGTHS_BUFFER => self.afterlengths.reset(),
            ROOM_BUFFER => self.ambience.reset(),
            BODY_BUFFER => self.radiator.reset(),
            group => self.strings.clear(group),
        }
    }

    /// Restarts the count of silence. An instrument that was asleep also finishes clearing its buffers, and
    /// jumps to the present settings.
    fn wake(&mut self) {
        let was_asleep = self.is_asleep();
        self.silent_samples = Some(0);
        if was_asleep {
            while self.uncleared_buffers > 0 {
                self.clear_next_buffer();
            }
            self.strings.settle();
            self.follow_strings();
            self.afterlengths.glide(f32::INFINITY);
            self.radiator.settle();
            self.ambience.settle();
            self.effects.settle();
        }
    }

    /// Gives the afterlengths the strings' present tuning, settings and damping.
    fn follow_strings(&mut self) {
        let strings = &self.strings;
        self.afterlengths.follow(&strings.afterlength_periods(), strings.setup(), strings.hand_damping());
    }

    pub(crate) fn is_asleep(&self) -> bool {
        self.silent_samples.is_none()
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        self.patch = *patch;
        self.strings.set_setup(Setup::new(patch, self.calibration));
        self.radiator.set_patch(patch);
        self.ambience.set_patch(patch);
        self.effects.set_patch(patch);
    }

    pub(crate) fn exchange(&mut self, part: &mut Part) -> bool {
        if self.is_asleep() {
            self.radiator.settle();
        }
        match &mut part.0 {
            PartKind::Body(body) => self.radiator.exchange(body),
            PartKind::Pluck(recording) => self.strings.exchange(recording),
        }
    }

    /// Fills in the strings' levels, presses and plucks.
    pub(crate) fn read(&self, readout: &mut GuzhengReadout) {
        self.strings.read(readout);
    }

    pub(crate) fn tick_seconds(&self) -> f32 {
        self.tick_length as f32 / self.sample_rate
    }

    /// Returns whether the next sample begins a tick.
    pub(crate) fn is_at_tick(&self) -> bool {
        self.samples_into_tick == 0 && !self.is_asleep()
    }

    /// Returns the samples until the next tick, or `None` while the instrument sleeps.
    pub(crate) fn samples_until_tick(&self) -> Option<usize> {
        self.silent_samples.map(|_| self.tick_length - self.samples_into_tick)
    }

    /// Renders a piece of a block, which must not reach past the next tick.
    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(silent_samples) = self.silent_samples else {
            left.fill(0.0);
            right.fill(0.0);
            self.clear_next_buffer();
            return;
        };
        if self.samples_into_tick == 0 {
            self.strings.tick(self.tick_seconds());
            self.follow_strings();
        }
        dispatch!(self.simd_level, simd => self.render(simd, left, right));
        let mut is_loud = false;
        let mut is_finite = true;
        for magnitude in left.iter().zip(&*right).map(|(left, right)| left.abs() + right.abs()) {
            is_loud |= magnitude > SILENCE_PEAK;
            is_finite &= magnitude.is_finite();
        }
        // No cause of a NaN or an infinity is known, but one would stay in a feedback loop for ever.
        if !is_finite {
            self.sleep();
            self.process(left, right);
            return;
        }
        // Silence is counted in whole ticks, so that it does not matter how they are cut into blocks.
        let silent_samples = if is_loud { 0 } else { silent_samples };
        self.silent_samples = Some(silent_samples);
        if self.samples_into_tick == self.tick_length {
            self.samples_into_tick = 0;
            self.silent_samples = Some(silent_samples + self.tick_length);
            if silent_samples as f32 > SILENCE_SECONDS * self.sample_rate {
                self.sleep();
            }
        }
    }

    /// Moves the strings and the soundboard on by `wanted` samples, or as many as the shortest string allows.
    /// Returns the left and right force on the bridges, and that length.
    #[inline(always)]
    fn vibrate<S: Simd>(&mut self, simd: S, wanted: usize) -> ([f32x16<S>; 2], usize) {
        let length = self.strings.read_arriving_waves(simd, wanted);
        let mut rubbing = Lanes::ZERO;
        if self.rub.is_active() {
            self.rub.add_to(&mut self.strings.bass_waves()[..length], &mut rubbing);
        }
        let mut forces = self.strings.forces(simd);
        for force in &mut forces {
            force.store(force.load(simd) + rubbing.load(simd));
        }
        self.nails.add_to(simd, &mut forces, length);

        let [on_board, left, right] = forces;
        let motion = self.board.process(self.strings.load(), on_board.load(simd), length);
        self.strings.write_leaving_waves(simd, &motion.as_slice()[..length]);
        let wood = self.wood.ring(simd, length);
        let mut sides = [left.load(simd) + wood.left, right.load(simd) + wood.right];
        let sympathy = SYMPATHY_TO_GAIN * self.strings.setup().sympathy;
        self.afterlengths.process(motion * sympathy, wood.shaking * sympathy, length, &mut sides);
        (sides, length)
    }

    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let mut done = 0;
        while done < left.len() {
            let into_run = self.samples_into_tick % RUN;
            if into_run == 0 {
                self.strings.plan_run(simd, (self.samples_into_tick == 0).then_some(self.tick_length / RUN));
                self.afterlengths.glide(RUN as f32 / self.sample_rate);
            }
            let (forces, length) = self.vibrate(simd, (left.len() - done).min(RUN - into_run));
            let sound = self.radiator.process(simd, forces, length);
            let sound = self.ambience.process(simd, sound, length);
            let sound = self.effects.process(simd, sound, length);
            store_run(sound[0], &mut left[done..done + length]);
            store_run(sound[1], &mut right[done..done + length]);
            done += length;
            self.samples_into_tick += length;
        }
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::{assert_within, level_db};

    use super::*;
    use crate::VectorPath;
    use crate::guzheng::calibration::FITTED;
    use crate::guzheng::plucking::Stroke;

    #[test]
    fn a_sample_that_is_no_number_is_not_heard_and_the_next_note_is() {
        let mut instrument = Instrument::prepare(48_000.0, VectorPath::best().level, &FITTED);
        let mut level_after = |force, piece| {
            instrument.pluck(10, 62.0, 62.0, &Stroke { force, ..Stroke::plain(0.7) });
            let mut left = [0.0; 1280];
            let mut right = [0.0; 1280];
            // A piece that is shorter than a run leaves stale samples in the rest of each vector.
            for (left, right) in left.chunks_mut(piece).zip(right.chunks_mut(piece)) {
                instrument.process(left, right);
            }
            level_db(&[left, right].concat())
        };
        for force in [f32::NAN, f32::INFINITY] {
            assert_within!(level_after(force, 128), ..-200.0);
            assert_within!(level_after(1.0, 4), -40.0..-15.0);
        }
    }
}
