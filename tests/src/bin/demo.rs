//! Plays the built plugins into WAV files.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use silkgourd_files::audio::{Depth, Writer};
use silkgourd_host::material::bars;
use silkgourd_host::{Cue, Instance, Message};

const RATE: f32 = 48_000.0;

/// A figure in G pentatonic over a bass, in eighths of this many seconds.
const MALLET_KEYS: [u8; 16] = [67, 71, 74, 71, 69, 67, 64, 62, 67, 69, 71, 74, 76, 74, 71, 67];
const MALLET_BASS: [u8; 4] = [43, 50, 47, 43];
const EIGHTH: f32 = 0.19;
/// Chords that are left to ring, three eighths apart, and then a roll on two bars at this many strokes a
/// second.
const MALLET_CHORDS: [[u8; 3]; 4] = [[55, 62, 71], [52, 64, 67], [57, 62, 69], [50, 69, 71]];
const ROLL_KEYS: [u8; 2] = [55, 67];
const ROLL_RATE: f32 = 13.0;

/// A plain melody of our own for the Guzheng, with two notes outside its scale: each key, and its beats.
const MELODY: [(u8, f32); 18] = [
    (69, 1.0),
    (71, 1.0),
    (74, 2.0),
    (76, 1.0),
    (74, 0.5),
    (73, 0.5),
    (71, 2.0),
    (69, 1.0),
    (66, 1.0),
    (67, 1.0),
    (66, 1.0),
    (64, 3.0),
    (66, 1.0),
    (69, 1.0),
    (71, 1.0),
    (69, 1.0),
    (64, 1.0),
    (62, 4.0),
];
const BEAT: f32 = 0.55;

fn main() -> Result<()> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [bundles, folder] = paths.as_slice() else {
        bail!("give the bundles' folder, and one for the WAV files")
    };
    let activate = |name: &str| {
        let mut plugin = Instance::load(&bundles.join(format!("{name}.clap")))?;
        plugin.activate(RATE).map(|()| plugin)
    };

    for (amount, name) in [("0", "hands-off.wav"), ("80", "hands-on.wav")] {
        let mut guzheng = activate("Guzheng")?;
        let mut cues =
            vec![(0, guzheng.setting("Left Hand", amount)?), (0, guzheng.setting("Right Hand", amount)?)];
        let mut now = 0;
        for (key, beats) in MELODY {
            let end = now + (beats * BEAT * RATE) as usize;
            cues.extend([(now, Message::Midi([0x90, key, 84])), (end, Message::Midi([0x80, key, 0]))]);
            now = end;
        }
        write(&folder.join(name), &guzheng.play(&cues, now + 4 * RATE as usize)?)?;
    }

    let melody = MALLET_KEYS.into_iter().zip(0..).map(|(key, step)| (EIGHTH * step as f32, key));
    let bass = MALLET_BASS.into_iter().zip(0..).map(|(key, step)| (5.0 * EIGHTH * step as f32, key));
    let chords = (18..)
        .step_by(3)
        .zip(MALLET_CHORDS)
        .flat_map(|(step, keys)| keys.map(|key| (EIGHTH * step as f32, key)));
    let roll = (0..26)
        .zip(ROLL_KEYS.into_iter().cycle())
        .map(|(stroke, key)| (31.0 * EIGHTH + stroke as f32 / ROLL_RATE, key));
    let strokes: Vec<_> = melody.chain(bass).chain(chords).chain(roll).collect();
    let dry = bars(&strokes, 10 * RATE as usize, RATE);
    write(&folder.join("mallets-dry.wav"), std::slice::from_ref(&dry))?;
    write(&folder.join("mallets-buzzed.wav"), &activate("Gyil Gourd")?.run(&[], &dry)?)?;

    // The same two seconds five times over, while Tone goes from one end to the other.
    let mut warmth = activate("Warmth")?;
    let looped = activate("Guzheng")?.phrase(&[], 2.0, RATE)?[0].repeat(5);
    let step = |step: usize| {
        Ok((step * looped.len() / 201, warmth.setting("Tone", &(step as i32 - 100).to_string())?))
    };
    let sweep = (0..=200).map(step).collect::<Result<Vec<Cue>>>()?;
    write(&folder.join("tone-sweep.wav"), &warmth.run(&sweep, &looped)?)?;
    Ok(())
}

fn write(path: &Path, channels: &[Vec<f32>]) -> Result<()> {
    let mut file = Writer::create(path, RATE as u32, channels.len(), Depth::Float32)?;
    file.write(channels)?;
    println!("Wrote {} ({:.1} s)", path.display(), file.finish()?.frames as f32 / RATE);
    Ok(())
}
