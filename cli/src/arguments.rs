//! The commands and their options. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};

use crate::values::{self, loose};

/// The sounds of Silk & Gourd, without a DAW.
#[derive(Parser)]
#[command(name = "silkgourd", version)]
pub(crate) enum Command {
    /// Play a MIDI file on the Guzheng or the Gyil
    Play(Play),
    /// Put the gyil's buzz on a recording
    Gourd(EffectJob),
    /// Make a recording warmer or brighter: --set tone=-100 to 100
    Warmth(EffectJob),
    /// Play a MIDI file on an instrument made from the partials of one recorded note
    Resynth(Resynth),
    /// Put one sound's frequencies under another's spectral envelope
    Morph(Morph),
    /// List a plugin's parameters, for --set
    Params {
        #[arg(value_parser = loose::<Plugin>())]
        plugin: Plugin,
        /// As a Markdown table
        #[arg(long)]
        markdown: bool,
    },
    /// List a plugin's presets, for --preset
    Presets {
        #[arg(value_parser = loose::<Plugin>())]
        plugin: Plugin,
    },
    /// Print a script that completes commands and options in a shell
    Completions {
        #[arg(value_parser = loose::<clap_complete::Shell>())]
        shell: clap_complete::Shell,
    },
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
    #[value(name = "16", alias = "16-bit")]
    Int16,
    #[value(name = "24", alias = "24-bit")]
    Int24,
    #[value(name = "32", aliases = ["32-bit", "32f", "float"])]
    Float32,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Container {
    Wav,
    Flac,
}

#[derive(Args)]
pub(crate) struct Destination {
    /// A .wav or .flac file, a folder, or - for standard output [default: a new file beside the input]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The format of files that are named for you [default: wav]
    #[arg(long, value_parser = loose::<Container>())]
    pub format: Option<Container>,
    /// Its sample rate, 22050 to 384000 [default: the input's, or 48000]
    #[arg(long, value_name = "HZ", value_parser = values::rate)]
    pub rate: Option<u32>,
    /// Its bits a sample; 32 is floating point, and never clips
    #[arg(long, default_value = "24", value_parser = loose::<Bits>())]
    pub bits: Bits,
    /// Changes its level, from -60 to 60 dB
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_hyphen_values = true, value_parser = values::gain)]
    pub gain: f32,
}

#[derive(Args)]
pub(crate) struct Settings {
    /// A preset, by its name or its file
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<PathBuf>,
    /// A parameter by its id or name, in its displayed unit, on top of the preset; may be repeated
    #[arg(long, value_name = "ID=VALUE")]
    pub set: Vec<String>,
}

#[derive(Args)]
pub(crate) struct Play {
    /// MIDI files of type 0, 1 or 2, or - for standard input
    #[arg(value_name = "IN.mid", required = true)]
    pub songs: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    /// What plays it
    #[arg(long, default_value = "guzheng", value_parser = loose::<Instrument>())]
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
pub(crate) struct EffectJob {
    /// WAV, AIFF, CAF, FLAC, MP3, M4A, Ogg or Opus files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    /// Keeps a loop a loop: ends where the input ends, and lets its end ring on into its start
    #[arg(long)]
    pub keep_length: bool,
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
    /// The recorded note, as a MIDI key or a name such as F#3, if it is not found by itself
    #[arg(long, value_parser = values::key)]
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
    /// How many frames overlap: a power of two from 2 to a quarter of the frame. The time taken grows with it
    #[arg(long, default_value_t = 4)]
    pub overlap: usize,
    /// Bins a region: 1 to half the frame
    #[arg(long, default_value_t = 4)]
    pub region: usize,
}
