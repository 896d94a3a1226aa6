//! The user's own body and pluck. Their samples are kept in the project, which so reopens without the files.

use std::path::Path;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use silkgourd_dsp::guzheng::{Guzheng, Part};
use silkgourd_files::audio::{PartKind, Recording};
use silkgourd_plugin::{Fields, Mailbox, lock, numbers};

const KINDS: [PartKind; 2] = [PartKind::Body, PartKind::Pluck];
/// For each kind, the state's fields for its samples and for its file's name.
const FIELDS: [[&str; 2]; 2] = [["body_samples", "body_name"], ["pluck_samples", "pluck_name"]];

/// Each new part empties the bin first, so it never holds more than were on their way.
const BIN_SIZE: usize = 8;

#[derive(Default)]
struct Shelf {
    recordings: [Option<(String, Recording)>; 2],
    /// The instrument's, once there is one.
    sample_rate: Option<f32>,
}

pub(crate) struct Recordings {
    /// Never locked on the audio thread.
    shelf: Mutex<Shelf>,
    /// For each kind, the latest part that the audio thread has not taken yet.
    outboxes: [Mailbox<Part>; 2],
    /// Spent parts, which the audio thread must not drop.
    bin: Mailbox<Part>,
}

impl Default for Recordings {
    fn default() -> Self {
        Self {
            shelf: Mutex::default(),
            outboxes: KINDS.map(|_| Mailbox::new(1)),
            bin: Mailbox::new(BIN_SIZE),
        }
    }
}

impl Recordings {
    pub(crate) fn name(&self, kind: PartKind) -> Option<String> {
        lock(&self.shelf).recordings[kind as usize].as_ref().map(|(name, _)| name.clone())
    }

    /// Loads a file, or with `None` returns to the model's own. On an error nothing changes.
    pub(crate) fn choose(&self, kind: PartKind, path: Option<&Path>) -> Result<()> {
        let named = |path: &Path| {
            anyhow::Ok((
                path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                kind.read(path)?,
            ))
        };
        self.set(kind, path.map(named).transpose()?)
    }

    fn set(&self, kind: PartKind, recording: Option<(String, Recording)>) -> Result<()> {
        let mut shelf = lock(&self.shelf);
        if let Some(sample_rate) = shelf.sample_rate.filter(|_| shelf.recordings[kind as usize] != recording)
        {
            let part = kind.part(recording.as_ref().map(|(_, recording)| recording), sample_rate)?;
            self.bin.clear();
            self.outboxes[kind as usize].post(part);
        }
        shelf.recordings[kind as usize] = recording;
        Ok(())
    }

    /// Gives an instrument that has just been made what has been chosen.
    pub(crate) fn fit(&self, guzheng: &mut Guzheng, sample_rate: f32) {
        let mut shelf = lock(&self.shelf);
        shelf.sample_rate = Some(sample_rate);
        for ((kind, outbox), chosen) in KINDS.into_iter().zip(&self.outboxes).zip(&shelf.recordings) {
            outbox.clear();
            if let Some(Ok(mut part)) =
                chosen.as_ref().map(|(_, recording)| kind.part(Some(recording), sample_rate))
            {
                guzheng.exchange(&mut part);
            }
        }
    }

    /// For the audio thread, which keeps a part in `waiting` until the instrument can take it.
    pub(crate) fn deliver(&self, guzheng: &mut Guzheng, waiting: &mut Option<Part>) {
        for outbox in &self.outboxes {
            if waiting.is_none() {
                *waiting = outbox.take();
            }
            self.bin.offer(|| waiting.take_if(|part| guzheng.exchange(part)));
        }
    }

    pub(crate) fn save(&self, fields: &mut Fields) {
        for ([samples_field, name_field], chosen) in FIELDS.into_iter().zip(&lock(&self.shelf).recordings) {
            if let Some((name, recording)) = chosen {
                fields.extend([
                    (samples_field.to_owned(), numbers::to_text(&recording.sides.concat())),
                    (name_field.to_owned(), name.clone()),
                ]);
            }
        }
    }

    pub(crate) fn load(&self, fields: &Fields) {
        for (kind, [samples_field, name_field]) in KINDS.into_iter().zip(FIELDS) {
            let name = fields.get(name_field).cloned().unwrap_or_default();
            let recording = fields
                .get(samples_field)
                .map(|text| decode(text).map(|recording| (name, recording)))
                .transpose();
            if let Err(error) = recording.and_then(|recording| self.set(kind, recording)) {
                nice_plug::nice_error!(
                    "The project's {samples_field} are damaged, and were not loaded: {error}"
                );
            }
        }
    }
}

/// All of the left side and then all of the right.
fn decode(text: &str) -> Result<Recording> {
    let samples = numbers::from_text(text).context("they are not Base64")?;
    let (left, right) = samples.split_at(samples.len() / 2);
    ensure!(
        left.len() == right.len() && left.len() as f32 <= Part::LONGEST_BODY * PartKind::RATE as f32,
        "they have the wrong length"
    );
    Ok(Recording { rate: PartKind::RATE, sides: [left.to_vec(), right.to_vec()] })
}
