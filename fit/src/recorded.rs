//! The measurements of recordings in `fit/data/`. Each file credits its sources.

use anyhow::{Context, Result};
use serde_json::Value;

use crate::measures::{distance, mean};

/// One recorded note or performance.
pub(crate) struct Recorded(Value);

impl Recorded {
    pub(crate) fn all(json: &str) -> Result<Vec<Self>> {
        let file: Value = serde_json::from_str(json)?;
        Ok(file["notes"].as_array().context("the data has no notes")?.iter().cloned().map(Self).collect())
    }

    /// Every number under `name`, however it is nested.
    pub(crate) fn numbers(&self, name: &str) -> Vec<f32> {
        fn flatten(value: &Value) -> Vec<f32> {
            match value {
                Value::Array(values) => values.iter().flat_map(flatten).collect(),
                value => vec![value.as_f64().expect("the data holds numbers") as f32],
            }
        }
        flatten(&self.0[name])
    }

    pub(crate) fn number(&self, name: &str) -> f32 {
        self.numbers(name)[0]
    }

    pub(crate) fn key(&self) -> u8 {
        self.number("key") as u8
    }

    /// A third of the keys, spread over the range, take no part in a fit and are kept to judge it by.
    pub(crate) fn is_left_out(&self, keys: &[u8]) -> bool {
        keys.iter().position(|&key| key == self.key()).is_some_and(|index| index % 3 == 1)
    }
}

/// In order, each once.
pub(crate) fn keys_of(notes: &[Recorded]) -> Vec<u8> {
    notes.iter().map(Recorded::key).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

pub(crate) fn report_distances(notes: &[Recorded], portrait: impl Fn(u8) -> Vec<f32>) {
    let keys = keys_of(notes);
    for (name, is_left_out) in [("in the fit", false), ("left out", true)] {
        let chosen = notes.iter().filter(|note| note.is_left_out(&keys) == is_left_out);
        let distances: Vec<f32> =
            chosen.map(|note| distance(&portrait(note.key()), &note.numbers("portrait"))).collect();
        println!(
            "Portrait distance on the {} recorded notes {name}: {:.2} dB",
            distances.len(),
            mean(&distances)
        );
    }
}
