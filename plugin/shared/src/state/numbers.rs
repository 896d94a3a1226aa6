//! Lists of numbers in a saved state: little-endian `f32`, in Base64.

use base64::prelude::{BASE64_STANDARD, Engine};

pub fn to_text(numbers: &[f32]) -> String {
    BASE64_STANDARD.encode(numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())
}

pub fn from_text(text: &str) -> Option<Vec<f32>> {
    let bytes = BASE64_STANDARD.decode(text).ok()?;
    Some(bytes.as_chunks().0.iter().map(|&number| f32::from_le_bytes(number)).collect())
}
