//! Plays the built CLAP bundles into WAV files.

use std::path::Path;

use anyhow::Result;
use silkgourd_files::audio::{Depth, Writer};
use silkgourd_files::midi::{self, Song};
use silkgourd_host::material::bars;
use silkgourd_host::{Cue, Instance, Message};

use crate::bundle;

const RATE: f32 = 48_000.0;
/// The tail is rendered a second at a time, until one peaks under -80 dBFS.
const TAIL_FLOOR: f32 = 1e-4;

/// A figure in G pentatonic over a bass, in eighths of this many seconds.
const MALLET_KEYS: [u8; 16] = [67, 71, 74, 71, 69, 67, 64, 62, 67, 69, 71, 74, 76, 74, 71, 67];
const MALLET_BASS: [u8; 4] = [43, 50, 47, 43];
const EIGHTH: f32 = 0.19;

pub fn run(target: &Path, midi: &Path) -> Result<()> {
    let mut song = Song::read(midi)?;
    song.skip_drums();
    let (bundles, folder) = (bundle::release(target)?, target.join("demo"));
    std::fs::create_dir_all(&folder)?;
    let activate = |name: &str| {
        let mut plugin = Instance::load(&bundles.join(format!("{name}.clap")))?;
        plugin.activate(RATE).map(|()| plugin)
    };

    let guzheng = play(&mut activate("Guzheng")?, &song)?;
    write(&folder.join(midi.file_stem().unwrap_or_default()).with_added_extension("wav"), &guzheng)?;

    let melody = MALLET_KEYS.into_iter().zip(0..).map(|(key, step)| (EIGHTH * step as f32, key));
    let bass = MALLET_BASS.into_iter().zip(0..).map(|(key, step)| (5.0 * EIGHTH * step as f32, key));
    let dry = bars(&melody.chain(bass).collect::<Vec<_>>(), 5 * RATE as usize, RATE);
    write(&folder.join("mallets-dry.wav"), std::slice::from_ref(&dry))?;
    write(&folder.join("mallets-buzzed.wav"), &activate("Gyil Gourd")?.run(&[], &dry)?)?;

    // The same two seconds five times over, while Tone goes from one end to the other.
    let (mut warmth, looped) =
        (activate("Warmth")?, activate("Guzheng")?.phrase(&[], 2.0, RATE)?[0].repeat(5));
    let step = |step: usize| {
        Ok((step * looped.len() / 201, warmth.setting("Tone", &(step as i32 - 100).to_string())?))
    };
    let sweep = (0..=200).map(step).collect::<Result<Vec<Cue>>>()?;
    write(&folder.join("tone-sweep.wav"), &warmth.run(&sweep, &looped)?)?;
    println!("The VST3 and CLAP bundles are in {}", bundles.display());
    Ok(())
}

fn play(instrument: &mut Instance, song: &Song) -> Result<[Vec<f32>; 2]> {
    let sample = |seconds: f64| (seconds * f64::from(RATE)).round() as usize;
    let cue = |&(seconds, message): &(f64, midi::Message)| match message {
        midi::Message::Channel(bytes) => Some((sample(seconds), Message::Midi(bytes))),
        midi::Message::Tempo(_) => None,
    };
    // All Notes Off on every channel, in case the file ends with a tremolo held.
    let ending = (0xb0..=0xbf).map(|status| (sample(song.seconds), Message::Midi([status, 123, 0])));
    let cues: Vec<Cue> = song.messages.iter().filter_map(cue).chain(ending).collect();
    let mut sound = instrument.play(&cues, sample(song.seconds) + 1)?;
    loop {
        let tail = instrument.play(&[], RATE as usize)?;
        sound.iter_mut().zip(&tail).for_each(|(channel, tail)| channel.extend(tail));
        if tail.iter().flatten().all(|sample| sample.abs() < TAIL_FLOOR) {
            return Ok(sound);
        }
    }
}

fn write(path: &Path, channels: &[Vec<f32>]) -> Result<()> {
    let mut file = Writer::create(path, RATE as u32, channels.len(), Depth::Float32)?;
    file.write(channels)?;
    println!("Wrote {} ({:.1} s)", path.display(), file.finish()?.frames as f32 / RATE);
    Ok(())
}
