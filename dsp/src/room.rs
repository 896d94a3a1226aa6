//! A small, smooth hall: sixteen delay lines mixed by a Hadamard matrix (Jot's feedback delay network).

use fearless_simd::{f32x16, prelude::*};

use crate::filter::LossShelf;
use crate::lane_delay::{LaneDelay, WINDOW};
use crate::random::Random;
use crate::units::{SUBNORMAL_GUARD, decay_rate};
use crate::vector::{LANES, Lanes};

/// The shortest and longest line in seconds: paths of 4 to 20 m, as in a recital room.
const DELAYS: [f32; 2] = [0.0123, 0.0587];
/// Seconds to fall 60 dB in the bass and in the far treble, and the corner between them in Hz:
/// the usual range for chamber music, with air and seats taking the treble.
pub const T60: f32 = 1.3;
const TREBLE_T60: f32 = 0.35;
const TREBLE_CORNER: f32 = 5000.0;
/// Scales the output so that white noise comes back about as loud as it went in (tested).
const OUTPUT_GAIN: f32 = 0.25;
const SEED: u64 = 3;

pub struct Room {
    lines: LaneDelay,
    delays: [usize; LANES],
    gains: Lanes,
    shelf: LossShelf,
    cuts: Lanes,
    shelf_states: Lanes,
    /// How each channel enters the lines, and how it is taken from them.
    inlets: [Lanes; 2],
    outlets: [Lanes; 2],
    window: [Lanes; WINDOW],
}

impl Room {
    pub fn prepare(sample_rate: f32) -> Self {
        let mut random = Random::new(SEED);
        // Spread evenly in ratio, then jittered, so that no two lines share their echoes.
        let seconds = Lanes::from_fn(|line| {
            let place = (line as f32 + 0.3 * random.signed()) / (LANES - 1) as f32;
            DELAYS[0] * (DELAYS[1] / DELAYS[0]).powf(place)
        });
        let delays = seconds.map(|seconds| (seconds * sample_rate) as usize);
        let shelf = LossShelf::new(TREBLE_CORNER, sample_rate);
        let mut signs = |gain: f32| Lanes::from_fn(|_| gain.copysign(random.signed()));
        Self {
            lines: LaneDelay::prepare(delays[LANES - 1]),
            delays,
            // A quarter makes the sixteen-point Hadamard transform lossless.
            gains: Lanes::from_fn(|line| 0.25 * (-decay_rate(T60) * seconds[line]).exp()),
            shelf,
            cuts: Lanes::from_fn(|line| {
                shelf.cut((decay_rate(TREBLE_T60) - decay_rate(T60)) * seconds[line])
            }),
            shelf_states: Lanes::ZERO,
            inlets: [signs(0.5), signs(0.5)],
            outlets: [signs(OUTPUT_GAIN), signs(OUTPUT_GAIN)],
            window: [Lanes::ZERO; WINDOW],
        }
    }

    pub fn reset(&mut self) {
        self.lines.reset();
        self.shelf_states = Lanes::ZERO;
    }

    /// Replaces at most one run of sound with the room's answer to it.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        self.lines.read(&self.delays, &mut self.window);
        let mut state = self.shelf_states.load(simd);
        for ((row, left), right) in self.window.iter().zip(left).zip(right) {
            let treble = row.load(simd) - state;
            state = treble.mul_add(self.shelf.share, state);
            let echoes = row.load(simd) - self.cuts.load(simd) * treble;
            let entering = self.inlets[0].load(simd).mul_add(*left, self.inlets[1].load(simd) * *right);
            let mixed = hadamard(echoes * self.gains.load(simd));
            self.lines.write(Lanes((mixed + entering + SUBNORMAL_GUARD).to_array()));
            *left = (echoes * self.outlets[0].load(simd)).reduce_sum();
            *right = (echoes * self.outlets[1].load(simd)).reduce_sum();
        }
        self.shelf_states.store(state);
    }
}

#[inline(always)]
fn hadamard<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let (mut low, mut high) = x.split();
    for _ in 0..3 {
        (low, high) = (low + high).interleave(low - high);
    }
    (low + high).combine(low - high)
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use silkgourd_measure::{Sound, level_db};

    use super::*;
    use crate::{VectorPath, vector::RUN};

    fn impulse_response(sample_rate: f32) -> Sound {
        let mut room = Room::prepare(sample_rate);
        let mut left = vec![0.0; 2 * sample_rate as usize];
        left[0] = 1.0;
        let mut right = left.clone();
        for (left, right) in left.chunks_mut(RUN).zip(right.chunks_mut(RUN)) {
            dispatch!(VectorPath::best().level, simd => room.process(simd, left, right));
        }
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
    fn noise_comes_back_about_as_loud() {
        let response = impulse_response(48_000.0).samples;
        let gain_db = level_db(&response) + 10.0 * (response.len() as f32).log10();
        assert!(gain_db.abs() < 3.0, "{gain_db} dB");
    }
}
