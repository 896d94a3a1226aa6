//! The file that keeps the choice of language, for all the plugins.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use silkgourd_ui::look::language::Language;

/// An open window looks at the file this often.
const WATCH_INTERVAL: Duration = Duration::from_millis(400);

/// Returns the language that is kept in `file`, or else the system's.
pub(super) fn read(file: Option<&Path>) -> Language {
    Language::from_tag(&file.and_then(kept_tag).or_else(sys_locale::get_locale).unwrap_or_default())
}

fn kept_tag(file: &Path) -> Option<String> {
    std::fs::read(file).ok().map(|bytes| silkgourd_dsp::text::decode(&bytes))
}

pub(super) fn write(file: &Path, language: Language) -> std::io::Result<()> {
    file.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    std::fs::write(file, format!("{}\n", language.tag()))
}

/// Tells a window when another one changes the language. The windows may belong to other plugins or other
/// programs, so the file is all that they share. A thread reads it, so that an idle window need not wake.
pub(super) struct Watch {
    changes: Receiver<Language>,
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Watch {
    /// Calls `wake` whenever the file comes to hold another language, starting from `known`.
    pub(super) fn start(file: PathBuf, mut known: Language, wake: impl Fn() + Send + 'static) -> Self {
        let (report, changes) = mpsc::channel();
        let (stop, stopped) = mpsc::channel();
        let watch = move || {
            while stopped.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // The file is empty for a moment as it is written.
                let kept = kept_tag(&file).filter(|tag| !tag.is_empty());
                if let Some(language) = kept.map(|tag| Language::from_tag(&tag)).filter(|&new| new != known) {
                    known = language;
                    let _ = report.send(language);
                    wake();
                }
            }
        };
        Self {
            changes,
            stop,
            thread: std::thread::Builder::new().name("language".to_owned()).spawn(watch).ok(),
        }
    }

    /// Returns the latest language, if that has changed since the last call.
    pub(super) fn take_change(&self) -> Option<Language> {
        self.changes.try_iter().last()
    }
}

impl Drop for Watch {
    /// The thread must have ended before a host can unload the plugin.
    fn drop(&mut self) {
        let _ = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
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

    #[test]
    fn every_watching_window_is_woken_by_a_change() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("language");
        let (wake, woken) = mpsc::channel();
        let watches = [wake.clone(), wake]
            .map(|wake| Watch::start(file.clone(), Language::English, move || wake.send(()).unwrap()));
        for language in [Language::Chinese, Language::English] {
            write(&file, language).unwrap();
            for _ in &watches {
                woken.recv_timeout(Duration::from_secs(60)).unwrap();
            }
            assert!(watches.iter().all(|watch| watch.take_change() == Some(language)));
        }
    }
}
