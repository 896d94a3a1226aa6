//! The noise of a pluck: the nail scraping along the string, its click as it leaves, and the knock that
//! the release gives the body.

use std::f32::consts::PI;

use super::pluck::CONTACT_SECONDS;
use crate::blocks::filter::{Resonance, TwoPole};
use crate::blocks::random::Random;
use crate::blocks::vector::Lanes;
use crate::guzheng::calibration::{CLICK_CENTRE, CLICK_SECONDS, KNOCK_SECONDS};

/// The scrape grows to this share of the click.
const SCRAPE_SHARE: f32 = 0.4;
/// The click's band is broad: this is its Q.
const CLICK_Q: f32 = 0.6;
/// The click is over after this many time constants, at -56 dB.
const CLICK_LENGTH: f32 = 6.5;
/// Noise levels are given for this sample rate, and keep their density at others.
const NOISE_RATE: f32 = 48_000.0;

/// The noise of one pluck or knock, as forces on the soundboard.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attack {
    pub knock: f32,
    pub click: f32,
    /// Scales the click's frequency and the knock's shortness: 1 for the usual nail.
    pub hardness: f32,
    /// Left and right gains.
    pub pan: [f32; 2],
    pub seed: u64,
}

/// The attacks that are sounding.
pub(crate) struct Nails {
    nails: Box<[Nail]>,
    sample_rate: f32,
}

impl Nails {
    pub(crate) fn prepare(most: usize, sample_rate: f32) -> Self {
        Self { nails: vec![Nail::default(); most].into(), sample_rate }
    }

    pub(crate) fn reset(&mut self) {
        self.nails.fill(Nail::default());
    }

    /// In place of the one that is nearest its end.
    pub(crate) fn start(&mut self, attack: &Attack) {
        if let Some(nail) = self.nails.iter_mut().min_by_key(|nail| nail.remaining()) {
            *nail = Nail::start(attack, self.sample_rate);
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
    click_decay: f32,
    pan: [f32; 2],
    random: Random,
    band: Resonance,
    filter: TwoPole,
    /// All in samples since the first touch.
    now: u32,
    released: u32,
    knock_length: f32,
    end: u32,
}

impl Nail {
    fn start(attack: &Attack, sample_rate: f32) -> Self {
        let knock_seconds = KNOCK_SECONDS / attack.hardness;
        Self {
            knock: attack.knock,
            click: attack.click * (sample_rate / NOISE_RATE).sqrt(),
            click_decay: (-1.0 / (CLICK_SECONDS * sample_rate)).exp(),
            pan: attack.pan,
            random: Random::new(attack.seed),
            band: Resonance::new(CLICK_CENTRE * attack.hardness, CLICK_Q, sample_rate),
            filter: TwoPole::default(),
            now: 0,
            released: (CONTACT_SECONDS * sample_rate).round() as u32,
            knock_length: knock_seconds * sample_rate,
            end: ((CONTACT_SECONDS + knock_seconds.max(CLICK_LENGTH * CLICK_SECONDS)) * sample_rate) as u32,
        }
    }

    /// The samples that it has yet to make.
    fn remaining(&self) -> u32 {
        self.end - self.now
    }

    fn add_to(&mut self, [force, left, right]: &mut [Lanes; 3], length: usize) {
        for n in 0..length.min(self.remaining() as usize) {
            self.now += 1;
            let (noise, knock) = match self.now.checked_sub(self.released) {
                None => (SCRAPE_SHARE * self.click * self.now as f32 / self.released as f32, 0.0),
                Some(since) => {
                    self.click *= self.click_decay;
                    let phase = since as f32 / self.knock_length;
                    (self.click, if phase < 1.0 { self.knock * (PI * phase).sin() } else { 0.0 })
                }
            };
            let sound = self.filter.split(&self.band, noise * self.random.signed()).band - knock;
            force[n] += sound;
            left[n] += self.pan[0] * sound;
            right[n] += self.pan[1] * sound;
        }
    }
}
