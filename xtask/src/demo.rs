//! Plays a MIDI file through the built CLAP bundle.

use std::path::Path;

use anyhow::{Context, Result};
use silkgourd_host::{Instance, Message};

use crate::{bundle, midi_file};

const SAMPLE_RATE: u32 = 48_000;
/// The tail is rendered a second at a time, until one peaks under -80 dBFS.
const TAIL_FLOOR: f32 = 1e-4;

pub fn run(target: &Path, midi: &Path) -> Result<()> {
    let messages = midi_file::read(midi).with_context(|| format!("cannot play {}", midi.display()))?;
    let bundles = bundle::release(target)?;
    let mut guzheng = Instance::load(&bundles.join("Guzheng.clap"))?;
    guzheng.activate(SAMPLE_RATE as f32)?;

    let sample = |seconds: f64| (seconds * f64::from(SAMPLE_RATE)).round() as usize;
    let cues: Vec<_> =
        messages.iter().map(|&(seconds, bytes)| (sample(seconds), Message::Midi(bytes))).collect();
    let mut sound = guzheng.play(&cues, cues.last().map_or(0, |(at, _)| at + 1))?;
    loop {
        let tail = guzheng.play(&[], SAMPLE_RATE as usize)?;
        sound.iter_mut().zip(&tail).for_each(|(channel, tail)| channel.extend(tail));
        if tail.iter().flatten().all(|sample| sample.abs() < TAIL_FLOOR) {
            break;
        }
    }
    let name = Path::new(midi.file_stem().unwrap_or_default()).with_added_extension("wav");
    write(&target.join("demo").join(name), &sound)?;
    println!("The VST3 and CLAP bundles are in {}", bundles.display());
    Ok(())
}

fn write(path: &Path, [left, right]: &[Vec<f32>; 2]) -> Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let format = hound::WavSpec {
        channels: 2,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file =
        hound::WavWriter::create(path, format).with_context(|| format!("cannot write {}", path.display()))?;
    left.iter()
        .zip(right)
        .flat_map(|(left, right)| [left, right])
        .try_for_each(|&sample| file.write_sample(sample))?;
    file.finalize()?;
    println!("Wrote {} ({:.1} s)", path.display(), left.len() as f32 / SAMPLE_RATE as f32);
    Ok(())
}
