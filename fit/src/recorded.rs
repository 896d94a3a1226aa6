//! The measurements of recordings in `fit/data/`. Each file credits its sources.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::figure::whole_range;
use crate::measures::{mean, standard_deviation};

/// One recorded note or performance.
pub(crate) struct Recorded(Value);

impl Recorded {
    pub(crate) fn all(json: &str) -> Result<Vec<Self>> {
        let file: Value = serde_json::from_str(json)?;
        Ok(file["notes"].as_array().context("the data has no notes")?.iter().cloned().map(Self).collect())
    }

    /// Returns every number under `name`, however it is nested.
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

    /// Returns whether the recording has a measurement called `name`.
    pub(crate) fn has(&self, name: &str) -> bool {
        !self.0[name].is_null()
    }

    /// Returns the name of the instrument that was recorded.
    pub(crate) fn instrument(&self) -> &str {
        self.0["set"].as_str().unwrap_or_default()
    }

    pub(crate) fn key(&self) -> u8 {
        self.number("key") as u8
    }
}

/// Groups the notes by instrument, in the order of the instruments' names.
pub(crate) fn by_instrument<'a>(notes: impl IntoIterator<Item = &'a Recorded>) -> Vec<Vec<&'a Recorded>> {
    let mut instruments = BTreeMap::<_, Vec<_>>::new();
    for note in notes {
        instruments.entry(note.instrument()).or_default().push(note);
    }
    instruments.into_values().collect()
}

/// Returns the range that holds each instrument's mean of a `measure` over `keys`, give or take its standard
/// error.
pub(crate) fn range_of_means(
    instruments: &[Vec<&Recorded>],
    keys: &RangeInclusive<u8>,
    measure: impl Fn(&Recorded) -> f32,
) -> RangeInclusive<f32> {
    let limits = |notes: &Vec<&Recorded>| {
        let values: Vec<f32> =
            notes.iter().filter(|note| keys.contains(&note.key())).map(|note| measure(note)).collect();
        let standard_error = standard_deviation(&values) / (values.len() as f32).sqrt();
        [mean(&values) - standard_error, mean(&values) + standard_error]
    };
    whole_range(instruments.iter().flat_map(limits))
}

/// Returns the notes that take part in a fit, or with `left_out` the others. Every third key is left out, and
/// kept to judge the fit by.
pub(crate) fn select(notes: &[Recorded], left_out: bool) -> Vec<&Recorded> {
    let keys: BTreeSet<u8> = notes.iter().map(Recorded::key).collect();
    let is_left_out = |note: &Recorded| keys.range(..note.key()).count() % 3 == 1;
    notes.iter().filter(|note| is_left_out(note) == left_out).collect()
}
