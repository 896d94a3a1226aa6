//! The windows' two languages. The code is written in English, and one table gives the Chinese for each text.

use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::Display;
use std::sync::LazyLock;

/// A line holds the English, a tab and the Chinese. `{}` stands for what is filled in.
const TABLE: &str = include_str!("../../../assets/zh-CN.tsv");

static CHINESE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| rows().collect());

thread_local! {
    /// This is the language of the window that the thread is drawing.
    static CURRENT_LANGUAGE: Cell<Language> = const { Cell::new(Language::English) };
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

    /// Returns the language's name in that language.
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Chinese { "中文" } else { "English" }
    }

    /// Makes [`tr`] and [`fill`] translate into this language on the calling thread.
    pub fn make_current(self) {
        CURRENT_LANGUAGE.set(self);
    }
}

/// Translates a text. A text that is not in the table, such as a note's name, stays as it is.
pub fn tr(english: &str) -> &str {
    match CURRENT_LANGUAGE.get() {
        Language::English => english,
        Language::Chinese => CHINESE.get(english).copied().unwrap_or(english),
    }
}

/// Translates a text, and puts these values in place of each `{}` in turn.
pub fn fill(english: &str, values: &[&dyn Display]) -> String {
    let mut values = values.iter();
    let mut filled = String::new();
    for part in tr(english).split("{}") {
        filled.push_str(part);
        if let Some(value) = values.next() {
            filled.push_str(&value.to_string());
        }
    }
    filled
}

#[cfg(test)]
mod tests;
