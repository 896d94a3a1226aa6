//! The user's own body and pluck. Their samples are kept in the project, so that it reopens without the
//! files.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use silkgourd_dsp::guzheng::{Guzheng, Part};
use silkgourd_files::audio::{PartKind, Recording};
use silkgourd_plugin::{Fields, Mailbox, lock, numbers};

/// The arrays in this file are in this order, which is also that of `PartKind as usize`.
const KINDS: [PartKind; 2] = [PartKind::Body, PartKind::Pluck];

/// Loading a file frees the spent parts first, so only the few parts that were in transit can pile up.
const MAX_SPENT_PARTS: usize = 8;

/// The fields of a saved state that hold one recording.
struct FieldNames {
    samples: &'static str,
    file_name: &'static str,
}

fn field_names(kind: PartKind) -> FieldNames {
    match kind {
        PartKind::Body => FieldNames { samples: "body_samples", file_name: "body_name" },
        PartKind::Pluck => FieldNames { samples: "pluck_samples", file_name: "pluck_name" },
    }
}

#[derive(PartialEq)]
struct LoadedFile {
    name: String,
    recording: Recording,
}

#[derive(Default)]
struct Chosen {
    files: [Option<LoadedFile>; KINDS.len()],
    /// This is the instrument's rate in Hz, once there is an instrument.
    sample_rate: Option<f32>,
}

pub(crate) struct Recordings {
    /// The audio thread never locks this.
    chosen: Mutex<Chosen>,
    /// Each holds the latest part of its kind that the audio thread has not taken yet.
    new_parts: [Mailbox<Part>; KINDS.len()],
    /// The audio thread must not free memory, so it hands back the parts that it has replaced.
    spent_parts: Mailbox<Part>,
}

impl Default for Recordings {
    fn default() -> Self {
        Self {
            chosen: Mutex::default(),
            new_parts: KINDS.map(|_| Mailbox::new(1)),
            spent_parts: Mailbox::new(MAX_SPENT_PARTS),
        }
    }
}

impl Recordings {
    pub(crate) fn name(&self, kind: PartKind) -> Option<String> {
        lock(&self.chosen).files[kind as usize].as_ref().map(|file| file.name.clone())
    }

    /// Loads a file, or with `None` returns to the model's own part. On an error nothing changes.
    pub(crate) fn choose(&self, kind: PartKind, path: Option<&Path>) -> Result<()> {
        let Some(path) = path else { return self.set(kind, None) };
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.set(kind, Some(LoadedFile { name, recording: kind.read(path)? }))
    }

    fn set(&self, kind: PartKind, file: Option<LoadedFile>) -> Result<()> {
        let mut chosen = lock(&self.chosen);
        let has_changed = chosen.files[kind as usize] != file;
        if has_changed && let Some(sample_rate) = chosen.sample_rate {
            let part = kind.part(file.as_ref().map(|file| &file.recording), sample_rate)?;
            self.spent_parts.clear();
            self.new_parts[kind as usize].post(part);
        }
        chosen.files[kind as usize] = file;
        Ok(())
    }

    /// Gives the chosen recordings to an instrument that has just been made.
    pub(crate) fn install(&self, guzheng: &mut Guzheng, sample_rate: f32) {
        let mut chosen = lock(&self.chosen);
        chosen.sample_rate = Some(sample_rate);
        for kind in KINDS {
            self.new_parts[kind as usize].clear();
            if let Some(file) = &chosen.files[kind as usize]
                && let Ok(mut part) = kind.part(Some(&file.recording), sample_rate)
            {
                guzheng.exchange(&mut part);
            }
        }
    }

    /// Hands new parts to the instrument, on the audio thread. A part stays in `waiting` until the instrument
    /// can take it.
    pub(crate) fn deliver(&self, guzheng: &mut Guzheng, waiting: &mut Option<Part>) {
        for mailbox in &self.new_parts {
            if waiting.is_none() {
                *waiting = mailbox.take();
            }
            // An exchange that succeeds leaves the old part in `waiting`.
            self.spent_parts.offer(|| waiting.take_if(|part| guzheng.exchange(part)));
        }
    }

    pub(crate) fn save(&self, fields: &mut Fields) {
        let chosen = lock(&self.chosen);
        for kind in KINDS {
            if let Some(file) = &chosen.files[kind as usize] {
                let names = field_names(kind);
                fields.insert(names.samples.to_owned(), numbers::to_text(&file.recording.sides.concat()));
                fields.insert(names.file_name.to_owned(), file.name.clone());
            }
        }
    }

    pub(crate) fn load(&self, fields: &Fields) {
        for kind in KINDS {
            if let Err(error) = self.load_one(kind, fields) {
                let field = field_names(kind).samples;
                nice_plug::nice_error!("The project's {field} are damaged, and were not loaded: {error}");
            }
        }
    }

    fn load_one(&self, kind: PartKind, fields: &Fields) -> Result<()> {
        let names = field_names(kind);
        let Some(samples) = fields.get(names.samples) else { return self.set(kind, None) };
        let name = fields.get(names.file_name).cloned().unwrap_or_default();
        self.set(kind, Some(LoadedFile { name, recording: decode(samples)? }))
    }
}

/// The text holds all of the left side's samples, and then all of the right side's.
fn decode(text: &str) -> Result<Recording> {
    let samples = numbers::from_text(text).context("they are not Base64")?;
    let (left, right) = samples.split_at(samples.len() / 2);
    ensure!(
        left.len() == right.len() && left.len() as f32 <= Part::LONGEST_BODY * PartKind::RATE as f32,
        "they have the wrong length"
    );
    Ok(Recording { rate: PartKind::RATE, sides: [left.to_vec(), right.to_vec()] })
}
