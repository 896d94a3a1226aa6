//! Each plugin's name in files, its factory presets, and what its earlier formats imply.

use silkgourd_dsp::gourd::GourdPatch;
use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::gyil::GyilPatch;
use silkgourd_dsp::param::Patch;
use silkgourd_dsp::warmth::WarmthPatch;

/// The patch of one of the plugins.
pub trait Product: Patch {
    /// This id names the plugin in preset files, in their folder's name and on the command line.
    const ID: &'static str;
    /// This TOML text has a table for each factory preset, with its `category` and what differs from the
    /// default.
    const FACTORY: &'static str;
    /// These parameters were added after format 1, and their defaults would change its sound. Each id comes
    /// with the value that keeps that sound.
    const FORMAT_1: &'static [(&'static str, &'static str)] = &[];
    /// These parameters were added after format 2, and are listed in the same way. Format 1 lacks them too.
    const FORMAT_2: &'static [(&'static str, &'static str)] = &[];

    /// Returns the patch that supplies the values which a preset or a saved state in this `format` does not
    /// name.
    fn implied_by(format: i64) -> Self {
        let changes: &[&[(&str, &str)]] = match format {
            1 => &[Self::FORMAT_1, Self::FORMAT_2],
            2 => &[Self::FORMAT_2],
            _ => &[],
        };
        Self::from_fn(|index| {
            let param = &Self::PARAMS[index];
            let change = changes.iter().copied().flatten().find(|(id, _)| *id == param.id);
            change.and_then(|(_, value)| param.parse(value)).unwrap_or(param.default)
        })
    }
}

impl Product for GuzhengPatch {
    const ID: &str = "guzheng";
    const FACTORY: &str = include_str!("../../../assets/presets/guzheng.toml");
    const FORMAT_2: &[(&str, &str)] = &[("distance", "0"), ("vibrato_rate", "6")];
}

impl Product for GyilPatch {
    const ID: &str = "gyil";
    const FACTORY: &str = include_str!("../../../assets/presets/gyil.toml");
    const FORMAT_1: &[(&str, &str)] = &[("width", "50"), ("bend_range", "0")];
}

impl Product for GourdPatch {
    const ID: &str = "gourd";
    const FACTORY: &str = include_str!("../../../assets/presets/gourd.toml");
    const FORMAT_1: &[(&str, &str)] = &[("sustain", "100"), ("auto_level", "Off")];
}

impl Product for WarmthPatch {
    const ID: &str = "warmth";
    const FACTORY: &str = include_str!("../../../assets/presets/warmth.toml");
    const FORMAT_1: &[(&str, &str)] = &[("follow", "Note")];
}
