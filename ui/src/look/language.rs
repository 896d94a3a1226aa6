//! The windows' two languages. The code is written in English, and one table gives the Chinese for each text.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Display;
use std::sync::LazyLock;

/// A line holds the English, a tab and the Chinese. `{}` stands for what is filled in.
const TABLE: &str = include_str!("../../../assets/zh-CN.tsv");

static CHINESE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| rows().collect());

thread_local! {
    /// That of the window which this thread is drawing.
    static SPOKEN: Cell<Language> = const { Cell::new(Language::English) };
}

fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.lines().filter_map(|line| line.split_once('\t'))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    English,
    Chinese,
}

impl Language {
    /// Reads a language tag, such as `zh-CN`. English stands in for all languages that the windows lack.
    pub fn from_tag(tag: &str) -> Self {
        if tag.trim().to_lowercase().starts_with("zh") { Self::Chinese } else { Self::English }
    }

    pub fn tag(self) -> &'static str {
        if self == Self::Chinese { "zh-CN" } else { "en" }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Chinese { Self::English } else { Self::Chinese }
    }

    /// In its own words.
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Chinese { "中文" } else { "English" }
    }

    /// Makes it the language of all that this thread draws from now on.
    pub fn speak(self) {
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
