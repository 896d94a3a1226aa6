//! `gourd` and `warmth`.

use anyhow::Result;
use silkgourd_dsp::Effect;
use silkgourd_files::preset::Product;

use crate::arguments::Insert;
use crate::output::{BLOCK, Output, is_silent, report_damage};

/// Stereo is processed as a linked pair. Any other number of channels is processed one by one, since a
/// file does not reliably say which of them belong together.
pub(crate) fn apply<E: Effect<Patch: Product>>(job: &Insert) -> Result<()> {
    let (patch, mut reader) = (job.settings.patch()?, job.destination.open(&job.input)?);
    let format = reader.format();
    let inputs = [Some(job.input.as_path()), job.settings.preset.as_deref()];
    let mut output = Output::create(&job.destination, &inputs, format.rate, format.channels, format.frames)?;
    let width = if format.channels == 2 { 2 } else { 1 };
    let mut effects: Vec<E> = (0..format.channels / width).map(|_| E::prepare(format.rate as f32)).collect();
    effects.iter_mut().for_each(|effect| effect.set_patch(&patch));
    let mut tail = (effects[0].tail_seconds() * format.rate as f32) as usize;
    loop {
        let mut block = reader.read(BLOCK)?;
        let is_tail = block[0].is_empty();
        if is_tail {
            block.fill(vec![0.0; tail.min(BLOCK)]);
            tail -= block[0].len();
        }
        for (effect, channels) in effects.iter_mut().zip(block.chunks_mut(width)) {
            let (left, right) = channels.split_at_mut(1);
            effect.process(&mut left[0], right.first_mut().map(Vec::as_mut_slice));
        }
        if is_tail && is_silent(&block) {
            report_damage(&reader, &job.input);
            return output.finish();
        }
        output.write(&block)?;
    }
}
