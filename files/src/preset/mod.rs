//! Presets: the factory's, and the user's as TOML files.

mod folder;
mod product;
mod text;

use toml::{Table, Value};

pub use folder::{Folder, LONGEST_NAME};
pub use product::Product;
pub use text::parse_value;
use text::patch_from;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset<P> {
    pub name: String,
    /// Only its sound counts: see [`Self::applied_to`].
    pub patch: P,
}

impl<P: Product> Preset<P> {
    /// The default comes first.
    pub fn factory() -> Vec<Self> {
        Self::factory_by_category().into_iter().map(|(_, preset)| preset).collect()
    }

    /// The same, each after its category. Those of one category stand together.
    pub fn factory_by_category() -> Vec<(String, Self)> {
        let preset = |(name, mut values): (String, Value)| {
            let values = values.as_table_mut()?;
            let category = values.remove("category")?.as_str()?.to_owned();
            Some((category, Self { name, patch: patch_from(P::default(), values).ok()? }))
        };
        P::FACTORY.parse::<Table>().unwrap_or_default().into_iter().filter_map(preset).collect()
    }

    /// `patch` with this preset's sound. Its tuning and MIDI set-up stay.
    pub fn applied_to(&self, patch: &P) -> P {
        let mut pairs = self.patch.values().zip(patch.values());
        P::from_fn(|index| {
            pairs
                .next()
                .map_or(f32::NAN, |(own, other)| if P::PARAMS[index].group.in_presets { own } else { other })
        })
    }

    /// Whether `patch` has this preset's sound, as far as its values are displayed.
    pub fn matches(&self, patch: &P) -> bool {
        let applied = self.applied_to(patch);
        P::PARAMS
            .iter()
            .zip(applied.values().zip(patch.values()))
            .all(|(param, (own, other))| (param.position(own) - param.position(other)).abs() < 1e-4)
    }
}
