//! The `morph` command, which puts one sound's frequencies under another's spectral envelope.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use silkgourd_dsp::morph::Morph;
use silkgourd_files::audio::{Block, Reader};

use crate::arguments;
use crate::batch::Task;
use crate::output::{BLOCK_FRAMES, Output, report_damage};
use crate::terminal::say;

/// No more than this many hops are worked on between two steps of the progress bar. At the longest frame they
/// take a fraction of a second.
const MAX_HOPS_PER_BLOCK: usize = 256;
/// The work grows in proportion to `--overlap`. Past this value a render is hardly faster than the sound
/// itself, and the user is told why.
const SLOW_OVERLAP: usize = 64;

/// A file that starts again whenever it ends.
struct Looped<'a> {
    path: &'a Path,
    reader: Reader,
    has_repeated: bool,
}

impl Looped<'_> {
    fn read(&mut self, frames: usize) -> Result<Block> {
        let mut block = self.reader.read(frames)?;
        while block[0].len() < frames {
            ensure!(
                !self.reader.is_pipe(),
                "the envelope source is the shorter, and a pipe cannot be repeated; give a file"
            );
            if !self.has_repeated {
                report_damage(&self.reader, self.path);
                self.has_repeated = true;
            }
            self.reader = Reader::open(self.path)?.at_rate(self.reader.format().rate)?;
            let more = self.reader.read(frames - block[0].len())?;
            ensure!(!more[0].is_empty(), "{} holds no sound", self.path.display());
            block.iter_mut().zip(more).for_each(|(channel, more)| channel.extend(more));
        }
        Ok(block)
    }
}

pub(crate) fn morph(job: &arguments::Morph) -> Result<()> {
    let inputs = std::slice::from_ref(&job.pitch_source);
    job.destination.run(inputs, &[Some(&job.envelope_source)], "morph", |task| render(job, task))
}

fn render(job: &arguments::Morph, task: &Task) -> Result<()> {
    let mut pitch = job.destination.open(&job.pitch_source)?;
    let format = pitch.format();
    let mut envelope = Looped {
        path: &job.envelope_source,
        reader: Reader::open(&job.envelope_source)?.at_rate(format.rate)?,
        has_repeated: false,
    };
    let morphs: Option<Vec<_>> =
        (0..format.channels).map(|_| Morph::prepare(job.frame, job.overlap, job.region)).collect();
    let mut morphs = morphs.context(
        "--frame takes a power of two from 16 to 65536, --overlap one from 2 to a quarter of the frame, and --region 1 to half the frame",
    )?;
    let mut output = Output::create(task, format, pitch.placement())?;
    if job.overlap > SLOW_OVERLAP {
        let times = job.overlap / SLOW_OVERLAP;
        say(format_args!(
            "--overlap {} takes {times} times as long as --overlap {SLOW_OVERLAP}.",
            job.overlap
        ));
    }
    let block_frames = BLOCK_FRAMES.min(MAX_HOPS_PER_BLOCK * job.frame / job.overlap);
    // The latency is dropped from the start of the output, and silence at the end flushes as many frames out.
    let latency = morphs[0].latency();
    output.expect_more(latency);
    let mut left_to_drop = latency;
    let mut left_to_flush = latency;
    while left_to_flush > 0 {
        let mut block = pitch.read(block_frames)?;
        let shape = if block[0].is_empty() {
            let frames = left_to_flush.min(block_frames);
            left_to_flush -= frames;
            vec![vec![0.0; frames]]
        } else {
            envelope.read(block[0].len())?
        };
        let frames_to_drop = left_to_drop.min(shape[0].len());
        left_to_drop -= frames_to_drop;
        for ((morph, channel), shape) in morphs.iter_mut().zip(&mut block).zip(shape.iter().cycle()) {
            channel.resize(shape.len(), 0.0);
            morph.process(channel, shape);
            channel.drain(..frames_to_drop);
        }
        output.advance(frames_to_drop);
        output.write(&block)?;
    }
    report_damage(&pitch, &job.pitch_source);
    output.finish()
}
