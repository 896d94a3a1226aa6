//! Additive resynthesis (Shi, chapter 4): the envelopes of a recorded note's partials, played at any pitch.

use std::f32::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::blocks::spectrum::{hann, power};
use crate::blocks::units::{hz_from_pitch, lerp, pitch_from_hz};
use crate::midi::tuning::MessageTuning;
use crate::midi::{CHANNELS, controller};
use crate::{Event, Notes};

/// As in the thesis.
const PARTIALS: usize = 24;

/// The pitches that are looked for, in Hz, and the seconds after the onset that they are looked for in.
const PITCH_RANGE: [f32; 2] = [27.0, 4200.0];
const PITCH_SECONDS: f32 = 0.5;
/// The period is the first lag whose autocorrelation is this fraction of the best, and at least this clear.
const FIRST_PEAK_FRACTION: f32 = 0.9;
const LEAST_CLARITY: f32 = 0.5;
/// A partial is looked for within this fraction of the fundamental from where the ones below it point.
const PARTIAL_REACH: f32 = 0.2;
/// Under this fraction of the strongest one's power, 60 dB, a partial is missing, and says nothing about the
/// next.
const FAINTEST_PARTIAL: f32 = 1e-6;

/// The envelopes have a point every so many seconds, smoothed over this many periods: with Hann's window,
/// a whole number of them leaves out the neighbouring partials.
const HOP_SECONDS: f32 = 0.004;
const SMOOTHING_PERIODS: f32 = 4.0;

/// Notes beyond this many take the place of the oldest.
const MOST_VOICES: usize = 64;
/// A note fades in this many seconds when it is cut off, and at the end of the recording.
const FADE_SECONDS: f32 = 0.01;
/// This velocity plays the note as loud as it was recorded, and force goes as this power of velocity.
const RECORDED_VELOCITY: f32 = 100.0 / 127.0;
const VELOCITY_POWER: f32 = 1.5;

#[derive(Clone, Copy)]
struct Voice {
    name: Notes,
    gain: f32,
    /// Each partial's phasor, and its turn a sample; zero for one above the Nyquist limit.
    phasors: [(Complex64, Complex64); PARTIALS],
    /// In samples since the start.
    age: usize,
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
    /// `None` if it has no clear pitch, and no `key` is given for it.
    pub fn prepare(note: &[f32], key: Option<u8>, sample_rate: f32) -> Option<Self> {
        let start = &note[..note.len().min((PITCH_SECONDS * sample_rate) as usize)];
        let rough_hz =
            key.map(|key| hz_from_pitch(key.into())).or_else(|| rough_pitch(start, sample_rate))?;
        let partials = partials(start, rough_hz, sample_rate);
        let hop = HOP_SECONDS * sample_rate;
        let width = (SMOOTHING_PERIODS * sample_rate / partials[0]) as usize;
        let window: Vec<f32> =
            (0..width).map(|n| hann(n as f32 / width as f32) * 4.0 / width as f32).collect();
        let amplitude = |centre: usize, hz: f32| {
            let turn = Complex32::cis(TAU * hz / sample_rate);
            let first = centre.saturating_sub(width / 2);
            let samples = note.iter().skip(first).zip(&window[width / 2 - (centre - first)..]);
            f32::from(hz < 0.5 * sample_rate)
                * samples.fold(Complex32::ZERO, |sum, (sample, weight)| sum * turn + sample * weight).norm()
        };
        let envelopes = (0..=(note.len() as f32 / hop) as usize)
            .map(|point| partials.map(|hz| amplitude((point as f32 * hop) as usize, hz)));
        let ratios = partials.map(|hz| hz / partials[0]);
        Some(Self {
            hz: partials[0],
            ratios,
            envelopes: envelopes.collect(),
            sample_rate,
            voices: Vec::with_capacity(MOST_VOICES),
            tuning: MessageTuning::default(),
        })
    }

    /// The recording's pitch in MIDI keys.
    pub fn pitch(&self) -> f32 {
        pitch_from_hz(self.hz)
    }

    /// Takes effect from the next sample.
    pub fn handle(&mut self, event: Event) {
        let fade = (FADE_SECONDS * self.sample_rate) as usize;
        let mut cut_off = |notes: Notes| {
            self.voices
                .iter_mut()
                .filter(|voice| voice.name.overlaps(notes))
                .for_each(|voice| voice.end = voice.end.min(voice.age + fade));
        };
        match event {
            Event::NoteOn { channel, key, velocity: velocity @ 0.0..=1.0, .. } => {
                cut_off(Notes::key(channel, key));
                if self.voices.len() == MOST_VOICES {
                    self.voices.remove(0);
                }
                let master = self.tuning.master_fine + self.tuning.master_coarse;
                let pitch = self.tuning.pitch(usize::from(channel) % CHANNELS, key, Some(key.into()));
                let hz = hz_from_pitch(pitch.unwrap_or_default() + master);
                let phasor = |ratio: f32| {
                    let cycles = ratio * hz / self.sample_rate;
                    (Complex64::from(f64::from(cycles < 0.49)), Complex64::cis(f64::from(TAU * cycles)))
                };
                self.voices.push(Voice {
                    name: Notes::key(channel, key),
                    gain: (velocity / RECORDED_VELOCITY).powf(VELOCITY_POWER),
                    phasors: self.ratios.map(phasor),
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
                let [before, after] = [0, 1].map(|next| &self.envelopes[(point as usize + next).min(last)]);
                let mut sum = 0.0;
                for (((phasor, turn), before), after) in voice.phasors.iter_mut().zip(before).zip(after) {
                    sum += lerp(*before, *after, point.fract()) * phasor.im as f32;
                    *phasor *= *turn;
                }
                *sample += sum
                    * voice.gain
                    * ((voice.end - voice.age) as f32 / (FADE_SECONDS * self.sample_rate)).min(1.0);
                voice.age += 1;
            }
        }
        self.voices.retain(|voice| voice.age < voice.end);
    }
}

/// By autocorrelation, which finds the period even where the fundamental itself is weak.
fn rough_pitch(sound: &[f32], sample_rate: f32) -> Option<f32> {
    let longest = ((sample_rate / PITCH_RANGE[0]) as usize).min(sound.len() / 2);
    let likeness = |lag: usize| {
        let (product, power) = sound
            .iter()
            .zip(&sound[lag..])
            .fold((0.0, 0.0), |(product, power), (a, b)| (product + a * b, power + a * a + b * b));
        2.0 * product / power
    };
    let likeness: Vec<f32> = (0..longest).map(likeness).collect();
    let first_dip = likeness.iter().position(|&value| value < 0.0)?;
    let best = likeness[first_dip..].iter().copied().fold(0.0, f32::max);
    let is_period =
        |&lag: &usize| likeness[lag] >= FIRST_PEAK_FRACTION * best && likeness[lag] >= likeness[lag + 1];
    let lag = (first_dip..longest - 1).find(is_period).filter(|_| best >= LEAST_CLARITY)?;
    Some(sample_rate / lag as f32).filter(|&hz| hz <= PITCH_RANGE[1])
}

/// Each partial's frequency, so that a stiff string's stretch is kept.
fn partials(sound: &[f32], rough_hz: f32, sample_rate: f32) -> [f32; PARTIALS] {
    let size = (16 * sound.len()).next_power_of_two();
    let windowed: Vec<f32> =
        sound.iter().enumerate().map(|(n, sample)| sample * hann(n as f32 / sound.len() as f32)).collect();
    let power = power(&windowed, size);
    let bin_hz = sample_rate / size as f32;
    let mut below = 0.0;
    let faintest = FAINTEST_PARTIAL * power.iter().copied().fold(0.0, f32::max);
    std::array::from_fn(|index| {
        let expected = if index == 0 { rough_hz } else { below * (index + 1) as f32 / index as f32 };
        let [low, high] =
            [-PARTIAL_REACH, PARTIAL_REACH].map(|reach| ((expected + reach * rough_hz) / bin_hz) as usize);
        let strongest = (low..high.min(power.len())).max_by(|&a, &b| power[a].total_cmp(&power[b]));
        below = strongest.filter(|&bin| power[bin] > faintest).map_or(expected, |bin| bin as f32 * bin_hz);
        below
    })
}
