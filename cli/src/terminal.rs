//! The one progress bar, the lines that are printed around it, and Ctrl-C.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

/// The progress bar's whole length is divided into this many steps.
const STEPS: f64 = 10_000.0;
/// A shell reports this status, 128 plus SIGINT's number, for a program that Ctrl-C has ended.
const INTERRUPTED_EXIT_CODE: i32 = 130;

/// The progress bar is drawn only if standard error is a terminal.
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} % {eta:>4}");
    ProgressBar::new(STEPS as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
});
static PARTIAL_FILE: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Moves the bar to `fraction`, from 0 to 1, of the work on all the inputs.
pub(crate) fn show_progress(fraction: f64) {
    BAR.set_position((fraction * STEPS) as u64);
}

/// Prints a line to standard error without disturbing the progress bar.
pub(crate) fn say(line: impl std::fmt::Display) {
    BAR.suspend(|| eprintln!("{line}"));
}

/// Joins `items` as a sentence does: "a, b and c".
pub(crate) fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

pub(crate) fn clear() {
    BAR.finish_and_clear();
}

/// Locks the path of the unfinished output, which Ctrl-C must remove. The handler waits while the lock is
/// held.
pub(crate) fn partial_file() -> MutexGuard<'static, Option<PathBuf>> {
    PARTIAL_FILE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes Ctrl-C, or a signal to terminate, remove the unfinished output before the program exits.
pub(crate) fn clean_up_on_interrupt() {
    // An error is ignored, because everything else works without the handler.
    _ = ctrlc::set_handler(|| {
        let partial = partial_file();
        if let Some(path) = partial.as_ref() {
            _ = std::fs::remove_file(path);
        }
        clear();
        std::process::exit(INTERRUPTED_EXIT_CODE);
    });
}
