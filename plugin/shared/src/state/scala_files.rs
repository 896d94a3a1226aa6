//! The Scala files in use. Their text is kept in the project, which so reopens without them.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result};
use silkgourd_dsp::scala::Tuning;

use crate::{Extras, Fields, Mailbox, lock};

/// The state's fields for the scale and for the keyboard mapping, and for their files' names.
const FIELDS: [[&str; 2]; 2] = [["scl", "scl_name"], ["kbm", "kbm_name"]];

#[derive(Clone, Copy)]
pub(crate) enum ScalaKind {
    Scale,
    Mapping,
}

/// The scale's text and name, then the mapping's.
type Files = [Option<[String; 2]>; 2];

pub struct ScalaFiles {
    /// Never locked on the audio thread.
    current: Mutex<(Files, Option<Tuning>)>,
    /// The latest tuning that the audio thread has not taken yet.
    outbox: Mailbox<Option<Tuning>>,
}

impl Default for ScalaFiles {
    fn default() -> Self {
        Self { current: Mutex::default(), outbox: Mailbox::new(1) }
    }
}

impl ScalaFiles {
    pub fn tuning(&self) -> Option<Tuning> {
        lock(&self.current).1
    }

    pub(crate) fn name(&self, kind: ScalaKind) -> Option<String> {
        lock(&self.current).0[kind as usize].as_ref().map(|[_, name]| name.clone())
    }

    /// Loads a file, or with `None` goes without one. On an error the tuning stays as it was.
    pub(crate) fn choose(&self, kind: ScalaKind, path: Option<&Path>) -> Result<()> {
        let name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned();
        let mut files = lock(&self.current).0.clone();
        let text = path.map(silkgourd_files::read_scala).transpose();
        let loaded = text.and_then(|text| {
            files[kind as usize] = text.map(|text| [text, name.clone()]);
            self.set(files)
        });
        loaded.with_context(|| format!("cannot load {name}"))
    }

    fn set(&self, files: Files) -> Result<()> {
        let tuning = match files.each_ref().map(|file| file.as_ref().map(|[text, _]| text.as_str())) {
            [None, None] => None,
            [scl, kbm] => Some(Tuning::new(scl, kbm)?),
        };
        let mut current = lock(&self.current);
        *current = (files, tuning);
        self.outbox.post(tuning);
        Ok(())
    }

    /// The tuning, if it has changed. For the audio thread.
    pub fn take_change(&self) -> Option<Option<Tuning>> {
        self.outbox.take()
    }
}

impl Extras for ScalaFiles {
    fn save(&self, fields: &mut Fields) {
        for (names, file) in FIELDS.into_iter().zip(lock(&self.current).0.clone()) {
            fields.extend(names.map(str::to_owned).into_iter().zip(file.into_iter().flatten()));
        }
    }

    fn load(&self, fields: &Fields) {
        let file = |[text, name]: [&str; 2]| {
            Some([fields.get(text)?.clone(), fields.get(name).cloned().unwrap_or_default()])
        };
        if let Err(error) = self.set(FIELDS.map(file)) {
            nice_plug::nice_error!("The project's Scala tuning is damaged, and was not loaded: {error}");
        }
    }
}
