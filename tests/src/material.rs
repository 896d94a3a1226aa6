//! Something for any of the plugins to play: notes for an instrument, and plain bars for an effect.

use std::f32::consts::TAU;

use anyhow::Result;

use crate::{Cue, Instance, Message};

/// Each note has its time in seconds, and its key.
const PHRASE: [(f32, u8); 6] = [(0.0, 50), (0.15, 57), (0.3, 62), (0.45, 69), (0.6, 66), (0.6, 45)];
/// Each of a bar's partials has its ratio to the fundamental, its amplitude, and its decay in nepers a
/// second.
const BAR: [(f32, f32, f32); 3] = [(1.0, 0.16, 3.0), (3.99, 0.04, 7.0), (9.7, 0.015, 14.0)];

/// Returns the sound of plain bars, struck at these times and keys.
pub fn bars(notes: &[(f32, u8)], length: usize, rate: f32) -> Vec<f32> {
    let mut sound = vec![0.0; length];
    for &(start, key) in notes {
        let hz = 440.0 * ((f32::from(key) - 69.0) / 12.0).exp2();
        for (sample, time) in sound.iter_mut().skip((start * rate) as usize).zip(0..(4.0 * rate) as u32) {
            let time = time as f32 / rate;
            let partial = |&(ratio, amplitude, decay): &(f32, f32, f32)| {
                amplitude * (-decay * time).exp() * (TAU * (ratio * hz * time).fract()).sin()
            };
            *sample += BAR.iter().map(partial).sum::<f32>();
        }
    }
    sound
}

impl Instance {
    pub fn is_effect(&self) -> bool {
        self.name == "Gyil Gourd" || self.name == "Warmth"
    }

    /// Renders in stereo. An effect is given `input` on both sides, and an instrument only its length.
    pub fn run(&mut self, cues: &[Cue], input: &[f32]) -> Result<[Vec<f32>; 2]> {
        let mut inputs = vec![input.to_vec(); if self.is_effect() { 2 } else { 0 }];
        let mut output = [vec![0.0; input.len()], vec![0.0; input.len()]];
        self.render(cues, &mut inputs, &mut output)?;
        Ok(output)
    }

    /// Renders six notes in the first 0.6 s, with `cues` beside them. The plugin must be active at `rate`.
    pub fn phrase(&mut self, cues: &[Cue], seconds: f32, rate: f32) -> Result<[Vec<f32>; 2]> {
        let notes = PHRASE
            .iter()
            .filter(|_| !self.is_effect())
            .map(|&(time, key)| ((time * rate) as usize, Message::Midi([0x90, key, 90])));
        let cues: Vec<Cue> = cues.iter().copied().chain(notes).collect();
        self.run(&cues, &bars(&PHRASE, (seconds * rate) as usize, rate))
    }
}
