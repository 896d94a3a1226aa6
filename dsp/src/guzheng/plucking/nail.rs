//! The noises of a nail: its buzz against a string that still rings, its click as it lands or leaves, and the
//! knock that the release gives the body.

use std::f32::consts::PI;

use crate::blocks::filter::{SvfCoefficients, TwoPole};
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;
use crate::guzheng::calibration::Calibration;

/// The scrape before a release grows to this fraction of the click.
const SCRAPE_FRACTION: f32 = 0.4;
/// The click's band is broad: this is its Q.
const CLICK_Q: f32 = 0.6;
/// The time constant of the buzz, in seconds: the nail soon has the string still.
const BUZZ_SECONDS: f32 = 0.012;
/// The string rattles against the nail for this fraction of each period.
const RATTLE_FRACTION: f32 = 0.35;
/// A noise is over after this many time constants, at -56 dB.
const NOISE_LENGTH: f32 = 6.5;
/// Noise levels are given for this sample rate.
const NOISE_RATE: f32 = 48_000.0;

/// The gain with which white noise keeps its density at another sample rate.
pub(crate) fn noise_gain(sample_rate: f32) -> f32 {
    (sample_rate / NOISE_RATE).sqrt()
}

/// The noise of one touch, pluck or knock. The levels are forces, where the hardest pluck's is 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attack {
    pub knock: f32,
    pub click: f32,
    pub buzz: f32,
    /// The ring that it leaves in the wood, as it is heard and as it shakes the afterlengths.
    pub wood: f32,
    pub halo: f32,
    /// The frequency of the string that buzzes.
    pub hz: f32,
    /// From the start of the buzz to the click and the knock.
    pub scrape_seconds: f32,
    /// Scales the click's frequency and the knock's shortness: 1 for the usual nail.
    pub hardness: f32,
    /// Left and right gains.
    pub pan: [f32; 2],
    pub seed: u64,
}

/// The attacks that are sounding.
pub(crate) struct Nails {
    nails: Box<[Nail]>,
    calibration: &'static Calibration,
    sample_rate: f32,
}

impl Nails {
    pub(crate) fn prepare(most: usize, calibration: &'static Calibration, sample_rate: f32) -> Self {
        Self { nails: vec![Nail::default(); most].into(), calibration, sample_rate }
    }

    pub(crate) fn reset(&mut self) {
        self.nails.fill(Nail::default());
    }

    /// In place of the one that is nearest its end.
    pub(crate) fn start(&mut self, attack: &Attack) {
        if let Some(nail) = self.nails.iter_mut().min_by_key(|nail| nail.remaining()) {
            *nail = Nail::start(attack, self.calibration, self.sample_rate);
        }
    }

    /// Adds `length` samples to runs of the force on the soundboard and of the left and right sound.
    pub(crate) fn add_to(&mut self, forces: &mut [Lanes; 3], length: usize) {
        self.nails
            .iter_mut()
            .filter(|nail| nail.remaining() > 0)
            .for_each(|nail| nail.add_to(forces, length));
    }
}

#[derive(Clone, Default)]
struct Nail {
    knock: f32,
    click: f32,
    buzz: f32,
    /// Per sample.
    click_decay: f32,
    buzz_decay: f32,
    /// The buzzing string's phase in cycles, and its step.
    phase: f32,
    phase_step: f32,
    pan: [f32; 2],
    random: Random,
    band: SvfCoefficients,
    filter: TwoPole,
    /// All in samples since the start.
    now: u32,
    released: u32,
    knock_length: f32,
    end: u32,
}

impl Nail {
    fn start(attack: &Attack, calibration: &Calibration, sample_rate: f32) -> Self {
        let knock_seconds = calibration.knock_seconds / attack.hardness;
        let slowest = if attack.buzz > attack.click { BUZZ_SECONDS } else { 0.5 * BUZZ_SECONDS };
        let seconds = knock_seconds.max(NOISE_LENGTH * calibration.click_seconds.max(slowest));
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
            filter: TwoPole::default(),
            now: 0,
            released: (attack.scrape_seconds * sample_rate).round() as u32,
            knock_length: knock_seconds * sample_rate,
            end: ((attack.scrape_seconds + seconds) * sample_rate) as u32,
        }
    }

    /// The samples that it has yet to make.
    fn remaining(&self) -> u32 {
        self.end - self.now
    }

    fn add_to(&mut self, [force, left, right]: &mut [Lanes; 3], length: usize) {
        for n in 0..length.min(self.remaining() as usize) {
            self.now += 1;
            let (click, knock) = match self.now.checked_sub(self.released) {
                None => (SCRAPE_FRACTION * self.click * self.now as f32 / self.released as f32, 0.0),
                Some(since) => {
                    self.click *= self.click_decay;
                    let phase = since as f32 / self.knock_length;
                    (self.click, if phase < 1.0 { self.knock * (PI * phase).sin() } else { 0.0 })
                }
            };
            self.phase += self.phase_step - f32::from(self.phase >= 1.0);
            self.buzz *= self.buzz_decay;
            let noise = click + if self.phase < RATTLE_FRACTION { self.buzz } else { 0.0 };
            let sound = self.filter.split(&self.band, noise * self.random.signed()).band - knock;
            force[n] += sound;
            left[n] += self.pan[0] * sound;
            right[n] += self.pan[1] * sound;
        }
    }
}
