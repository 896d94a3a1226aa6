//! Factory presets, and the user's presets as TOML files.

mod folder;
mod product;
mod text;

use toml::{Table, Value};

pub use folder::{Folder, LONGEST_NAME};
pub use product::Product;
pub use text::parse_value;
use text::patch_from;

/// Two values match if they lie within this fraction of a knob's travel. The margin allows for rounding, and
/// its size was chosen, not measured.
const MATCH_TOLERANCE: f32 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset<P> {
    pub name: String,
    /// Only the parameters of the sound are used: see [`Self::applied_to`].
    pub patch: P,
}

impl<P: Product> Preset<P> {
    /// Returns the factory presets, with the default first.
    pub fn factory() -> Vec<Self> {
        Self::factory_by_category().into_iter().map(|(_, preset)| preset).collect()
    }

    /// Returns each factory preset with its category. The presets of one category are adjacent.
    pub fn factory_by_category() -> Vec<(String, Self)> {
        let preset = |(name, mut values): (String, Value)| {
            let values = values.as_table_mut()?;
            let category = values.remove("category")?.as_str()?.to_owned();
            values.remove("purpose");
            Some((category, Self { name, patch: patch_from(P::default(), values).ok()? }))
        };
        P::FACTORY.parse::<Table>().unwrap_or_default().into_iter().filter_map(preset).collect()
    }

    /// Returns a line for each factory preset that says what it is for, in the order of [`Self::factory`].
    pub fn factory_purposes() -> Vec<String> {
        let purpose =
            |values: &Value| values.get("purpose").and_then(Value::as_str).unwrap_or_default().to_owned();
        P::FACTORY.parse::<Table>().unwrap_or_default().values().map(purpose).collect()
    }

    /// Returns `patch` with this preset's sound. The patch keeps its tuning and its MIDI set-up.
    pub fn applied_to(&self, patch: &P) -> P {
        let mut pairs = self.patch.values().zip(patch.values());
        P::from_fn(|index| {
            pairs
                .next()
                .map_or(f32::NAN, |(own, other)| if P::PARAMS[index].group.in_presets { own } else { other })
        })
    }

    /// Returns whether `patch` has this preset's sound, apart from rounding.
    pub fn matches(&self, patch: &P) -> bool {
        let applied = self.applied_to(patch);
        P::PARAMS.iter().zip(applied.values().zip(patch.values())).all(|(param, (own, other))| {
            (param.position(own) - param.position(other)).abs() < MATCH_TOLERANCE
        })
    }
}
