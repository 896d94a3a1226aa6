//! The file being written, and the report on it.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_files::STANDARD_STREAM;
use silkgourd_files::audio::{Depth, Format, Placement, Reader, Writer};

use crate::arguments::{Bits, Destination};
use crate::batch::Task;
use crate::terminal::{self, listed, say};

/// This many frames are rendered at a time.
pub(crate) const BLOCK_FRAMES: usize = 4096;
/// The output has this sample rate in Hz when neither `--rate` nor the input gives a usable one.
pub(crate) const DEFAULT_RATE: u32 = 48_000;
/// A tail has ended once it stays under this amplitude, which is -100 dBFS.
const SILENT_PEAK: f32 = 1e-5;

pub(crate) fn is_silent(block: &[Vec<f32>]) -> bool {
    block.iter().flatten().all(|sample| sample.abs() < SILENT_PEAK)
}

/// Tells the user if the input was cut short or damaged, or lost anything else. Call it once `reader` has
/// been read to its end.
pub(crate) fn report_damage(reader: &Reader, path: &Path) {
    if reader.is_incomplete() {
        say(format_args!("{} is cut short or damaged; what could be read of it is used.", path.display()));
    }
    if let Some(notice) = reader.notice() {
        say(format_args!("{} {notice}.", path.display()));
    }
}

impl Destination {
    /// Opens an input at the rate that is to be written.
    pub(crate) fn open(&self, input: &Path) -> Result<Reader> {
        let reader = Reader::open(input)?;
        let own = reader.format().rate;
        let rate = self.rate.unwrap_or(if SAMPLE_RATES.contains(&(own as f32)) { own } else { DEFAULT_RATE });
        if rate != own {
            let reason = if self.rate.is_none() { ", outside 22050 to 384000 Hz, so" } else { ";" };
            say(format_args!("{} is at {own} Hz{reason} the output is at {rate} Hz.", input.display()));
        }
        reader.at_rate(rate)
    }
}

pub(crate) struct Output<'a> {
    task: &'a Task<'a>,
    writer: Writer,
    /// `format.frames` is the length that is expected before any tail, and scales the progress bar.
    format: Format,
    frames_done: u64,
}

impl<'a> Output<'a> {
    pub(crate) fn create(task: &'a Task, format: Format, placement: &Placement) -> Result<Self> {
        let depth = match task.destination.bits {
            Bits::Int16 => Depth::Int16,
            Bits::Int24 => Depth::Int24,
            Bits::Float32 => Depth::Float32,
        };
        // The lock is taken before the file is created, so that Ctrl-C cannot leave the file behind.
        let mut partial = terminal::partial_file();
        let writer = Writer::create_placed(&task.output, format.rate, format.channels, depth, placement)?;
        *partial = writer.partial_path().map(Path::to_owned);
        Ok(Self { task, writer, format, frames_done: 0 })
    }

    /// Counts `frames` of work that writes nothing, such as a latency, as part of the whole.
    pub(crate) fn expect_more(&mut self, frames: usize) {
        self.format.frames = self.format.frames.map(|expected| expected + frames as u64);
    }

    /// Moves the progress bar on by so many `frames`.
    pub(crate) fn advance(&mut self, frames: usize) {
        self.frames_done += frames as u64;
        let fraction = |expected: u64| (self.frames_done as f64 / expected as f64).min(1.0);
        let Range { start, end } = self.task.progress;
        terminal::show_progress(start + self.format.frames.map_or(0.0, fraction) * (end - start));
    }

    pub(crate) fn write(&mut self, block: &[Vec<f32>]) -> Result<()> {
        self.advance(block[0].len());
        let gain = 10_f32.powf(self.task.destination.gain / 20.0);
        let scaled = |channel: &Vec<f32>| channel.iter().map(|sample| gain * sample).collect::<Vec<_>>();
        self.writer.write(&block.iter().map(scaled).collect::<Vec<_>>())
    }

    pub(crate) fn finish(self) -> Result<()> {
        let Task { destination, output, is_auto_named, input, .. } = self.task;
        let left_out = listed(self.writer.left_out());
        let written = if *is_auto_named { self.writer.finish_as_new() } else { self.writer.finish() }?;
        let seconds = written.frames as f64 / f64::from(self.format.rate);
        let peak = 20.0 * written.peak.log10();
        let level = if written.peak > 0.0 { format!("peak {peak:.1} dBFS") } else { "silent".to_owned() };
        let name = if output == Path::new(STANDARD_STREAM) {
            "to standard output".into()
        } else {
            output.to_string_lossy()
        };
        say(format_args!("Wrote {name} ({seconds:.1} s, {level})."));
        if !left_out.is_empty() {
            say(format_args!("Not carried over from {}: {left_out}.", input.display()));
        }
        if written.overs > 0 {
            let consequence = if matches!(destination.bits, Bits::Float32) {
                "are over full scale, and will clip when played"
            } else {
                "were clipped"
            };
            // The advice is rounded down to a tenth of a dB, so that it is sure to be enough.
            let fitting_gain_db = (10.0 * (destination.gain - peak)).floor() / 10.0;
            say(format_args!(
                "{} samples {consequence}; --gain {fitting_gain_db:.1} makes them fit.",
                written.overs
            ));
        }
        Ok(())
    }
}
