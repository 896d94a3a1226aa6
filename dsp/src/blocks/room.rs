//! A small, smooth hall: sixteen delay lines mixed by a Hadamard matrix (Jot's feedback delay network).

use fearless_simd::{f32x16, prelude::*};

use crate::blocks::delay_line::{DelayLine, LineLoss};
use crate::blocks::random::Random;
use crate::blocks::units::decay_rate;

const PATHS: usize = 16;
/// The shortest and longest delay in seconds: paths of 4 to 20 m, as in a recital room.
const DELAYS: [f32; 2] = [0.0123, 0.0587];
/// Seconds to fall 60 dB in the bass and at 4 kHz: usual for chamber music, with air and seats taking the
/// treble.
pub(crate) const T60: f32 = 1.3;
const TREBLE_T60: f32 = 0.7;
/// Scales the output so that the middle of the spectrum comes back about as loud as it went in.
const OUTPUT_GAIN: f32 = 0.22;
const SEED: u64 = 3;

struct Path {
    line: DelayLine,
    /// How each channel enters this path, and how it is taken from it.
    inlets: [f32; 2],
    outlets: [f32; 2],
}

pub(crate) struct Room([Path; PATHS]);

impl Room {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        let loss = LineLoss { steady: decay_rate(T60), treble: decay_rate(TREBLE_T60) - decay_rate(T60) };
        Self(std::array::from_fn(|path| {
            // Spread evenly in ratio, then jittered, so that no two paths share their echoes.
            let place = (path as f32 + 0.3 * random.signed()) / (PATHS - 1) as f32;
            let line = DelayLine::prepare(DELAYS[0] * (DELAYS[1] / DELAYS[0]).powf(place), loss, sample_rate);
            let mut signs = |gain: f32| [(); 2].map(|()| gain.copysign(random.signed()));
            Path { line, inlets: signs(0.5), outlets: signs(OUTPUT_GAIN) }
        }))
    }

    pub(crate) fn reset(&mut self) {
        self.0.iter_mut().for_each(|path| path.line.reset());
    }

    /// The room's answer to the first `length` samples of a run.
    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let mut echoes = [left; PATHS];
        let mut answer = [f32x16::splat(simd, 0.0); 2];
        for (Path { line, outlets, .. }, sound) in self.0.iter().zip(&mut echoes) {
            *sound = line.read(simd);
            answer = [sound.mul_add(outlets[0], answer[0]), sound.mul_add(outlets[1], answer[1])];
        }
        let echoes = butterflies(butterflies(butterflies(butterflies(echoes))));
        for (Path { line, inlets, .. }, mixed) in self.0.iter_mut().zip(echoes) {
            // A quarter makes the sixteen-point Hadamard transform lossless.
            line.write(mixed.mul_add(0.25, left.mul_add(inlets[0], right * inlets[1])), length);
        }
        answer
    }
}

/// One of the four equal steps of the Hadamard transform.
#[inline(always)]
fn butterflies<S: Simd>(input: [f32x16<S>; PATHS]) -> [f32x16<S>; PATHS] {
    let mut output = input;
    for pair in 0..PATHS / 2 {
        let (a, b) = (input[2 * pair], input[2 * pair + 1]);
        (output[pair], output[pair + PATHS / 2]) = (a + b, a - b);
    }
    output
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use silkgourd_measure::Sound;

    use super::*;
    use crate::VectorPath;
    use crate::blocks::vector::RUN;

    fn impulse_response(sample_rate: f32) -> Sound {
        let mut room = Room::prepare(sample_rate);
        let mut left = vec![0.0; (2 * sample_rate as usize).next_multiple_of(RUN)];
        left[0] = 1.0;
        dispatch!(VectorPath::best().level, simd => for run in left.chunks_mut(RUN) {
            room.process(simd, [f32x16::from_slice(simd, run); 2], RUN)[0].store_slice(run);
        });
        Sound::new(left, sample_rate)
    }

    #[test]
    fn the_bass_falls_60_db_in_the_stated_time() {
        for sample_rate in [22_050.0, 48_000.0, 192_000.0] {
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
