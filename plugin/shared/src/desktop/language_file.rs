//! The file that keeps the choice of language, for all the plugins.

use std::path::Path;

use silkgourd_ui::look::language::Language;

/// Returns the language that is kept in `file`, or else the system's.
pub(super) fn read(file: Option<&Path>) -> Language {
    let kept =
        file.and_then(|file| std::fs::read(file).ok()).map(|bytes| silkgourd_dsp::text::decode(&bytes));
    Language::from_tag(&kept.or_else(sys_locale::get_locale).unwrap_or_default())
}

pub(super) fn write(file: &Path, language: Language) -> std::io::Result<()> {
    file.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    std::fs::write(file, format!("{}\n", language.tag()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chosen_language_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("new/language");
        for language in [Language::Chinese, Language::English] {
            write(&file, language).unwrap();
            assert_eq!(read(Some(&file)), language);
        }
    }
}
