//! Names what cannot be read, and says what to do about it.

use anyhow::{Error, Result, anyhow};
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::*;

use super::Magic;

/// An error message can name these kinds of file, which are known by the bytes that they start with.
const SIGNATURES: [(&[u8], &str); 12] = [
    (b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
    (b"\x30\x26\xb2\x75", "Windows Media"),
    (b"\x0b\x77", "AC-3"),
    (b"\x7f\xfe\x80\x01", "DTS"),
    (b"#!AMR", "AMR"),
    (b"wvpk", "WavPack"),
    (b"MAC ", "Monkey's Audio"),
    (b"TTA1", "True Audio"),
    (b".snd", "Sun AU"),
    (b"DSD ", "DSD"),
    (b"FRM8", "DSD"),
    (b"FLV", "Flash video"),
];
const CODECS: [(AudioCodecId, &str); 7] = [
    (CODEC_ID_AAC, "AAC other than mono or stereo AAC-LC"),
    (CODEC_ID_AC3, "AC-3"),
    (CODEC_ID_EAC3, "E-AC-3"),
    (CODEC_ID_DCA, "DTS"),
    (CODEC_ID_MP1, "MPEG layer 1"),
    (CODEC_ID_MP2, "MPEG layer 2"),
    (CODEC_ID_SPEEX, "Speex"),
];
/// An error message can name these WAV formats, which are known by their format tags.
const WAV_FORMATS: [(u64, &str); 6] = [
    (0x31, "GSM"),
    (0x45, "G.726"),
    (0x50, "MPEG layer 2"),
    (0x55, "MP3"),
    (0x28f, "G.722"),
    (0x2000, "AC-3"),
];

pub(super) const CONVERSION_ADVICE: &str = "convert it first, as with `ffmpeg -i IN OUT.wav`";

pub(super) fn named(kind: &str) -> Error {
    anyhow!("it is {kind}, which is not supported; {CONVERSION_ADVICE}")
}

/// Says why Symphonia cannot open a file, which may be known to be of some `kind`.
pub(super) fn unopened(kind: Option<&str>) -> String {
    match kind {
        Some(kind) => format!(
            "it is {kind} file whose codec or layout of channels is not supported, or which is damaged; \
             {CONVERSION_ADVICE}"
        ),
        None => format!(
            "it is not a whole WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg file; if it is audio, {CONVERSION_ADVICE}"
        ),
    }
}

pub(super) fn refuse_by_magic(magic: &Magic) -> Result<()> {
    anyhow::ensure!(!magic.starts_with(b"MThd"), "it is a MIDI file, not a recording");
    SIGNATURES.iter().find(|(start, _)| magic.starts_with(start)).map_or(Ok(()), |(_, kind)| Err(named(kind)))
}

pub(super) fn codec(id: AudioCodecId) -> Error {
    named(CODECS.iter().find(|(known, _)| *known == id).map_or("in an unusual codec", |(_, kind)| kind))
}

pub(super) fn wav_format(tag: u64) -> Error {
    let kind =
        WAV_FORMATS.iter().find(|(known, _)| *known == tag).map_or("a compressed sound", |(_, kind)| kind);
    named(&format!("{kind} in a WAV file (format {tag:#x})"))
}
