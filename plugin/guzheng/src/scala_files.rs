//! The Scala files in use. Their text is kept in the project, which so reopens without them.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam::queue::ArrayQueue;
use silkgourd_dsp::scala::{self, Tuning};
use silkgourd_plugin::Extras;

/// The state's fields for the scale and for the keyboard mapping.
const FIELDS: [&str; 2] = ["scl", "kbm"];

/// The scale's text, then the mapping's.
type Texts = [Option<String>; 2];

pub struct ScalaFiles {
    /// Never locked on the audio thread.
    texts: Mutex<Texts>,
    /// The latest tuning that the audio thread has not taken yet.
    outbox: ArrayQueue<Option<Tuning>>,
}

impl Default for ScalaFiles {
    fn default() -> Self {
        Self { texts: Mutex::default(), outbox: ArrayQueue::new(1) }
    }
}

impl ScalaFiles {
    fn texts(&self) -> MutexGuard<'_, Texts> {
        self.texts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// On an error the tuning stays as it was.
    fn set(&self, texts: Texts) -> Result<(), scala::Error> {
        let tuning = match &texts {
            [None, None] => None,
            [scl, kbm] => Some(Tuning::new(scl.as_deref(), kbm.as_deref())?),
        };
        let mut current = self.texts();
        *current = texts;
        self.outbox.force_push(tuning);
        Ok(())
    }

    /// For an instrument that has just been made.
    pub fn send_again(&self) {
        let texts = self.texts().clone();
        // They were read without an error when they were set.
        let _ = self.set(texts);
    }

    /// For the audio thread.
    pub fn receive(&self) -> Option<Option<Tuning>> {
        self.outbox.pop()
    }
}

impl Extras for ScalaFiles {
    fn save(&self, fields: &mut BTreeMap<String, String>) {
        let texts = FIELDS.into_iter().zip(self.texts().clone());
        fields.extend(texts.filter_map(|(field, text)| Some((field.to_owned(), text?))));
    }

    fn load(&self, fields: &BTreeMap<String, String>) {
        if let Err(error) = self.set(FIELDS.map(|field| fields.get(field).cloned())) {
            nice_plug::nice_error!("The project's Scala tuning is damaged, and was not loaded: {error}");
        }
    }
}
