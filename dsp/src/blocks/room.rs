//! A recital hall: sixteen early reflections, which feed sixteen delay lines mixed by a Hadamard matrix
//! (Jot's feedback delay network).

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::delays::delay_line::{DelayLine, History, LineLoss};
use crate::blocks::random::Random;
use crate::blocks::units::decay_rate;
use crate::blocks::vector::RUN;

const PATHS: usize = 16;
/// The room is rendered this many runs ahead, which is much less than its shortest delay. Each line is then
/// visited less often, and read in longer stretches.
const RUNS_AHEAD: usize = 4;
const AHEAD: usize = RUNS_AHEAD * RUN;
/// The early reflections arrive over this range of delays, which stands for detours of 3 to 24 m.
const REFLECTION_SECONDS: Range<f32> = 0.009..0.07;
/// The lines' delays cover this range. Together they give 0.8 modes a hertz, three times what Schroeder asks
/// of this decay for no mode to ring out on its own.
const LINE_SECONDS: Range<f32> = 0.023..0.093;
/// Each delay is moved at random by up to this fraction of the step to its neighbour, so that no two paths
/// have the same echoes. The amount was chosen, not measured.
const DELAY_JITTER: f32 = 0.3;
/// From one path to the next, the line's delay moves this many steps up its range, wrapping round. Seven
/// visits every step, and leaves long and short lines in both the mid and the side signal.
const LINE_STRIDE: usize = 7;
/// The bass takes this many seconds to fall 60 dB, as is usual in a hall for chamber music.
pub(crate) const T60: f32 = 1.6;
/// At 4 kHz the fall takes only this many seconds, because air and seats absorb the treble.
const TREBLE_T60: f32 = 1.1;
/// The gains of the first reflection and of each line. The middle of the spectrum comes back about as loud as
/// it went in, with a third of that in the reflections.
const REFLECTION_GAIN: f32 = 0.24;
const LINE_GAIN: f32 = 0.14;
/// Each reflection enters the feedback network with this gain. The value was chosen, not measured.
const NETWORK_INPUT_GAIN: f32 = 0.5;
/// This gain, 1 / √16, makes the sixteen-point Hadamard transform lossless.
const HADAMARD_GAIN: f32 = 0.25;
/// The seed fixes the delays and the signs, so that every instance has the same room.
const SEED: u64 = 3;

/// One reflection, and the line that it feeds.
struct Path {
    /// The reflection's delay, in samples.
    arrival: usize,
    line: DelayLine<RUNS_AHEAD>,
    /// The reflection and the line reach the output with these gains, whose signs are random.
    reflection_gain: f32,
    line_gain: f32,
}

/// The room's sound, as two unrelated signals of equal power. Left is `mid + side`, and right is
/// `mid - side`.
pub(crate) struct Reverb<S: Simd> {
    pub mid: f32x16<S>,
    pub side: f32x16<S>,
}

/// A reverberator with a mono input. Even paths make the mid signal, and odd paths the side signal.
pub(crate) struct Room {
    source: History<RUNS_AHEAD>,
    /// The input is collected here until it is as long as one write.
    collected: [f32; AHEAD + RUN],
    paths: [Path; PATHS],
    /// The mid and the side signal have been rendered this far ahead, with room to read a run from any
    /// sample.
    rendered: [[f32; AHEAD + RUN]; 2],
    /// This many of those samples have been played. It is 0 when the next ones are due.
    played: usize,
    /// While this is set the lines are fed nothing, so they are empty after the longest delay. It acts
    /// abruptly, so the output must be turned down.
    pub is_damped: bool,
}

impl Room {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        let loss = LineLoss { steady: decay_rate(T60), treble: decay_rate(TREBLE_T60) - decay_rate(T60) };
        let paths: [Path; PATHS] = std::array::from_fn(|path| {
            // The delays are spread evenly in ratio, and then jittered.
            let mut spread = |Range { start, end }: Range<f32>, step: usize| {
                let jittered = step as f32 + DELAY_JITTER * random.signed();
                start * (end / start).powf(jittered / (PATHS - 1) as f32)
            };
            let arrival = spread(REFLECTION_SECONDS, path);
            let seconds = spread(LINE_SECONDS, LINE_STRIDE * path % PATHS);
            let mut line = DelayLine::prepare(seconds, sample_rate);
            line.tune(seconds, loss);
            // Each of the two outputs has only half of the paths.
            let mut signed = |gain: f32| (gain * std::f32::consts::SQRT_2).copysign(random.signed());
            Path {
                arrival: (arrival * sample_rate).round() as usize,
                line,
                reflection_gain: signed(REFLECTION_GAIN * (REFLECTION_SECONDS.start / arrival).sqrt()),
                line_gain: signed(LINE_GAIN),
            }
        });
        Self {
            source: History::prepare(paths[PATHS - 1].arrival),
            collected: [0.0; AHEAD + RUN],
            paths,
            rendered: [[0.0; AHEAD + RUN]; 2],
            played: 0,
            is_damped: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.source.reset();
        self.collected.fill(0.0);
        self.played = 0;
        for path in &mut self.paths {
            path.line.reset();
        }
    }

    /// Takes the first `length` samples of a run, and returns the reverberation with none of the dry sound.
    /// The samples must not cross a multiple of [`RUN`] since the last reset.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: [f32x16<S>; 2],
        length: usize,
    ) -> Reverb<S> {
        if self.played == 0 {
            self.render_ahead(simd);
        }
        let run = self.played..self.played + RUN;
        self.played = (self.played + length) % AHEAD;
        ((left + right) * 0.5).store_slice(&mut self.collected[run.clone()]);
        let [mid, side] = &self.rendered;
        Reverb {
            mid: f32x16::from_slice(simd, &mid[run.clone()]),
            side: f32x16::from_slice(simd, &side[run]),
        }
    }

    #[inline(always)]
    fn render_ahead<S: Simd>(&mut self, simd: S) {
        for path in &self.paths {
            path.line.prefetch();
        }
        let zeros = [f32x16::splat(simd, 0.0); RUNS_AHEAD];
        let mut collected = zeros;
        for (run, samples) in collected.iter_mut().zip(self.collected.as_chunks().0) {
            *run = f32x16::load_array_ref(simd, samples);
        }
        self.source.write(&collected, AHEAD);

        let mut echoes = [zeros; PATHS];
        for (signal, rendered) in self.rendered.iter_mut().enumerate() {
            let mut sums = zeros;
            for index in (signal..PATHS).step_by(2) {
                let path = &self.paths[index];
                let reflection = self.source.since(path.arrival);
                let late = path.line.read(simd);
                for run in 0..RUNS_AHEAD {
                    let early = f32x16::from_slice(simd, &reflection[run * RUN..][..RUN]);
                    sums[run] =
                        early.mul_add(path.reflection_gain, late[run].mul_add(path.line_gain, sums[run]));
                    echoes[index][run] = early.mul_add(NETWORK_INPUT_GAIN, late[run]);
                }
            }
            for (sum, samples) in sums.iter().zip(rendered.as_chunks_mut().0) {
                sum.store_array(samples);
            }
        }

        // The transform of sixteen is that of four along the rows of a square, and then down its columns.
        for row in 0..4 {
            hadamard(&mut echoes, [0, 1, 2, 3].map(|column| 4 * row + column), 1.0);
        }
        let feedback = if self.is_damped { 0.0 } else { HADAMARD_GAIN };
        for column in 0..4 {
            hadamard(&mut echoes, [0, 1, 2, 3].map(|row| 4 * row + column), feedback);
        }
        for (path, mixed) in self.paths.iter_mut().zip(&echoes) {
            path.line.write(mixed, AHEAD);
        }
    }
}

/// Replaces the `echoes` of four different `paths` by their Hadamard transform, times `gain`.
#[inline(always)]
fn hadamard<S: Simd>(echoes: &mut [[f32x16<S>; RUNS_AHEAD]; PATHS], paths: [usize; 4], gain: f32) {
    let [a, b, c, d] = paths;
    #[expect(clippy::needless_range_loop, reason = "the index serves four paths")]
    for run in 0..RUNS_AHEAD {
        let sums = [echoes[a][run] + echoes[b][run], echoes[c][run] + echoes[d][run]];
        let differences = [echoes[a][run] - echoes[b][run], echoes[c][run] - echoes[d][run]];
        echoes[a][run] = (sums[0] + sums[1]) * gain;
        echoes[b][run] = (differences[0] + differences[1]) * gain;
        echoes[c][run] = (sums[0] - sums[1]) * gain;
        echoes[d][run] = (differences[0] - differences[1]) * gain;
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_measure::Sound;

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::dispatch;

    fn impulse_response(sample_rate: f32) -> Sound {
        let mut room = Room::prepare(sample_rate);
        let mut left = vec![0.0; (3 * sample_rate as usize).next_multiple_of(RUN)];
        left[0] = 1.0;
        dispatch!(VectorPath::best().level, simd => for run in left.chunks_mut(RUN) {
            room.process(simd, [f32x16::from_slice(simd, run); 2], RUN).mid.store_slice(run);
        });
        Sound::new(left, sample_rate)
    }

    #[test]
    fn the_bass_falls_60_db_in_the_stated_time() {
        for sample_rate in [22_050.0, 48_000.0, 64_000.0] {
            let bass = impulse_response(sample_rate).band(100.0, 600.0);
            let fall = bass.span(0.2, 0.5).level_db() - bass.span(0.2 + T60, 0.5 + T60).level_db();
            assert!((fall - 60.0).abs() < 3.0, "{fall} dB at {sample_rate} Hz");
        }
    }

    #[test]
    fn the_middle_of_the_spectrum_comes_back_about_as_loud() {
        let response = impulse_response(48_000.0);
        let mut impulse = Sound::from_fn(response.seconds(), response.rate, |_| 0.0);
        impulse.samples[4800] = 1.0;
        let gain_db = response.band(300.0, 3000.0).level_db() - impulse.band(300.0, 3000.0).level_db();
        assert!(gain_db.abs() < 3.0, "{gain_db} dB");
    }
}
