//! The system's fonts, for a user's text that has letters which the windows' own fonts lack.

use egui::FontData;
use fontdb::{Database, FaceInfo, Style, Weight};
use skrifa::{FontRef, MetadataProvider};

/// A family whose name has one of these words draws Chinese in its simplified forms, and not its Japanese or
/// traditional ones.
const SIMPLIFIED_WORDS: [&str; 3] = [" SC", " GB", "YaHei"];
/// A family whose name has one of these words has even strokes, like the windows' own fonts.
const SANS_SERIF_WORDS: [&str; 3] = ["Sans", "Hei", "PingFang"];

/// Returns the name and the data of the system's font that has the most of these `letters`, if any has one.
pub(crate) fn find(letters: &str) -> Option<(String, FontData)> {
    let mut fonts = Database::new();
    fonts.load_system_fonts();
    best_of(&fonts, letters)
}

fn best_of(fonts: &Database, letters: &str) -> Option<(String, FontData)> {
    let drawn = |face: &FaceInfo| {
        fonts.with_face_data(face.id, |bytes, index| count_drawn(bytes, index, letters)).unwrap_or(0)
    };
    // macOS's LastResort has a box for every letter.
    let faces = fonts.faces().filter(|face| !face.post_script_name.contains("LastResort"));
    let counted = faces.map(|face| (drawn(face), face)).filter(|&(count, _)| count > 0);
    let (_, face) = counted.max_by_key(|&(count, face)| {
        let is_named = |word: &str| face.families.iter().any(|(family, _)| family.contains(word));
        let is_regular = face.style == Style::Normal && face.weight == Weight::NORMAL;
        let is_simplified = SIMPLIFIED_WORDS.into_iter().any(is_named);
        let is_sans_serif = SANS_SERIF_WORDS.into_iter().any(is_named);
        (count, is_regular, is_simplified, is_sans_serif, !face.monospaced)
    })?;
    let data = fonts
        .with_face_data(face.id, |bytes, index| FontData { index, ..FontData::from_owned(bytes.to_vec()) })?;
    Some((face.post_script_name.clone(), data))
}

/// Counts the `letters` that a font has outlines for. egui cannot draw the pictures that some fonts hold
/// instead.
fn count_drawn(bytes: &[u8], index: u32, letters: &str) -> usize {
    let Ok(font) = FontRef::from_index(bytes, index) else { return 0 };
    let glyphs = font.charmap();
    let outlines = font.outline_glyphs();
    letters.chars().filter_map(|letter| outlines.get(glyphs.map(letter)?)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_font_is_found_by_its_letters_wherever_it_lies() {
        let mut fonts = Database::new();
        fonts.load_fonts_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/fonts"));
        assert!(best_of(&fonts, "古筝").unwrap().0.contains("Noto"));
        assert!(best_of(&fonts, "鱻").is_none());
    }
}
