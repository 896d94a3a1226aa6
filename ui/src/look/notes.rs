//! The names of keys. Key 60 is C4.

const SHARPS: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const FLATS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];
/// Db, Eb, F, Ab and Bb major are written with flats.
const FLAT_TONICS: [i32; 5] = [1, 3, 5, 8, 10];

pub fn is_black(key: u8) -> bool {
    SHARPS[usize::from(key % 12)].len() > 1
}

/// Returns a MIDI key's name as it is spelled in the major key on `tonic`, which counts semitones from C.
pub fn name(key: u8, tonic: i32) -> String {
    let names = if FLAT_TONICS.contains(&tonic) { FLATS } else { SHARPS };
    format!("{}{}", names[usize::from(key % 12)], i32::from(key / 12) - 1)
}
