//! Runs a buffer through Gyil Gourd, block by block as a host would, and prints how much buzz was added.
//!
//! ```sh
//! cargo run --release -p silkgourd-dsp --example process_buffer
//! ```

use std::f32::consts::TAU;

use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};

const SAMPLE_RATE: f32 = 48_000.0;
const BLOCK_LENGTH: usize = 256;

/// One second of a plain struck bar: a sine wave of 220 Hz that dies away.
fn stroke() -> Vec<f32> {
    let sample = |index: usize| {
        let seconds = index as f32 / SAMPLE_RATE;
        0.3 * (-6.0 * seconds).exp() * (TAU * 220.0 * seconds).sin()
    };
    (0..SAMPLE_RATE as usize).map(sample).collect()
}

fn main() {
    let mut gourd = Gourd::prepare(SAMPLE_RATE);
    let mut patch = GourdPatch::default();
    patch.buzz = 80.0;
    gourd.set_patch(&patch);

    let dry = stroke();
    let mut wet = dry.clone();
    for block in wet.chunks_mut(BLOCK_LENGTH) {
        // A stereo track would pass its right channel too.
        gourd.process(block, None);
    }

    let dry_energy: f32 = dry.iter().map(|dry| dry * dry).sum();
    let added_energy: f32 = wet.iter().zip(&dry).map(|(wet, dry)| (wet - dry).powi(2)).sum();
    println!(
        "What the gourds add is {:.1} dB against the stroke.",
        10.0 * (added_energy / dry_energy).log10()
    );
}
