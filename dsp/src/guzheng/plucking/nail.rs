//! The noises of a nail: its buzz against a string that still rings, its click as it lands or leaves, and the
//! knock that the release gives the body.

use std::f32::consts::PI;

use fearless_simd::prelude::*;

use crate::blocks::filter::{SvfCoefficients, SvfState};
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;
use crate::guzheng::calibration::Calibration;

/// The scrape before a release grows to this fraction of the click.
const SCRAPE_FRACTION: f32 = 0.4;
/// The click and the buzz pass through a broad band-pass with this Q.
const CLICK_Q: f32 = 0.6;
/// The buzz decays with this time constant. It is short, because the nail soon stops the string.
const BUZZ_SECONDS: f32 = 0.012;
/// A buzz that is no louder than its click is cut off as if it had this time constant, when it has fallen by
/// at least 28 dB. The value was chosen, not measured.
const WEAK_BUZZ_SECONDS: f32 = 0.5 * BUZZ_SECONDS;
/// The string rattles against the nail for this fraction of each period.
const RATTLE_FRACTION: f32 = 0.35;
/// A noise is over after this many time constants, at -56 dB.
const NOISE_LENGTH: f32 = 6.5;
/// Noise levels are given for this sample rate, in Hz.
const NOISE_RATE: f32 = 48_000.0;

/// Returns the gain with which white noise keeps the spectral density that it has at [`NOISE_RATE`].
pub(crate) fn noise_gain(sample_rate: f32) -> f32 {
    (sample_rate / NOISE_RATE).sqrt()
}

/// The noise of one touch, pluck or knock. The levels are forces, where the hardest pluck's is 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attack {
    pub knock: f32,
    pub click: f32,
    pub buzz: f32,
    /// The level of the ring that the attack leaves in the wood, as it is heard.
    pub wood: f32,
    /// The level with which that ring shakes the afterlengths.
    pub halo: f32,
    /// The frequency of the string that buzzes.
    pub hz: f32,
    /// The click and the knock come this long after the start of the buzz.
    pub scrape_seconds: f32,
    /// The hardness multiplies the click's frequency and divides the knock's length. It is 1 for the usual
    /// nail.
    pub hardness: f32,
    /// The noise is heard with these left and right gains.
    pub pan: [f32; 2],
    pub seed: u64,
}

/// A fixed pool of voices that play the attacks.
pub(crate) struct Nails {
    nails: Box<[Nail]>,
    /// Every voice from this index on is silent.
    in_use: usize,
    calibration: &'static Calibration,
    sample_rate: f32,
}

impl Nails {
    pub(crate) fn prepare(voices: usize, calibration: &'static Calibration, sample_rate: f32) -> Self {
        Self { nails: vec![Nail::default(); voices].into(), in_use: 0, calibration, sample_rate }
    }

    pub(crate) fn reset(&mut self) {
        self.nails.fill(Nail::default());
    }

    /// Plays an attack on the voice that is nearest its end.
    pub(crate) fn start(&mut self, attack: &Attack) {
        if let Some((index, nail)) =
            self.nails.iter_mut().enumerate().min_by_key(|(_, nail)| nail.remaining())
        {
            self.in_use = self.in_use.max(index + 1);
            *nail = Nail::start(attack, self.calibration, self.sample_rate);
        }
    }

    /// Adds `length` samples to three runs: the force on the soundboard, the left sound and the right sound.
    #[inline(always)]
    pub(crate) fn add_to<S: Simd>(&mut self, simd: S, forces: &mut [Lanes; 3], length: usize) {
        for (index, nail) in self.nails.iter_mut().enumerate().take(std::mem::take(&mut self.in_use)) {
            if nail.remaining() > 0 {
                let sound = nail.render(length).load(simd);
                for (force, gain) in forces.iter_mut().zip([1.0, nail.pan[0], nail.pan[1]]) {
                    force.store(sound.mul_add(gain, force.load(simd)));
                }
                self.in_use = index + 1;
            }
        }
    }
}

/// The voice that plays one [`Attack`].
#[derive(Clone, Default)]
struct Nail {
    knock: f32,
    click: f32,
    buzz: f32,
    /// The click and the buzz are multiplied by these factors at each sample.
    click_decay: f32,
    buzz_decay: f32,
    /// The buzzing string's phase, in cycles. It grows by `phase_step` at each sample.
    phase: f32,
    phase_step: f32,
    pan: [f32; 2],
    random: Random,
    band: SvfCoefficients,
    filter: SvfState,
    /// The time since the start, in samples. The next three fields are in samples too.
    now: u32,
    released_at: u32,
    knock_length: f32,
    end: u32,
}

impl Nail {
    fn start(attack: &Attack, calibration: &Calibration, sample_rate: f32) -> Self {
        let knock_seconds = calibration.knock_seconds / attack.hardness;
        let buzz_seconds = if attack.buzz > attack.click { BUZZ_SECONDS } else { WEAK_BUZZ_SECONDS };
        let seconds = knock_seconds.max(NOISE_LENGTH * calibration.click_seconds.max(buzz_seconds));
        let decay = |time_constant: f32| (-1.0 / (time_constant * sample_rate)).exp();
        Self {
            knock: attack.knock,
            click: attack.click * noise_gain(sample_rate),
            buzz: attack.buzz * noise_gain(sample_rate),
            click_decay: decay(calibration.click_seconds),
            buzz_decay: decay(BUZZ_SECONDS),
            phase: 0.0,
            phase_step: attack.hz / sample_rate,
            pan: attack.pan,
            random: Random::new(attack.seed),
            band: SvfCoefficients::new(calibration.click_centre * attack.hardness, CLICK_Q, sample_rate),
            filter: SvfState::default(),
            now: 0,
            released_at: (attack.scrape_seconds * sample_rate).round() as u32,
            knock_length: knock_seconds * sample_rate,
            end: ((attack.scrape_seconds + seconds) * sample_rate) as u32,
        }
    }

    /// Returns the number of samples that the voice has yet to play.
    fn remaining(&self) -> u32 {
        self.end - self.now
    }

    /// Renders the next `length` samples.
    #[inline(always)]
    fn render(&mut self, length: usize) -> Lanes {
        // A copy lets the voice's state stay in the processor's registers.
        let mut voice = self.clone();
        let mut sounds = Lanes::ZERO;
        for sound in sounds.iter_mut().take(length.min(self.remaining() as usize)) {
            *sound = voice.next_sample();
        }
        *self = voice;
        sounds
    }

    #[inline(always)]
    fn next_sample(&mut self) -> f32 {
        self.now += 1;
        let click;
        let mut knock = 0.0;
        if let Some(since_release) = self.now.checked_sub(self.released_at) {
            self.click *= self.click_decay;
            click = self.click;
            // The knock is half a sine.
            let knock_phase = since_release as f32 / self.knock_length;
            if knock_phase < 1.0 {
                knock = self.knock * (PI * knock_phase).sin();
            }
        } else {
            click = SCRAPE_FRACTION * self.click * self.now as f32 / self.released_at as f32;
        }
        self.phase += self.phase_step - f32::from(self.phase >= 1.0);
        self.buzz *= self.buzz_decay;
        let buzz = if self.phase < RATTLE_FRACTION { self.buzz } else { 0.0 };
        let noise = (click + buzz) * self.random.signed();
        self.filter.split(&self.band, noise).band - knock
    }
}
