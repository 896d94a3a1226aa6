//! Eight strings side by side in vector lanes: their vertical polarisations, then their horizontal ones.
//!
//! Each lane is a loop: delay line, fractional delay, dispersion, loss. No run is longer than the shortest
//! delay line, so a whole run of waves can [`arrive`](Waveguides::arrive) at the bridge, meet the nails and
//! the soundboard, and [`leave`](Waveguides::leave), with no delay added to the coupling.

use fearless_simd::{f32x8, f32x16, prelude::*, u32x16};

use super::design::{Design, Designer};
use super::dispersion::SECTIONS;
use super::loss::SHELVES;
use crate::blocks::delays::lane_delay::{LaneDelay, WINDOW};
use crate::blocks::delays::thiran::Allpass;
use crate::blocks::filter::LossShelf;
use crate::blocks::units::SUBNORMAL_GUARD;
use crate::blocks::vector::{LANES, Lanes, RUN, load_all, store_all};

pub(crate) const STRINGS_IN_GROUP: usize = LANES / 2;

/// Those of a string's vertical and horizontal polarisation.
pub(crate) fn lanes_of(string: usize) -> [usize; 2] {
    [string, string + STRINGS_IN_GROUP]
}

/// The fractional delay is kept about here, in samples, where it is most nearly flat.
const FRACTION: f32 = 2.0;
/// How far it may drift from there before a whole sample moves to or from the line. More than a half, so
/// that a steady note does not switch back and forth.
const FRACTION_DRIFT: f32 = 0.52;
/// The fastest change of delay, in samples a run. It keeps the fractional delay above 1, so stable.
const FASTEST_GLIDE: f32 = 0.8;
/// One whole sample and the least fraction.
const SHORTEST_DELAY: f32 = 2.5;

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
    #[inline(always)]
    fn arrive_in<S: Simd>(&mut self, simd: S, steps: usize) {
        self.step.store((self.target.load(simd) - self.value.load(simd)) * (1.0 / steps as f32));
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

/// Everything that is zero in a silent string.
#[derive(Clone, Copy, Default)]
struct Motion {
    /// The last two outputs of the fractional delay, and the past of each pair of dispersion sections.
    fraction: [Lanes; 2],
    dispersion: [[[Lanes; 2]; 3]; SECTIONS / 2],
    shelves: [Lanes; SHELVES],
    /// The sum of squares so far in this run, and the smoothed mean square.
    squares: Lanes,
    energy: Lanes,
}

pub(crate) struct Waveguides {
    line: LaneDelay,
    longest_delay: f32,
    window: [Lanes; WINDOW],
    dispersed: [Lanes; RUN],
    /// The run of waves at the bridge, between `arrive` and `leave`.
    pub waves: [Lanes; RUN],
    motion: Motion,

    /// As designed, stepped once a run; and as reached, after tension and the limit on speed.
    delay: Glide,
    reached: Lanes,
    whole: Lanes,
    taps: [u32; LANES],
    /// `a1` and `a2` of the fractional delay. They and the gain are stepped once a sample.
    fraction: [Glide; 2],
    gain: Glide,
    /// The first section and the repeated one, stepped once a run.
    dispersion: [Allpass<Glide>; 2],
    /// 1 in the lanes that disperse, else 0.
    disperses: Lanes,
    shelves: [LossShelf; SHELVES],
    /// Stepped once a sample, since a hand that comes down moves them far.
    cuts: [Glide; SHELVES],
    cuts_move: bool,
    stretch: Lanes,
    energy_coefficient: Lanes,
    drive: Lanes,
    feel: Lanes,
    /// Stepped once a run, and joined by straight lines.
    pans: [Glide; 2],
    /// The samples of this run that have been rendered.
    into_run: usize,
}

impl Waveguides {
    pub(crate) fn prepare(designer: &Designer, lowest_hz: f32) -> Self {
        let longest_delay = (designer.sample_rate / lowest_hz).ceil();
        Self {
            line: LaneDelay::prepare(longest_delay as usize + PAST_INPUTS),
            longest_delay,
            window: Default::default(),
            dispersed: Default::default(),
            waves: Default::default(),
            motion: Default::default(),
            delay: Default::default(),
            reached: Lanes::ZERO,
            whole: Lanes::ZERO,
            taps: [0; LANES],
            fraction: Default::default(),
            gain: Default::default(),
            dispersion: Default::default(),
            disperses: Lanes::ZERO,
            shelves: designer.shelves,
            cuts: Default::default(),
            cuts_move: false,
            stretch: Lanes::ZERO,
            energy_coefficient: Lanes::ZERO,
            drive: Lanes::ZERO,
            feel: Lanes::ZERO,
            pans: Default::default(),
            into_run: 0,
        }
    }

    /// All but the lines, which must be [cleared](Self::clear_lines) before the next run.
    pub(crate) fn reset(&mut self) {
        self.motion = Motion::default();
    }

    pub(crate) fn clear_lines(&mut self) {
        self.line.reset();
    }

    /// Gives one string new coefficients, between runs. They glide there unless `at_once`, which is only
    /// silent on a string that is still, or held by a nail.
    pub(crate) fn tune(&mut self, string: usize, design: &Design, pans: [[f32; 2]; 2], at_once: bool) {
        for ((lane, polarisation), pan) in lanes_of(string).into_iter().zip(design.loops).zip(pans) {
            let delay = polarisation.delay.clamp(SHORTEST_DELAY, self.longest_delay);
            self.delay.set(lane, delay, at_once);
            if at_once {
                self.reached[lane] = delay;
                self.whole[lane] = 0.0;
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
            self.stretch[lane] = design.stretch;
            self.energy_coefficient[lane] = design.energy_coefficient;
            self.drive[lane] = polarisation.drive;
            self.feel[lane] = polarisation.feel;
            for (pans, gain) in self.pans.iter_mut().zip(pan) {
                pans.set(lane, gain, at_once);
            }
        }
    }

    /// Multiplies one string's left and right sound by these `ratios` at once, and its push on the soundboard by the
    /// larger. Both run from 0 to 1.
    pub(crate) fn turn_down(&mut self, string: usize, ratios: [f32; 2]) {
        for lane in lanes_of(string) {
            self.drive[lane] *= ratios[0].max(ratios[1]);
            for (pans, ratio) in self.pans.iter_mut().zip(ratios) {
                pans.value[lane] *= ratio;
                pans.target[lane] *= ratio;
                pans.step[lane] *= ratio;
            }
        }
    }

    /// The mean square of one string's waves, where the hardest pluck's force is 1.
    pub(crate) fn energy(&self, string: usize) -> f32 {
        self.motion.energy[string] + self.motion.energy[string + STRINGS_IN_GROUP]
    }

    /// Sets off towards the latest tuning, to get there in `runs` full runs.
    #[inline(always)]
    pub(crate) fn start_glide<S: Simd>(&mut self, simd: S, runs: usize) {
        self.gain.arrive_in(simd, runs * RUN);
        self.cuts_move = false;
        for cut in &mut self.cuts {
            cut.arrive_in(simd, runs * RUN);
            // A smaller step would be lost in rounding, and so would never arrive.
            let least_step = cut.value.load(simd) * f32::EPSILON;
            self.cuts_move |= cut.step.load(simd).abs().simd_gt(least_step).any_true();
        }
        for glide in self.stepped_by_run() {
            glide.arrive_in(simd, runs);
        }
    }

    #[inline(always)]
    fn stepped_by_run(&mut self) -> [&mut Glide; 7] {
        let [left, right] = &mut self.pans;
        let [first, rest] = &mut self.dispersion;
        [&mut self.delay, left, right, &mut first.a1, &mut first.a2, &mut rest.a1, &mut rest.a2]
    }

    /// Plans the next [`RUN`] samples: shortens each loop by its string's tension, and divides its delay
    /// between line and fraction. Returns the shortest line, and these strings' load on the soundboard.
    #[inline(always)]
    pub(crate) fn plan_run<S: Simd>(&mut self, simd: S) -> (usize, f32) {
        let Motion { squares, energy, .. } = &mut self.motion;
        let change = squares.load(simd) * (1.0 / RUN as f32) - energy.load(simd);
        energy.store(self.energy_coefficient.load(simd).mul_add(change, energy.load(simd)));
        *squares = Lanes::ZERO;
        self.into_run = 0;
        let (vertical, horizontal) = energy.load(simd).split();
        let both = vertical + horizontal;

        for glide in self.stepped_by_run() {
            glide.advance(simd);
        }
        let wanted = self.delay.value.load(simd) - self.stretch.load(simd) * both.combine(both).min(1.0);
        let from = self.reached.load(simd);
        let to = wanted.max(SHORTEST_DELAY).max(from - FASTEST_GLIDE).min(from + FASTEST_GLIDE);
        self.reached.store(to);

        let ideal = (from + to) * 0.5 - FRACTION;
        let has_drifted = (ideal - self.whole.load(simd)).abs().simd_gt(FRACTION_DRIFT);
        let whole = has_drifted.select(ideal.round_ties_even(), self.whole.load(simd)).max(1.0);
        self.whole.store(whole);
        self.taps = (whole + PAST_INPUTS as f32).to_int::<u32x16<S>>().to_array();
        let first = Allpass::second_order(from - whole);
        let last = Allpass::second_order(to - whole);
        for (glide, (first, last)) in self.fraction.iter_mut().zip([(first.a1, last.a1), (first.a2, last.a2)])
        {
            glide.value.store(first);
            glide.target.store(last);
            glide.arrive_in(simd, RUN);
        }
        (whole.reduce_min() as usize, (self.drive.load(simd) * self.feel.load(simd)).reduce_sum())
    }

    /// Brings the next `length` waves round the loops, into [`Self::waves`]. The filters take the run in passes that
    /// are short enough for their state to stay in the processor's registers.
    #[inline(always)]
    pub(crate) fn arrive<S: Simd>(&mut self, simd: S, length: usize) {
        let length = length.min(RUN);
        self.line.read(simd, &self.taps, &mut self.window);
        self.delay_by_fraction(simd, length);
        let [first, rest] = [self.section(simd, 0), self.section(simd, 1)];
        let [early, late] = &mut self.motion.dispersion;
        disperse([first, rest], early, &self.window[..length], &mut self.waves);
        disperse([rest, rest], late, &self.waves[..length], &mut self.dispersed);
        self.lose(simd, length);
    }

    #[inline(always)]
    fn section<S: Simd>(&self, simd: S, index: usize) -> Allpass<f32x16<S>> {
        let Allpass { a1, a2 } = &self.dispersion[index];
        Allpass { a1: a1.value.load(simd), a2: a2.value.load(simd) }
    }

    /// Leaves its output at the start of the window.
    #[inline(always)]
    fn delay_by_fraction<S: Simd>(&mut self, simd: S, length: usize) {
        let [a1, a2] = &mut self.fraction;
        let mut outputs = load_all(simd, &self.motion.fraction);
        let mut filter = Allpass { a1: a1.value.load(simd), a2: a2.value.load(simd) };
        for sample in 0..length {
            let rows = &mut self.window[sample..=sample + PAST_INPUTS];
            let past = [rows[1].load(simd), rows[0].load(simd)];
            outputs = [filter.step(rows[2].load(simd), past, outputs), outputs[0]];
            rows[0].store(outputs[0]);
            filter.a1 += a1.step.load(simd);
            filter.a2 += a2.step.load(simd);
        }
        a1.value.store(filter.a1);
        a2.value.store(filter.a2);
        store_all(&mut self.motion.fraction, outputs);
    }

    #[inline(always)]
    fn lose<S: Simd>(&mut self, simd: S, length: usize) {
        let mut states = load_all(simd, &self.motion.shelves);
        let mut gain = self.gain.value.load(simd);
        let disperses = self.disperses.load(simd).simd_gt(0.0);
        for sample in 0..length {
            let mut x = disperses.select(self.dispersed[sample].load(simd), self.window[sample].load(simd));
            for ((state, shelf), cuts) in states.iter_mut().zip(&self.shelves).zip(&self.cuts) {
                let treble = x - *state;
                *state = treble.mul_add(shelf.coefficient, *state);
                x = (-cuts.value.load(simd)).mul_add(treble, x);
            }
            self.waves[sample].store(x.mul_add(gain, SUBNORMAL_GUARD));
            gain += self.gain.step.load(simd);
            if self.cuts_move {
                self.cuts.iter_mut().for_each(|cut| cut.advance(simd));
            }
        }
        self.gain.value.store(gain);
        store_all(&mut self.motion.shelves, states);
    }

    /// Adds each sample's push on the soundboard, and its left and right sound, to `sums`.
    #[inline(always)]
    pub(crate) fn push<S: Simd>(&self, simd: S, sums: &mut [[f32x8<S>; RUN]; 3]) {
        self.weigh(self.drive.load(simd), None, &mut sums[0]);
        for (sums, pan) in sums[1..].iter_mut().zip(&self.pans) {
            let gains = pan.value.load(simd);
            let steps = pan.step.load(simd);
            if steps.simd_eq(0.0).all_true() {
                self.weigh(gains, None, sums);
            } else {
                self.weigh(gains, Some(steps), sums);
            }
        }
    }

    /// Adds both polarisations of each string to its lane of `sums`, by `gains` that the run may reach by a `step`.
    #[inline(always)]
    fn weigh<S: Simd>(&self, gains: f32x16<S>, step: Option<f32x16<S>>, sums: &mut [f32x8<S>; RUN]) {
        for ((wave, sum), done) in self.waves.iter().zip(sums).zip(self.into_run + 1..) {
            let mut now = gains;
            if let Some(step) = step {
                now = step.mul_add(done as f32 / RUN as f32 - 1.0, gains);
            }
            let wave = wave.load(gains.simd).split();
            let gain = now.split();
            *sum = wave.0.mul_add(gain.0, wave.1.mul_add(gain.1, *sum));
        }
    }

    /// Sends the waves back down the strings from a bridge that moves with `velocities`.
    #[inline(always)]
    pub(crate) fn leave<S: Simd>(&mut self, simd: S, velocities: &[f32]) {
        let feel = self.feel.load(simd);
        let mut squares = self.motion.squares.load(simd);
        for (wave, &velocity) in self.waves.iter_mut().zip(velocities) {
            let leaving = feel.mul_add(-velocity, wave.load(simd));
            squares = leaving.mul_add(leaving, squares);
            wave.store(leaving);
        }
        self.line.write(simd, &self.waves, velocities.len());
        self.motion.squares.store(squares);
        self.into_run += velocities.len();
    }
}

/// Two all-pass `sections` in a row, with the last two of their inputs, of what passes between them, and of their outputs.
#[inline(always)]
fn disperse<S: Simd>(
    sections: [Allpass<f32x16<S>>; 2],
    past: &mut [[Lanes; 2]; 3],
    input: &[Lanes],
    output: &mut [Lanes; RUN],
) {
    let simd = sections[0].a1.simd;
    let [mut inputs, mut middles, mut outputs] =
        [load_all(simd, &past[0]), load_all(simd, &past[1]), load_all(simd, &past[2])];
    for (x, output) in input.iter().zip(output) {
        let middle = sections[0].step(x.load(simd), inputs, middles);
        outputs = [sections[1].step(middle, middles, outputs), outputs[0]];
        inputs = [x.load(simd), inputs[0]];
        middles = [middle, middles[0]];
        output.store(outputs[0]);
    }
    for (stored, loaded) in past.iter_mut().zip([inputs, middles, outputs]) {
        store_all(stored, loaded);
    }
}
