//! The one progress bar, the lines that are printed around it, and Ctrl-C.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

/// The bar's whole length, in steps.
const STEPS: f64 = 10_000.0;
/// What a shell reports for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// It draws only on a terminal.
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} % {eta:>4}");
    ProgressBar::new(STEPS as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
});
static PARTIAL: Mutex<Option<PathBuf>> = Mutex::new(None);

/// `fraction` is of all the inputs.
pub(crate) fn show_progress(fraction: f64) {
    BAR.set_position((fraction * STEPS) as u64);
}

pub(crate) fn say(line: impl std::fmt::Display) {
    BAR.suspend(|| eprintln!("{line}"));
}

pub(crate) fn clear() {
    BAR.finish_and_clear();
}

/// The file that Ctrl-C must remove. While this is held, Ctrl-C waits.
pub(crate) fn partial_file() -> MutexGuard<'static, Option<PathBuf>> {
    PARTIAL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Also for a polite `kill`.
pub(crate) fn tidy_on_interrupt() {
    // Without a handler, all else still works.
    _ = ctrlc::set_handler(|| {
        let partial = partial_file();
        partial.iter().for_each(|path| _ = std::fs::remove_file(path));
        clear();
        std::process::exit(INTERRUPTED);
    });
}
