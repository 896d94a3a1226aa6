//! The commands and their options. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use silkgourd_dsp::SAMPLE_RATES;

/// The sounds of Silk & Gourd, without a DAW.
#[derive(Parser)]
#[command(name = "silkgourd", version)]
pub(crate) enum Command {
    /// Play a MIDI file on the Guzheng or the Gyil
    Play(Play),
    /// Put the gyil's buzz on a recording
    Gourd(Insert),
    /// Make a recording warmer or brighter: --set tone=-100 to 100
    Warmth(Insert),
    /// Play a MIDI file on an instrument made from the partials of one recorded note
    Resynth(Resynth),
    /// Put one sound's frequencies under another's spectral envelope
    Morph(Morph),
    /// List a plugin's parameters, for --set
    Params {
        plugin: Plugin,
        /// As a Markdown table
        #[arg(long)]
        markdown: bool,
    },
    /// List a plugin's presets, for --preset
    Presets { plugin: Plugin },
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Plugin {
    Guzheng,
    Gyil,
    #[value(alias = "gyil-gourd")]
    Gourd,
    Warmth,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Instrument {
    Guzheng,
    Gyil,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Bits {
    #[value(name = "16")]
    Int16,
    #[value(name = "24")]
    Int24,
    #[value(name = "32")]
    Float32,
}

#[derive(Args)]
pub(crate) struct Destination {
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    pub output: PathBuf,
    /// Its sample rate, 22050 to 384000 [default: the input's, or 48000]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(*SAMPLE_RATES.start() as i64..=*SAMPLE_RATES.end() as i64))]
    pub rate: Option<u32>,
    /// Its bits a sample; 32 is floating point, and never clips
    #[arg(long, default_value = "24")]
    pub bits: Bits,
    /// Changes its level, from -60 to 60 dB
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    pub gain: f32,
}

#[derive(Args)]
pub(crate) struct Settings {
    /// A preset, by its name or its file
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<PathBuf>,
    /// A parameter in its displayed unit, on top of the preset; may be repeated
    #[arg(long, value_name = "ID=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub(crate) struct Play {
    /// A MIDI file of type 0, 1 or 2
    #[arg(value_name = "IN.mid")]
    pub midi: PathBuf,
    #[command(flatten)]
    pub destination: Destination,
    /// What plays it
    #[arg(long, default_value = "guzheng")]
    pub instrument: Instrument,
    #[command(flatten)]
    pub settings: Settings,
    /// A Scala scale
    #[arg(long, value_name = "FILE")]
    pub scl: Option<PathBuf>,
    /// A Scala keyboard mapping
    #[arg(long, value_name = "FILE")]
    pub kbm: Option<PathBuf>,
    /// An impulse response in place of the Guzheng's body; its first second is used
    #[arg(long, value_name = "FILE")]
    pub body: Option<PathBuf>,
    /// A recorded pluck to excite the Guzheng's strings; its first 50 ms are used
    #[arg(long, value_name = "FILE")]
    pub pluck: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Insert {
    /// WAV, AIFF, FLAC, MP3 or Ogg Vorbis
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub(crate) struct Resynth {
    /// A recording of one note; its first 20 seconds are used
    pub note: PathBuf,
    /// A MIDI file, of which only the notes are played
    #[arg(value_name = "IN.mid")]
    pub midi: PathBuf,
    #[command(flatten)]
    pub destination: Destination,
    /// The recorded note's MIDI key, 21 to 108, if it is not found by itself
    #[arg(long, value_parser = clap::value_parser!(u8).range(21..=108))]
    pub key: Option<u8>,
}

#[derive(Args)]
pub(crate) struct Morph {
    /// Gives the frequencies, the channels and the length
    pub pitch_source: PathBuf,
    /// Gives the spectral envelope, and is repeated if it is the shorter
    pub envelope_source: PathBuf,
    #[command(flatten)]
    pub destination: Destination,
    /// Samples a frame: a power of two from 16 to 65536
    #[arg(long, default_value_t = 64)]
    pub frame: usize,
    /// How many frames overlap: a power of two from 2 to a quarter of the frame
    #[arg(long, default_value_t = 4)]
    pub overlap: usize,
    /// Bins a region: 1 to half the frame
    #[arg(long, default_value_t = 4)]
    pub region: usize,
}
