//! The system's own file dialog. It blocks whoever opens it, so it gets a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use egui::{Context, Ui};
use silkgourd_ui::look::language::tr;
use silkgourd_ui::widgets::dialog;

/// `rfd` gives one answer for a dialog that was cancelled and for one that could not open. An answer
/// that comes sooner than this means the latter.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);

pub(super) enum Answer {
    /// The path is `None` if the dialog was cancelled.
    Done(Option<PathBuf>),
    /// There is no such dialog here, or the user would rather not use it.
    UseOurs,
}

pub(super) struct SystemDialog(Receiver<Answer>);

impl SystemDialog {
    pub(super) fn open(context: &Context, title: &str, extensions: &[&str], folder: Option<&Path>) -> Self {
        // On Linux a filter tells upper case from lower case.
        let cases: Vec<_> =
            extensions.iter().flat_map(|ending| [ending.to_lowercase(), ending.to_uppercase()]).collect();
        let mut dialog = rfd::FileDialog::new().set_title(title).add_filter(extensions.join(", "), &cases);
        if let Some(folder) = folder {
            dialog = dialog.set_directory(folder);
        }
        // The dialog may outlast the plugin, and its thread must still find its code.
        #[cfg(windows)]
        crate::window::keep_loaded();
        let (sender, receiver) = channel();
        let context = context.clone();
        // If the thread cannot start, the sender is dropped with it, and `show` falls back.
        _ = std::thread::Builder::new().name("file dialog".into()).spawn(move || {
            let start = Instant::now();
            let path = dialog.pick_file();
            let has_failed = path.is_none() && start.elapsed() < QUICKEST_CANCEL;
            if sender.send(if has_failed { Answer::UseOurs } else { Answer::Done(path) }).is_ok() {
                context.request_repaint();
            }
        });
        Self(receiver)
    }

    /// Says what the window is waiting for, since the dialog may have opened behind the host.
    pub(super) fn show(&self, ui: &Ui) -> Option<Answer> {
        match self.0.try_recv() {
            Ok(answer) => return Some(answer),
            Err(TryRecvError::Disconnected) => return Some(Answer::UseOurs),
            Err(TryRecvError::Empty) => {}
        }
        let mut answer = None;
        dialog(ui, "system dialog", |ui| {
            ui.label(tr("Choose a file in the system's dialog. It may be behind this window."));
            ui.horizontal(|ui| {
                if ui.button(tr("Browse here instead")).clicked() {
                    answer = Some(Answer::UseOurs);
                }
                if ui.button(tr("Cancel")).clicked() {
                    answer = Some(Answer::Done(None));
                }
            });
        });
        answer
    }
}
