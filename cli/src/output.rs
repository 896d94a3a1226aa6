//! The file being written, with its progress bar and its report.

use std::path::Path;

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_files::audio::{Depth, Reader, Writer};

use crate::arguments::{Bits, Destination};

/// The frames that are rendered at a time.
pub(crate) const BLOCK: usize = 4096;
/// In Hz, where neither `--rate` nor an input gives one.
pub(crate) const USUAL_RATE: u32 = 48_000;
/// A tail has died once it stays under this peak, -100 dBFS.
const SILENCE: f32 = 1e-5;

/// Of `--gain`, either way, in dB.
const MOST_GAIN: f32 = 60.0;

pub(crate) fn is_silent(block: &[Vec<f32>]) -> bool {
    block.iter().flatten().all(|sample| sample.abs() < SILENCE)
}

/// Call once `reader` has been read to its end.
pub(crate) fn report_damage(reader: &Reader, path: &Path) {
    if reader.is_incomplete() {
        eprintln!("{} is cut short or damaged; what could be read of it is used.", path.display());
    }
}

impl Destination {
    /// Opens an input at the rate that is to be written.
    pub(crate) fn open(&self, input: &Path) -> Result<Reader> {
        let reader = Reader::open(input)?;
        let own = reader.format().rate;
        let rate = self.rate.unwrap_or(if SAMPLE_RATES.contains(&(own as f32)) { own } else { USUAL_RATE });
        if self.rate.is_none() && rate != own {
            eprintln!(
                "{} is at {own} Hz, outside 22050 to 384000 Hz, so the output is at {rate} Hz.",
                input.display()
            );
        }
        reader.at_rate(rate)
    }
}

pub(crate) struct Output<'a> {
    destination: &'a Destination,
    writer: Writer,
    rate: u32,
    progress: ProgressBar,
}

impl<'a> Output<'a> {
    /// `frames` is the length that is expected before any tail, if it is known.
    pub(crate) fn create(
        destination: &'a Destination,
        inputs: &[Option<&Path>],
        rate: u32,
        channels: usize,
        frames: Option<u64>,
    ) -> Result<Self> {
        let path = &destination.output;
        let is_an_input = |real: std::path::PathBuf| {
            inputs.iter().flatten().any(|input| input.canonicalize().is_ok_and(|input| input == real))
        };
        ensure!(
            !path.canonicalize().is_ok_and(is_an_input),
            "{} is one of the inputs; choose another name for the output",
            path.display()
        );
        let is_wav = path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("wav"));
        ensure!(is_wav, "the output is always a WAV file, so {} should end in .wav", path.display());
        ensure!(destination.gain.abs() <= MOST_GAIN, "--gain takes -{MOST_GAIN} to {MOST_GAIN} dB");
        let depth = match destination.bits {
            Bits::Int16 => Depth::Int16,
            Bits::Int24 => Depth::Int24,
            Bits::Float32 => Depth::Float32,
        };
        let writer = Writer::create(path, rate, channels, depth)?;
        // It draws only on a terminal.
        let progress = frames
            .map_or_else(ProgressBar::no_length, ProgressBar::new)
            .with_finish(ProgressFinish::AndClear);
        Ok(Self {
            destination,
            writer,
            rate,
            progress: progress
                .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3} % {eta:>4}")?),
        })
    }

    pub(crate) fn write(&mut self, block: &[Vec<f32>]) -> Result<()> {
        self.progress.inc(block[0].len() as u64);
        let gain = 10_f32.powf(self.destination.gain / 20.0);
        let scaled = |channel: &Vec<f32>| channel.iter().map(|sample| gain * sample).collect::<Vec<_>>();
        self.writer.write(&block.iter().map(scaled).collect::<Vec<_>>())
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.progress.finish_and_clear();
        let written = self.writer.finish()?;
        let (seconds, peak) = (written.frames as f64 / f64::from(self.rate), 20.0 * written.peak.log10());
        let level = if written.peak > 0.0 { format!("peak {peak:.1} dBFS") } else { "silent".to_owned() };
        eprintln!("Wrote {} ({seconds:.1} s, {level}).", self.destination.output.display());
        if written.overs > 0 {
            let fate = if matches!(self.destination.bits, Bits::Float32) {
                "are over full scale, and will clip when played"
            } else {
                "were clipped"
            };
            eprintln!(
                "{} samples {fate}; --gain {:.1} makes them fit.",
                written.overs,
                (10.0 * (self.destination.gain - peak)).floor() / 10.0
            );
        }
        Ok(())
    }
}
