//! The Scala files in use. Their text is kept in the project, so that it reopens without them.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result};
use silkgourd_dsp::scala::Tuning;

use crate::{Extras, Fields, Mailbox, lock};

#[derive(Clone, Copy)]
pub(crate) enum ScalaKind {
    Scale,
    Mapping,
}

impl ScalaKind {
    /// A saved state keeps the file's text in this field.
    fn text_field(self) -> &'static str {
        match self {
            Self::Scale => "scl",
            Self::Mapping => "kbm",
        }
    }

    /// A saved state keeps the file's name in this field.
    fn name_field(self) -> &'static str {
        match self {
            Self::Scale => "scl_name",
            Self::Mapping => "kbm_name",
        }
    }
}

#[derive(Clone)]
struct File {
    name: String,
    text: String,
}

#[derive(Clone, Default)]
struct Files {
    scale: Option<File>,
    mapping: Option<File>,
}

impl Files {
    fn get_mut(&mut self, kind: ScalaKind) -> &mut Option<File> {
        match kind {
            ScalaKind::Scale => &mut self.scale,
            ScalaKind::Mapping => &mut self.mapping,
        }
    }
}

#[derive(Default)]
struct Current {
    files: Files,
    /// This is `None` while there is neither file.
    tuning: Option<Tuning>,
}

pub struct ScalaFiles {
    /// The audio thread never locks this.
    current: Mutex<Current>,
    /// This holds the latest tuning that the audio thread has not taken yet.
    outbox: Mailbox<Option<Tuning>>,
}

impl Default for ScalaFiles {
    fn default() -> Self {
        Self { current: Mutex::default(), outbox: Mailbox::new(1) }
    }
}

impl ScalaFiles {
    pub fn tuning(&self) -> Option<Tuning> {
        lock(&self.current).tuning
    }

    pub(crate) fn name(&self, kind: ScalaKind) -> Option<String> {
        lock(&self.current).files.get_mut(kind).as_ref().map(|file| file.name.clone())
    }

    /// Loads a file, or with `None` goes without one. On an error the tuning stays as it was.
    pub(crate) fn choose(&self, kind: ScalaKind, path: Option<&Path>) -> Result<()> {
        let name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned();
        let failure = || format!("cannot load {name}");
        let text = path.map(silkgourd_files::read_scala).transpose().with_context(failure)?;
        let mut files = lock(&self.current).files.clone();
        *files.get_mut(kind) = text.map(|text| File { name: name.clone(), text });
        self.set(files).with_context(failure)
    }

    fn set(&self, files: Files) -> Result<()> {
        let scale = files.scale.as_ref().map(|file| file.text.as_str());
        let mapping = files.mapping.as_ref().map(|file| file.text.as_str());
        let has_a_file = scale.is_some() || mapping.is_some();
        let tuning = if has_a_file { Some(Tuning::new(scale, mapping)?) } else { None };
        // The lock is held until the tuning is posted, so that two threads cannot post in the wrong order.
        let mut current = lock(&self.current);
        *current = Current { files, tuning };
        self.outbox.post(tuning);
        Ok(())
    }

    /// Returns the tuning, if it has changed since the last call. It is safe on the audio thread.
    pub fn take_change(&self) -> Option<Option<Tuning>> {
        self.outbox.take()
    }
}

impl Extras for ScalaFiles {
    fn save(&self, fields: &mut Fields) {
        let Files { scale, mapping } = lock(&self.current).files.clone();
        for (kind, file) in [(ScalaKind::Scale, scale), (ScalaKind::Mapping, mapping)] {
            if let Some(File { name, text }) = file {
                fields.insert(kind.text_field().to_owned(), text);
                fields.insert(kind.name_field().to_owned(), name);
            }
        }
    }

    fn load(&self, fields: &Fields) {
        let saved = |kind: ScalaKind| {
            let text = fields.get(kind.text_field())?.clone();
            Some(File { name: fields.get(kind.name_field()).cloned().unwrap_or_default(), text })
        };
        let files = Files { scale: saved(ScalaKind::Scale), mapping: saved(ScalaKind::Mapping) };
        if let Err(error) = self.set(files) {
            nice_plug::nice_error!("The project's Scala tuning is damaged, and was not loaded: {error}");
        }
    }
}
