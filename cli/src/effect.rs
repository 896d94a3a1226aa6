//! The `gourd` and `warmth` commands, which run an effect over audio files.

use anyhow::Result;
use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_dsp::warmth::Warmth;
use silkgourd_files::audio::{Block, Reader};

use crate::arguments::EffectJob;
use crate::batch::Task;
use crate::output::{BLOCK_FRAMES, Output, is_silent, report_damage};
use crate::terminal::say;

/// A loop's start is rendered after this much of its end, which outlasts the effects' filters and envelopes.
const LEAD_IN_SECONDS: usize = 2;

/// Runs Gyil Gourd. Setting Sensitivity or Learn turns Auto Level off, unless Auto Level is set explicitly
/// too.
pub(crate) fn gourd(job: &EffectJob) -> Result<()> {
    let mut patch = job.settings.patch::<GourdPatch>()?;
    let sets = |id| job.settings.sets::<GourdPatch>(id);
    patch.auto_level &= sets("auto_level") || !(sets("sensitivity") || patch.learn);
    job.destination.run(&job.inputs, &[job.settings.preset.as_deref()], "gourd", |task| {
        apply::<Gourd>(task, patch, job.keep_length)
    })
}

pub(crate) fn warmth(job: &EffectJob) -> Result<()> {
    let patch = job.settings.patch()?;
    job.destination.run(&job.inputs, &[job.settings.preset.as_deref()], "warmth", |task| {
        apply::<Warmth>(task, patch, job.keep_length)
    })
}

/// Stereo is processed as a linked pair. Any other number of channels is processed one by one, since a
/// file does not reliably say which of them belong together.
fn apply<E: Effect>(task: &Task, patch: E::Patch, keeps_length: bool) -> Result<()> {
    let mut reader = task.destination.open(task.input)?;
    let format = reader.format();
    let mut output = Output::create(task, format, reader.placement())?;
    let channels_per_effect = if format.channels == 2 { 2 } else { 1 };
    let mut effects: Vec<E> =
        (0..format.channels / channels_per_effect).map(|_| E::prepare(format.rate as f32)).collect();
    for effect in &mut effects {
        effect.set_patch(&patch);
    }
    if !reader.is_pipe() {
        let reopen = || Reader::open(task.input)?.at_rate(format.rate);
        preview(&mut effects, &mut reader, channels_per_effect)?;
        if keeps_length && !reader.placement().has_partial_loop() {
            process(&mut effects, &mut end_of_loop(reopen()?)?);
        }
        reader = reopen()?;
    }
    let mut tail_frames =
        if keeps_length { 0 } else { (effects[0].tail_seconds() * format.rate as f32) as usize };
    let mut has_tail = false;
    loop {
        let mut block = reader.read(BLOCK_FRAMES)?;
        let is_tail = block[0].is_empty();
        if is_tail {
            block.fill(vec![0.0; tail_frames.min(BLOCK_FRAMES)]);
            tail_frames -= block[0].len();
        }
        process(&mut effects, &mut block);
        if is_tail && is_silent(&block) {
            report_damage(&reader, task.input);
            output.finish()?;
            if has_tail && reader.placement().is_tempo_loop() {
                say(format_args!(
                    "{} is a loop, and now has a tail; --keep-length leaves it off.",
                    task.input.display()
                ));
            }
            return Ok(());
        }
        has_tail |= is_tail;
        output.write(&block)?;
    }
}

/// Gives each effect its equal part of the block's channels.
fn process<E: Effect>(effects: &mut [E], block: &mut Block) {
    let channels_per_effect = block.len() / effects.len();
    for (effect, channels) in effects.iter_mut().zip(block.chunks_mut(channels_per_effect)) {
        let (left, right) = left_and_right(channels);
        effect.process(left, right);
    }
}

/// Returns the last [`LEAD_IN_SECONDS`] before a loop starts again. A shorter loop is repeated.
fn end_of_loop(mut reader: Reader) -> Result<Block> {
    let frames = LEAD_IN_SECONDS * reader.format().rate as usize;
    let mut end = reader.read(frames)?;
    loop {
        let block = reader.read(frames)?;
        if block[0].is_empty() {
            break;
        }
        for (end, samples) in end.iter_mut().zip(block) {
            end.drain(..samples.len());
            end.extend(samples);
        }
    }
    let repeats = frames / end[0].len().max(1);
    Ok(end.iter().map(|samples| samples.repeat(repeats)).collect())
}

/// Feeds the effects as much of the input as they can learn from, so that they are settled from the first
/// sample.
fn preview<E: Effect>(effects: &mut [E], reader: &mut Reader, channels_per_effect: usize) -> Result<()> {
    let mut learners: Vec<_> = effects.iter_mut().zip((0..).step_by(channels_per_effect)).collect();
    while !learners.is_empty() {
        let mut block = reader.read(BLOCK_FRAMES)?;
        learners.retain_mut(|(effect, first)| {
            let (left, right) = left_and_right(&mut block[*first..*first + channels_per_effect]);
            !left.is_empty() && effect.preview(left, right)
        });
    }
    for effect in effects {
        effect.reset();
    }
    Ok(())
}

fn left_and_right(channels: &mut [Vec<f32>]) -> (&mut [f32], Option<&mut [f32]>) {
    let (left, right) = channels.split_at_mut(1);
    (&mut left[0], right.first_mut().map(Vec::as_mut_slice))
}
