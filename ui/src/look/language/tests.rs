use std::collections::BTreeSet;
use std::path::Path;

use silkgourd_dsp::gourd::GourdPatch;
use silkgourd_dsp::guzheng::{GuzhengPatch, key_switch_name};
use silkgourd_dsp::gyil::GyilPatch;
use silkgourd_dsp::param::Range;
use silkgourd_dsp::warmth::WarmthPatch;
use silkgourd_files::preset::{Preset, Product};

use super::*;
use crate::look::{self, fonts};

/// The windows' texts are in these folders. The paths are relative to this crate's folder.
const SOURCES: [&str; 2] = ["src", "../plugin/shared/src/desktop"];
/// The texts in these files are for tests or the system.
const SKIPPED_FILES: [&str; 4] = ["fonts", "system_fonts", "language", "tests"];

/// Returns the string literals under `path` that start as a sentence or a label does.
fn literals(path: &Path) -> Vec<String> {
    if SKIPPED_FILES.iter().any(|skipped| path.file_stem().is_some_and(|stem| stem == *skipped)) {
        return Vec::new();
    }
    if let Ok(entries) = path.read_dir() {
        return entries.flat_map(|entry| literals(&entry.unwrap().path())).collect();
    }
    let source = std::fs::read_to_string(path).unwrap().replace("'\"'", "");
    let lines = source.lines().take_while(|line| *line != "mod tests {");
    let code = lines.filter(|line| !line.trim_start().starts_with("//"));
    let is_shown = |text: &&str| {
        text.starts_with(char::is_uppercase) || text.starts_with("{} ") || text.starts_with("{}: ")
    };
    code.flat_map(|line| line.split('"').skip(1).step_by(2)).filter(is_shown).map(str::to_owned).collect()
}

fn texts_of<P: Product>() -> Vec<String> {
    let params = P::PARAMS.iter().flat_map(|param| {
        let labels = if let Range::Choice(labels) = param.range { labels } else { &["Off", "On"] };
        [param.name, param.help].into_iter().chain(labels.iter().copied()).map(str::to_owned)
    });
    let presets =
        Preset::<P>::factory_by_category().into_iter().flat_map(|(category, preset)| [category, preset.name]);
    params.chain(presets).chain(Preset::<P>::factory_purposes()).collect()
}

#[test]
fn every_text_has_one_translation_and_every_translation_a_text() {
    let texts = [
        SOURCES
            .iter()
            .flat_map(|folder| literals(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)))
            .collect(),
        texts_of::<GuzhengPatch>(),
        texts_of::<GyilPatch>(),
        texts_of::<GourdPatch>(),
        texts_of::<WarmthPatch>(),
        (0..128).filter_map(key_switch_name).map(str::to_owned).collect(),
        vec!["cents".to_owned(), "st".to_owned()],
    ]
    .concat();
    let texts: BTreeSet<&str> = texts.iter().map(String::as_str).collect();
    let has_a_word =
        |text: &str| text.as_bytes().windows(3).any(|run| run.iter().all(u8::is_ascii_alphabetic));
    let missing: Vec<_> =
        texts.iter().filter(|text| has_a_word(text) && !CHINESE.contains_key(*text)).collect();
    let unused: Vec<_> = CHINESE.keys().filter(|text| !texts.contains(*text)).collect();
    assert!(missing.is_empty() && unused.is_empty(), "missing: {missing:#?}\nunused: {unused:#?}");
    assert_eq!(CHINESE.len(), rows().count(), "a text has two rows");
    for (english, chinese) in rows() {
        assert_eq!(english.matches("{}").count(), chinese.matches("{}").count(), "{english}");
    }
}

#[test]
fn the_embedded_fonts_have_every_letter_of_the_table() {
    let context = egui::Context::default();
    look::install(&context, |_| None);
    let mut lacking = String::new();
    let output = context.run_ui(egui::RawInput::default(), |ui| {
        // No text uses the rare last letter, which shows that the check can find a missing glyph.
        let letters = rows()
            .flat_map(|(english, chinese)| [english, chinese])
            .chain(["中文", "鱻"])
            .flat_map(str::chars);
        lacking = letters.filter(|letter| !fonts::can_draw(ui.ctx(), &letter.to_string())).collect();
    });
    output.drop_without_applying_deltas();
    assert_eq!(lacking, "鱻", "the Chinese font must be cut again: see assets/fonts/README.md");
}
