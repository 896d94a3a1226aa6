//! Fits a calibration, reports its error on notes that it has not seen, and rewrites its `calibration.rs`.

mod character;
mod figure;
mod guzheng;
mod gyil;
mod measures;
mod partials;
mod phrase;
mod plucks;
mod recorded;
mod solver;

use anyhow::{Context, Result, bail};
use silkgourd_dsp::{Event, Playable};

use measures::RATE;
use solver::Problem;

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(other) = wanted.iter().find(|name| !["guzheng", "gyil"].contains(&name.as_str())) {
        bail!("there is no instrument {other:?}; give guzheng, gyil or nothing for both");
    }
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name);
    if is_wanted("guzheng") {
        fit("guzheng", &guzheng::GuzhengFit::new()?)?;
    }
    if is_wanted("gyil") {
        fit("gyil", &gyil::GyilFit::new()?)?;
    }
    Ok(())
}

/// Solves `problem`, prints its report, and replaces the `FITTED` constant at the end of its
/// `calibration.rs`.
fn fit(name: &str, problem: &impl Problem) -> Result<()> {
    const HEAD: &str = "pub const FITTED: Calibration = ";
    let fitted = solver::solve(problem);
    problem.report(Box::leak(Box::new(fitted)));
    let path = format!("{}/../dsp/src/{name}/calibration.rs", env!("CARGO_MANIFEST_DIR"));
    let source = std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
    let (kept, _) = source.split_once(HEAD).with_context(|| format!("{path} has no FITTED"))?;
    Ok(std::fs::write(&path, format!("{kept}{HEAD}{fitted:?};\n"))?)
}

#[derive(Clone, Copy)]
struct ScoreNote {
    seconds: f32,
    key: u8,
    /// The velocity is on MIDI's scale of 0 to 127.
    velocity: f32,
}

impl ScoreNote {
    /// The recorded single notes are compared with notes of this velocity (`docs/guzheng-model.md`).
    const SINGLE_VELOCITY: f32 = 90.0;

    /// Returns a note at time 0, to be compared with a recorded single note.
    fn single(key: u8) -> Self {
        Self { seconds: 0.0, key, velocity: Self::SINGLE_VELOCITY }
    }
}

/// Plays `notes`, and returns `seconds` of the left and right channels. Each key comes up as the next goes
/// down.
fn play(mut instrument: impl Playable, notes: &[ScoreNote], seconds: f32) -> [Vec<f32>; 2] {
    let mut left = vec![0.0; (seconds * RATE) as usize];
    let mut right = left.clone();
    let mut done = 0;
    for note in notes {
        let at = (note.seconds * RATE) as usize;
        instrument.process(&mut left[done..at], &mut right[done..at]);
        instrument.handle(Event::NoteOff(Default::default()));
        instrument.handle(Event::NoteOn {
            channel: 0,
            key: note.key,
            id: None,
            velocity: note.velocity / 127.0,
        });
        done = at;
    }
    instrument.process(&mut left[done..], &mut right[done..]);
    [left, right]
}
