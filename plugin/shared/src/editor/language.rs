//! The windows' two languages. The code is written in English, and one table gives the Chinese for each text.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::LazyLock;

/// A line holds the English, a tab and the Chinese. `{}` stands for what is filled in.
const TABLE: &str = include_str!("../../../../assets/zh-CN.tsv");

static CHINESE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| rows().collect());

thread_local! {
    /// That of the window which this thread is drawing.
    static SPOKEN: Cell<Language> = const { Cell::new(Language::English) };
}

fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.lines().filter_map(|line| line.split_once('\t'))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Language {
    English,
    Chinese,
}

impl Language {
    /// The one that is kept in `file`, or else the system's.
    pub(super) fn preferred(file: Option<&Path>) -> Self {
        let kept =
            file.and_then(|file| std::fs::read(file).ok()).map(|bytes| silkgourd_dsp::text::decode(&bytes));
        let tag = kept.or_else(sys_locale::get_locale).unwrap_or_default();
        if tag.trim().to_lowercase().starts_with("zh") { Self::Chinese } else { Self::English }
    }

    pub(super) fn keep(self, file: &Path) -> std::io::Result<()> {
        file.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::write(file, if self == Self::Chinese { "zh-CN\n" } else { "en\n" })
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Chinese { Self::English } else { Self::Chinese }
    }

    /// In its own words.
    pub(super) fn name(self) -> &'static str {
        if self == Self::Chinese { "中文" } else { "English" }
    }

    pub(super) fn speak(self) {
        SPOKEN.set(self);
    }
}

/// Translates a text. One that is not in the table, such as a note's name, stays as it is.
pub fn tr(english: &str) -> &str {
    match SPOKEN.get() {
        Language::English => english,
        Language::Chinese => CHINESE.get(english).copied().unwrap_or(english),
    }
}

/// Translates a text, and puts these values in place of each `{}` in turn.
pub fn fill(english: &str, values: &[&dyn Display]) -> String {
    let mut values = values.iter();
    let filled = |part: &str| format!("{part}{}", values.next().map(ToString::to_string).unwrap_or_default());
    tr(english).split("{}").map(filled).collect()
}

#[cfg(test)]
mod tests;
