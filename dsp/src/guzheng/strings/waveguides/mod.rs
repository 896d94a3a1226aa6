//! Eight strings side by side in vector lanes: their vertical polarisations, then their horizontal ones.
//!
//! Each lane is a loop: delay line, fractional delay, dispersion, loss. No run is longer than the shortest
//! delay line, so a whole run of waves can [`arrive`](Waveguides::read_arriving_waves) at the bridge, meet
//! the nails and the soundboard, and [`leave`](Waveguides::write_leaving_waves), with no delay added to the
//! coupling.

mod filters;

pub(crate) use filters::Scratch;

use fearless_simd::{f32x8, f32x16, prelude::*, u32x16};

use super::design::{Design, Designer, NOMINAL_FRACTION};
use super::dispersion::SECTIONS;
use super::loss::SHELVES;
use crate::blocks::delays::lane_delay::LaneDelay;
use crate::blocks::delays::thiran::Allpass;
use crate::blocks::filter::LossShelf;
use crate::blocks::vector::{LANES, Lanes, RUN};

pub(crate) const STRINGS_IN_GROUP: usize = LANES / 2;

/// Returns the lanes of a string's vertical and horizontal polarisation. `string` counts within the group.
pub(crate) fn lanes_of(string: usize) -> [usize; 2] {
    [string, string + STRINGS_IN_GROUP]
}

/// The fractional delay may drift this many samples from [`NOMINAL_FRACTION`] before a whole sample moves to
/// or from the line. The limit is more than a half, so that a steady note does not switch back and forth.
const FRACTION_DRIFT: f32 = 0.52;
/// A loop's delay changes by at most this many samples in a run. That keeps the fractional delay above 1,
/// where it is stable.
const FASTEST_GLIDE: f32 = 0.8;
/// The line and the fractional delay supply at least this many samples: one in the line, and 1.5 in the
/// filter.
const SHORTEST_DELAY: f32 = 2.5;
/// Tension modulation stops growing at this mean square, where the hardest pluck's force is 1. The limit
/// bounds how sharp a string can go, and its value was chosen, not measured.
const MAX_MODULATING_ENERGY: f32 = 1.0;

/// The fractional delay takes its past inputs from the line, so that they are right when its tap moves.
const PAST_INPUTS: usize = 2;

/// A value that moves to its target in a straight line.
#[derive(Clone, Copy, Default)]
struct Glide {
    value: Lanes,
    target: Lanes,
    step: Lanes,
}

impl Glide {
    /// Sets each lane's step to a fraction of the way to its target.
    #[inline(always)]
    fn start<S: Simd>(&mut self, fractions: f32x16<S>) {
        self.step.store((self.target.load(fractions.simd) - self.value.load(fractions.simd)) * fractions);
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S) {
        self.value.store(self.value.load(simd) + self.step.load(simd));
    }

    fn set(&mut self, lane: usize, target: f32, at_once: bool) {
        self.target[lane] = target;
        if at_once {
            self.value[lane] = target;
            self.step[lane] = 0.0;
        }
    }
}

/// The filter states and the energy, which are all zero in a silent string.
#[derive(Clone, Copy, Default)]
struct LoopState {
    /// The last two outputs of the fractional delay, and then of each dispersion section, newest first.
    allpasses: [[Lanes; 2]; 1 + SECTIONS],
    shelves: [Lanes; SHELVES],
    /// The sum of the squared waves so far in this run.
    squares: Lanes,
    /// The smoothed mean square of the waves.
    energy: Lanes,
}

/// What the rest of the instrument needs to know of a group's next run.
pub(crate) struct RunPlan {
    /// The shortest delay line, in samples. No more samples than this can be rendered at once.
    pub shortest_line: usize,
    /// The summed impedance with which these strings load the soundboard.
    pub load: f32,
}

pub(crate) struct Waveguides {
    line: LaneDelay,
    longest_delay: f32,
    /// This is the run of waves at the bridge, after they have arrived and before they leave.
    pub waves: [Lanes; RUN],
    state: LoopState,

    /// The designed delay of line and fractional delay together, in samples. It is stepped once a run.
    delay: Glide,
    /// The delay at the end of this run, after tension modulation and the limit on its speed.
    actual_delay: Lanes,
    /// The whole samples of that delay, which the line supplies.
    whole_delay: Lanes,
    /// Each line is read from this many samples ago: its whole samples, and [`PAST_INPUTS`] more.
    taps: [u32; LANES],
    /// The fractional delay's coefficients. They and the gain are stepped once a sample.
    fractional_delay: Allpass<Glide>,
    gain: Glide,
    /// The first dispersion section and the repeated one. They are stepped once a run.
    dispersion: [Allpass<Glide>; 2],
    /// The value is 1 in the lanes that use the dispersion sections, and 0 in those that bypass them.
    disperses: Lanes,
    shelves: [LossShelf; SHELVES],
    /// The shelves' cuts are stepped once a sample, since a hand that mutes a string moves them far.
    cuts: [Glide; SHELVES],
    /// Whether any cut is gliding. The steps are skipped when none is.
    cuts_move: bool,
    /// This field and the next two hold each lane's values of the same names from its [`Design`].
    tension_modulation: Lanes,
    energy_coefficient: Lanes,
    to_board: Lanes,
    /// This is from the [`Design`] too. The Decay knob moves it far, so it is stepped once a run.
    from_board: Glide,
    /// The left and right gains. They are stepped once a run, and interpolated linearly within it.
    pans: [Glide; 2],
    /// Each lane's glides end after this many more ticks.
    ticks_left: Lanes,
    /// Whether any lane is gliding in this tick. The steps are skipped when none is.
    is_gliding: bool,
    /// This many samples of the current run have been rendered.
    into_run: usize,
}

impl Waveguides {
    pub(crate) fn prepare(designer: &Designer, lowest_hz: f32) -> Self {
        let longest_delay = (designer.sample_rate / lowest_hz).ceil();
        Self {
            line: LaneDelay::prepare(longest_delay as usize + PAST_INPUTS),
            longest_delay,
            waves: Default::default(),
            state: Default::default(),
            delay: Default::default(),
            actual_delay: Lanes::ZERO,
            whole_delay: Lanes::ZERO,
            taps: [0; LANES],
            fractional_delay: Default::default(),
            gain: Default::default(),
            dispersion: Default::default(),
            disperses: Lanes::ZERO,
            shelves: designer.shelves,
            cuts: Default::default(),
            cuts_move: false,
            tension_modulation: Lanes::ZERO,
            energy_coefficient: Lanes::ZERO,
            to_board: Lanes::ZERO,
            from_board: Default::default(),
            pans: Default::default(),
            ticks_left: Lanes::ZERO,
            is_gliding: false,
            into_run: 0,
        }
    }

    /// Clears the filter states but not the delay lines, which must be [cleared](Self::clear_lines) before
    /// the next run.
    pub(crate) fn reset(&mut self) {
        self.state = LoopState::default();
        self.waves = Default::default();
    }

    pub(crate) fn clear_lines(&mut self) {
        self.line.reset();
    }

    /// Gives one string new coefficients, between runs. `pans` holds each polarisation's left and right
    /// gains. The coefficients glide to their new values over so many `ticks`. With 0 they jump, which clicks
    /// unless the string is still or is held by a nail.
    pub(crate) fn tune(&mut self, string: usize, design: &Design, pans: [[f32; 2]; 2], ticks: u8) {
        let at_once = ticks == 0;
        for ((lane, polarisation), pan) in lanes_of(string).into_iter().zip(design.loops).zip(pans) {
            let delay = polarisation.delay.clamp(SHORTEST_DELAY, self.longest_delay);
            self.ticks_left[lane] = ticks.into();
            self.delay.set(lane, delay, at_once);
            if at_once {
                self.actual_delay[lane] = delay;
                self.whole_delay[lane] = 0.0;
            }
            self.gain.set(lane, polarisation.gain, at_once);
            for (sections, section) in self.dispersion.iter_mut().zip(design.dispersion.unwrap_or_default()) {
                sections.a1.set(lane, section.a1, at_once);
                sections.a2.set(lane, section.a2, at_once);
            }
            self.disperses[lane] = f32::from(design.dispersion.is_some());
            for (cuts, cut) in self.cuts.iter_mut().zip(polarisation.cuts) {
                cuts.set(lane, cut, at_once);
            }
            self.tension_modulation[lane] = design.tension_modulation;
            self.energy_coefficient[lane] = design.energy_coefficient;
            self.to_board[lane] = polarisation.to_board;
            self.from_board.set(lane, polarisation.from_board, at_once);
            for (pans, gain) in self.pans.iter_mut().zip(pan) {
                pans.set(lane, gain, at_once);
            }
        }
    }

    /// Multiplies one string's left and right sound by these `ratios` at once, and its force on the
    /// soundboard by the larger ratio. Both run from 0 to 1.
    pub(crate) fn turn_down(&mut self, string: usize, ratios: [f32; 2]) {
        for lane in lanes_of(string) {
            self.to_board[lane] *= ratios[0].max(ratios[1]);
            for (pans, ratio) in self.pans.iter_mut().zip(ratios) {
                pans.value[lane] *= ratio;
                pans.target[lane] *= ratio;
                pans.step[lane] *= ratio;
            }
        }
    }

    /// Returns the mean square of one string's waves, where the hardest pluck's force is 1.
    pub(crate) fn energy(&self, string: usize) -> f32 {
        self.state.energy[string] + self.state.energy[string + STRINGS_IN_GROUP]
    }

    /// Starts the coefficients on a tick of so many `runs` towards the latest tuning.
    #[inline(always)]
    pub(crate) fn start_glide<S: Simd>(&mut self, simd: S, runs: usize) {
        let ticks_left = self.ticks_left.load(simd);
        let was_gliding = self.is_gliding;
        self.is_gliding = ticks_left.simd_gt(0.0).any_true();
        if !self.is_gliding && !was_gliding {
            return;
        }
        self.ticks_left.store((ticks_left - 1.0).max(0.0));
        // After the last glide, this sets every step to 0.
        let run_fractions =
            f32x16::splat(simd, f32::from(self.is_gliding)) / (ticks_left.max(1.0) * runs as f32);
        let sample_fractions = run_fractions * (1.0 / RUN as f32);
        self.gain.start(sample_fractions);
        self.cuts_move = false;
        for cut in &mut self.cuts {
            cut.start(sample_fractions);
            // A smaller step would be lost in rounding, and so would never arrive.
            let least_step = cut.value.load(simd) * f32::EPSILON;
            self.cuts_move |= cut.step.load(simd).abs().simd_gt(least_step).any_true();
        }
        for glide in self.stepped_by_run() {
            glide.start(run_fractions);
        }
    }

    #[inline(always)]
    fn stepped_by_run(&mut self) -> [&mut Glide; 8] {
        let [left, right] = &mut self.pans;
        let [first, rest] = &mut self.dispersion;
        [
            &mut self.delay,
            &mut self.from_board,
            left,
            right,
            &mut first.a1,
            &mut first.a2,
            &mut rest.a1,
            &mut rest.a2,
        ]
    }

    /// Plans the next [`RUN`] samples. It shortens each loop by its string's tension modulation, and divides
    /// the delay between the line and the fractional delay.
    #[inline(always)]
    pub(crate) fn plan_run<S: Simd>(&mut self, simd: S) -> RunPlan {
        let LoopState { squares, energy, .. } = &mut self.state;
        let change = squares.load(simd) * (1.0 / RUN as f32) - energy.load(simd);
        energy.store(self.energy_coefficient.load(simd).mul_add(change, energy.load(simd)));
        *squares = Lanes::ZERO;
        self.into_run = 0;
        let (vertical, horizontal) = energy.load(simd).split();
        let string_energy = vertical + horizontal;

        if self.is_gliding {
            for glide in self.stepped_by_run() {
                glide.advance(simd);
            }
        }
        // Both polarisations are one string, so they have one tension.
        let modulating_energy = string_energy.combine(string_energy).min(MAX_MODULATING_ENERGY);
        let wanted = self.delay.value.load(simd) - self.tension_modulation.load(simd) * modulating_energy;
        let from = self.actual_delay.load(simd);
        let to = wanted.max(SHORTEST_DELAY).max(from - FASTEST_GLIDE).min(from + FASTEST_GLIDE);
        self.actual_delay.store(to);

        let ideal = (from + to) * 0.5 - NOMINAL_FRACTION;
        let has_drifted = (ideal - self.whole_delay.load(simd)).abs().simd_gt(FRACTION_DRIFT);
        let whole_delay = has_drifted.select(ideal.round_ties_even(), self.whole_delay.load(simd)).max(1.0);
        self.whole_delay.store(whole_delay);
        let taps = whole_delay + PAST_INPUTS as f32;
        let longest_tap = self.line.fit_ring(taps.reduce_max());
        self.taps = taps.min(longest_tap).to_int::<u32x16<S>>().to_array();
        let first = Allpass::second_order(from - whole_delay);
        let last = Allpass::second_order(to - whole_delay);
        let Allpass { a1, a2 } = &mut self.fractional_delay;
        for (glide, first, last) in [(a1, first.a1, last.a1), (a2, first.a2, last.a2)] {
            glide.value.store(first);
            glide.step.store((last - first) * (1.0 / RUN as f32));
        }
        RunPlan {
            shortest_line: whole_delay.reduce_min() as usize,
            load: (self.to_board.load(simd) * self.from_board.value.load(simd)).reduce_sum(),
        }
    }

    /// Adds the arrived waves to three runs of `sums`: the force on the soundboard, the left sound and the
    /// right sound. Each string has one lane.
    #[inline(always)]
    pub(crate) fn add_forces<S: Simd>(&self, simd: S, sums: &mut [[f32x8<S>; RUN]; 3]) {
        let to_board = self.to_board.load(simd);
        let [left, right] = &self.pans;
        let ends = [left.value.load(simd), right.value.load(simd)];
        let steps = [left.step.load(simd), right.step.load(simd)];
        let pans_move = self.is_gliding && !(steps[0].simd_eq(0.0) & steps[1].simd_eq(0.0)).all_true();
        for (sample, wave) in self.waves.iter().enumerate() {
            let mut gains = [to_board, ends[0], ends[1]];
            if pans_move {
                // The gains ramp to their values at the end of the run.
                let ahead = (self.into_run + sample + 1) as i32 as f32 / RUN as f32 - 1.0;
                gains = [to_board, steps[0].mul_add(ahead, ends[0]), steps[1].mul_add(ahead, ends[1])];
            }
            let (vertical, horizontal) = wave.load(simd).split();
            for (sums, gain) in sums.iter_mut().zip(gains) {
                let (vertical_gain, horizontal_gain) = gain.split();
                sums[sample] =
                    vertical.mul_add(vertical_gain, horizontal.mul_add(horizontal_gain, sums[sample]));
            }
        }
    }

    /// Sends the waves back down the strings from a bridge that moves with `velocities`.
    #[inline(always)]
    pub(crate) fn write_leaving_waves<S: Simd>(&mut self, simd: S, velocities: &[f32]) {
        let from_board = self.from_board.value.load(simd);
        let mut squares = self.state.squares.load(simd);
        for (wave, &velocity) in self.waves.iter_mut().zip(velocities) {
            let leaving = from_board.mul_add(-velocity, wave.load(simd));
            squares = leaving.mul_add(leaving, squares);
            wave.store(leaving);
        }
        self.line.write(simd, &self.waves, velocities.len());
        self.state.squares.store(squares);
        self.into_run += velocities.len();
    }
}
