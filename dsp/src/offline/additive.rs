//! Additive resynthesis (Shi, chapter 4): the envelopes of a recorded note's partials, played at any pitch.

use std::f32::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::blocks::spectrum::{hann, power};
use crate::blocks::units::{hz_from_pitch, lerp, pitch_from_hz};
use crate::midi::tuning::MessageTuning;
use crate::midi::{CHANNELS, controller};
use crate::{Event, Notes};

/// A note is made of this many partials, as in Shi's thesis.
const PARTIALS: usize = 24;

/// The pitch is looked for between these frequencies, which take in a piano's range.
const LOWEST_PITCH_HZ: f32 = 27.0;
const HIGHEST_PITCH_HZ: f32 = 4200.0;
/// The pitch and the partials are measured over this long from the start of the note.
const PITCH_SECONDS: f32 = 0.5;
/// The period is the first peak of the autocorrelation that reaches this fraction of the highest.
const FIRST_PEAK_FRACTION: f32 = 0.9;
/// A sound has no clear pitch if the highest peak of its normalised autocorrelation is under this.
const MIN_CORRELATION: f32 = 0.5;
/// The spectrum is zero-padded to at least this many times the sound's length, so that the strongest bin
/// gives a partial's frequency without interpolation.
const ZERO_PADDING: usize = 16;
/// A partial is looked for within this fraction of the fundamental from the frequency that the partial below
/// it predicts.
const PARTIAL_TOLERANCE: f32 = 0.2;
/// A partial under this fraction of the strongest one's power, -60 dB, counts as missing, and keeps its
/// predicted frequency.
const FAINTEST_PARTIAL: f32 = 1e-6;

/// The envelopes' points lie this far apart.
const HOP_SECONDS: f32 = 0.004;
/// Each point is measured over this many periods of the fundamental. With a Hann window, a whole number of
/// periods rejects the neighbouring partials.
const SMOOTHING_PERIODS: f32 = 4.0;

/// Notes beyond this many take the place of the oldest.
const MAX_VOICES: usize = 64;
/// A note fades in this many seconds when it is cut off, and at the end of the recording.
const FADE_SECONDS: f32 = 0.01;
/// A partial is played only under this fraction of the sample rate, just short of the Nyquist limit.
const HIGHEST_PARTIAL_FRACTION: f32 = 0.49;
/// This velocity plays the note as loud as it was recorded.
const RECORDED_VELOCITY: f32 = 100.0 / 127.0;
/// A note's amplitude goes as this power of its velocity, so that half the velocity is 9 dB softer.
const VELOCITY_EXPONENT: f32 = 1.5;

/// One partial's sinusoid, as a rotating phasor.
#[derive(Clone, Copy)]
struct Oscillator {
    /// This is 0 for a partial that would alias.
    phasor: Complex64,
    /// The phasor is multiplied by this in each sample.
    rotation: Complex64,
}

#[derive(Clone, Copy)]
struct Voice {
    name: Notes,
    gain: f32,
    oscillators: [Oscillator; PARTIALS],
    /// This many samples have passed since the note started.
    age: usize,
    /// The note ends at this age.
    end: usize,
}

/// An instrument made from one recorded note. Notes play to the recording's end, whatever the key does.
pub struct Additive {
    hz: f32,
    ratios: [f32; PARTIALS],
    envelopes: Vec<[f32; PARTIALS]>,
    sample_rate: f32,
    voices: Vec<Voice>,
    /// A note keeps the pitch at which it started.
    tuning: MessageTuning,
}

impl Additive {
    /// Analyses a `note` that starts at its first sample, recorded at the rate that it is to be played at.
    /// Returns `None` if it has no clear pitch and no `key` is given for it.
    pub fn prepare(note: &[f32], key: Option<u8>, sample_rate: f32) -> Option<Self> {
        let start = &note[..note.len().min((PITCH_SECONDS * sample_rate) as usize)];
        let rough_hz =
            key.map(|key| hz_from_pitch(key.into())).or_else(|| rough_pitch(start, sample_rate))?;
        let partials = partials(start, rough_hz, sample_rate);
        let hop = HOP_SECONDS * sample_rate;
        let width = (SMOOTHING_PERIODS * sample_rate / partials[0]) as usize;
        // The factor of 4 makes up for the window's mean of a half, and for the half of a real sinusoid that
        // lies at the negative frequency.
        let window: Vec<f32> =
            (0..width).map(|n| hann(n as f32 / width as f32) * 4.0 / width as f32).collect();
        // This is the magnitude of the windowed Fourier transform at one frequency, by Horner's rule.
        let amplitude = |centre: usize, hz: f32| {
            let rotation = Complex32::cis(TAU * hz / sample_rate);
            let first = centre.saturating_sub(width / 2);
            let samples = note.iter().skip(first).zip(&window[width / 2 - (centre - first)..]);
            f32::from(hz < 0.5 * sample_rate)
                * samples
                    .fold(Complex32::ZERO, |sum, (sample, weight)| sum * rotation + sample * weight)
                    .norm()
        };
        let envelopes = (0..=(note.len() as f32 / hop) as usize)
            .map(|point| partials.map(|hz| amplitude((point as f32 * hop) as usize, hz)));
        let ratios = partials.map(|hz| hz / partials[0]);
        Some(Self {
            hz: partials[0],
            ratios,
            envelopes: envelopes.collect(),
            sample_rate,
            voices: Vec::with_capacity(MAX_VOICES),
            tuning: MessageTuning::default(),
        })
    }

    /// Returns the recording's pitch in MIDI keys.
    pub fn pitch(&self) -> f32 {
        pitch_from_hz(self.hz)
    }

    /// Applies an event from the next sample on.
    pub fn handle(&mut self, event: Event) {
        let fade = (FADE_SECONDS * self.sample_rate) as usize;
        let mut cut_off = |notes: Notes| {
            for voice in self.voices.iter_mut().filter(|voice| notes.includes(voice.name)) {
                voice.end = voice.end.min(voice.age + fade);
            }
        };
        match event {
            Event::NoteOn { channel, key, id, velocity: velocity @ 0.0..=1.0 } => {
                cut_off(Notes::key(channel, key));
                if self.voices.len() == MAX_VOICES {
                    self.voices.remove(0);
                }
                let master = self.tuning.master_fine + self.tuning.master_coarse;
                let pitch = self.tuning.pitch(usize::from(channel) % CHANNELS, key, Some(key.into()));
                let hz = hz_from_pitch(pitch.unwrap_or_default() + master);
                let oscillator = |ratio: f32| {
                    let cycles = ratio * hz / self.sample_rate;
                    Oscillator {
                        phasor: Complex64::from(f64::from(cycles < HIGHEST_PARTIAL_FRACTION)),
                        rotation: Complex64::cis(f64::from(TAU * cycles)),
                    }
                };
                self.voices.push(Voice {
                    name: Notes { id, ..Notes::key(channel, key) },
                    gain: (velocity / RECORDED_VELOCITY).powf(VELOCITY_EXPONENT),
                    oscillators: self.ratios.map(oscillator),
                    age: 0,
                    end: ((self.envelopes.len() - 1) as f32 * HOP_SECONDS * self.sample_rate) as usize,
                });
            }
            Event::Choke(notes) => cut_off(notes),
            Event::Tuning { channels, change } => self.tuning.apply(channels, change),
            Event::Control { number: controller::ALL_SOUND_OFF, .. } => cut_off(Notes::default()),
            _ => {}
        }
    }

    /// Overwrites `output`.
    pub fn process(&mut self, output: &mut [f32]) {
        output.fill(0.0);
        let last = self.envelopes.len() - 1;
        for voice in &mut self.voices {
            for sample in output.iter_mut().take(voice.end - voice.age) {
                let point = voice.age as f32 / (HOP_SECONDS * self.sample_rate);
                let before = &self.envelopes[(point as usize).min(last)];
                let after = &self.envelopes[(point as usize + 1).min(last)];
                let mut sum = 0.0;
                for ((oscillator, before), after) in voice.oscillators.iter_mut().zip(before).zip(after) {
                    sum += lerp(*before, *after, point.fract()) * oscillator.phasor.im as f32;
                    oscillator.phasor *= oscillator.rotation;
                }
                let fade = ((voice.end - voice.age) as f32 / (FADE_SECONDS * self.sample_rate)).min(1.0);
                *sample += sum * voice.gain * fade;
                voice.age += 1;
            }
        }
        self.voices.retain(|voice| voice.age < voice.end);
    }
}

/// Estimates the pitch in Hz by autocorrelation, which finds the period even where the fundamental itself is
/// weak.
fn rough_pitch(sound: &[f32], sample_rate: f32) -> Option<f32> {
    let longest = ((sample_rate / LOWEST_PITCH_HZ) as usize).min(sound.len() / 2);
    let correlation = |lag: usize| {
        let mut product = 0.0;
        let mut power = 0.0;
        for (a, b) in sound.iter().zip(&sound[lag..]) {
            product += a * b;
            power = power + a * a + b * b;
        }
        2.0 * product / power
    };
    let correlation: Vec<f32> = (0..longest).map(correlation).collect();
    let first_dip = correlation.iter().position(|&value| value < 0.0)?;
    let best = correlation[first_dip..].iter().copied().fold(0.0, f32::max);
    let is_period = |&lag: &usize| {
        correlation[lag] >= FIRST_PEAK_FRACTION * best && correlation[lag] >= correlation[lag + 1]
    };
    let lag = (first_dip..longest - 1).find(is_period).filter(|_| best >= MIN_CORRELATION)?;
    Some(sample_rate / lag as f32).filter(|&hz| hz <= HIGHEST_PITCH_HZ)
}

/// Measures each partial's frequency in Hz, so that a stiff string's inharmonicity is kept.
fn partials(sound: &[f32], rough_hz: f32, sample_rate: f32) -> [f32; PARTIALS] {
    let size = (ZERO_PADDING * sound.len()).next_power_of_two();
    let windowed: Vec<f32> =
        sound.iter().enumerate().map(|(n, sample)| sample * hann(n as f32 / sound.len() as f32)).collect();
    let power = power(&windowed, size);
    let bin_hz = sample_rate / size as f32;
    let mut last_hz = 0.0;
    let faintest = FAINTEST_PARTIAL * power.iter().copied().fold(0.0, f32::max);
    std::array::from_fn(|index| {
        let expected = if index == 0 { rough_hz } else { last_hz * (index + 1) as f32 / index as f32 };
        let [low, high] = [-PARTIAL_TOLERANCE, PARTIAL_TOLERANCE]
            .map(|offset| ((expected + offset * rough_hz) / bin_hz) as usize);
        let strongest = (low..high.min(power.len())).max_by(|&a, &b| power[a].total_cmp(&power[b]));
        last_hz = strongest.filter(|&bin| power[bin] > faintest).map_or(expected, |bin| bin as f32 * bin_hz);
        last_hz
    })
}
