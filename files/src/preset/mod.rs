//! Presets: the factory's, and the user's as TOML files.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use silkgourd_dsp::gourd::GourdPatch;
use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::gyil::GyilPatch;
use silkgourd_dsp::param::{Param, Patch, Range, is_same_name};
use silkgourd_dsp::warmth::WarmthPatch;
use toml::{Table, Value};

/// The one that is written.
const FORMAT_VERSION: i64 = 3;
const LARGEST_FILE: usize = 64 << 10;
/// In characters.
pub const LONGEST_NAME: usize = 80;

/// The patch of one of the plugins.
pub trait Product: Patch {
    /// Names the plugin in preset files and their folder, and on the command line.
    const ID: &'static str;
    /// TOML with a table for each factory preset, holding its `category` and what differs from the default.
    const FACTORY: &'static str;
    /// The parameters that came after format 1 and whose defaults do not sound as it did, with the values that do.
    const FORMAT_1: &'static [(&'static str, &'static str)] = &[];
    /// The same for those that came after format 2. Format 1 lacks them too.
    const FORMAT_2: &'static [(&'static str, &'static str)] = &[];

    /// What a preset or a state in this `format` has for the values that it does not name.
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
    const FACTORY: &str = include_str!("../../assets/presets/guzheng.toml");
    const FORMAT_2: &[(&str, &str)] = &[("distance", "0"), ("vibrato_rate", "6")];
}

impl Product for GyilPatch {
    const ID: &str = "gyil";
    const FACTORY: &str = include_str!("../../assets/presets/gyil.toml");
    const FORMAT_1: &[(&str, &str)] = &[("width", "50"), ("bend_range", "0")];
}

impl Product for GourdPatch {
    const ID: &str = "gourd";
    const FACTORY: &str = include_str!("../../assets/presets/gourd.toml");
    const FORMAT_1: &[(&str, &str)] = &[("sustain", "100"), ("auto_level", "Off")];
}

impl Product for WarmthPatch {
    const ID: &str = "warmth";
    const FACTORY: &str = include_str!("../../assets/presets/warmth.toml");
    const FORMAT_1: &[(&str, &str)] = &[("follow", "Note")];
}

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

    pub fn read(path: &Path) -> Result<Self> {
        let text = crate::read_limited(path, LARGEST_FILE).map(|bytes| silkgourd_dsp::text::decode(&bytes));
        text.and_then(|text| Self::parse(&text))
            .with_context(|| format!("cannot load the preset {}", path.display()))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let table =
            text.parse::<Table>().or_else(|error| quoted(text).parse().or(Err(error))).map_err(|error| {
                let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))];
                anyhow::anyhow!(
                    "line {}: {}",
                    1 + before.iter().filter(|&&byte| byte == b'\n').count(),
                    error.message()
                )
            })?;
        let table: Table = table.into_iter().map(|(key, value)| (key.trim().to_lowercase(), value)).collect();
        let format = match table
            .get("format")
            .and_then(|format| format.as_integer().or_else(|| format.as_str()?.parse().ok()))
        {
            Some(format @ 1..=FORMAT_VERSION) => format,
            Some(format) => {
                bail!("it is in format {format}, and this version reads formats 1 to {FORMAT_VERSION}")
            }
            None => bail!("it has no line `format = {FORMAT_VERSION}`"),
        };
        let text =
            |key: &str| table.get(key).and_then(Value::as_str).with_context(|| format!("it has no `{key}`"));
        ensure!(is_same_name(text("plugin")?, P::ID), "it is for {}, not for {}", text("plugin")?, P::ID);
        let values = table.get("values").and_then(Value::as_table).context("it has no [values]")?;
        Ok(Self { name: text("name")?.to_owned(), patch: patch_from(P::implied_by(format), values)? })
    }

    fn to_text(&self) -> String {
        let mut text = format!(
            "format = {FORMAT_VERSION}\nplugin = \"{}\"\nname = {}\n\n[values]\n",
            P::ID,
            Value::from(self.name.as_str())
        );
        for (param, value) in
            P::PARAMS.iter().zip(self.patch.values()).filter(|(param, _)| param.group.in_presets)
        {
            text += &match param.range {
                Range::Choice(_) | Range::Switch => format!("{} = \"{}\"\n", param.id, param.format(value)),
                _ => format!("{} = {value}\n", param.id),
            };
        }
        text
    }
}

/// Adds the quotes that TOML wants and a person leaves out, as in `Pluck Point = 20 %`.
fn quoted(text: &str) -> String {
    let repair = |line: &str| {
        let (key, value) = line.split_once('=').filter(|_| line.parse::<Table>().is_err())?;
        let [key, value] = [key, value.split(" #").next()?].map(|word| word.trim().trim_matches(['"', '\'']));
        (!value.is_empty()).then(|| format!("{} = {}", Value::from(key), Value::from(value)))
    };
    text.lines().map(|line| repair(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

/// A value as a person writes it, which must be one that `param` can hold.
pub fn parse_value(param: &Param, text: &str) -> Result<f32> {
    let value = param.parse(text).filter(|&value| param.clamp(value) == value);
    value.with_context(|| format!("{} cannot be {text:?}; it takes {}", param.id, param.choices()))
}

/// What is missing is as in `implied`.
fn patch_from<P: Patch>(implied: P, values: &Table) -> Result<P> {
    values.iter().try_fold(implied, |patch, (id, value)| {
        let index = P::index_by_name(id).with_context(|| format!("there is no parameter {id:?}"))?;
        ensure!(
            P::PARAMS[index].group.in_presets,
            "{id} is not part of a preset, which holds only the sound"
        );
        Ok(patch.with(
            index,
            parse_value(&P::PARAMS[index], &value.as_str().map_or_else(|| value.to_string(), str::to_owned))?,
        ))
    })
}

/// Where one plugin's user presets are kept.
#[derive(Clone, Debug)]
pub struct Folder(pub PathBuf);

impl Folder {
    /// In the platform's folder for application data.
    pub fn usual<P: Product>() -> Result<Self> {
        Ok(Self(
            dirs::data_dir()
                .context("this system names no folder for application data")?
                .join("silkgourd/presets")
                .join(P::ID),
        ))
    }

    /// Each preset file with its preset's name, sorted by that. A damaged file is listed by its own name.
    pub fn list<P: Product>(&self) -> Vec<(String, PathBuf)> {
        let paths = std::fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        let named = |path: PathBuf| {
            let name = Preset::<P>::read(&path).map_or_else(
                |_| path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                |preset| preset.name,
            );
            (name, path)
        };
        let mut presets: Vec<_> = paths
            .filter(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")))
            .map(named)
            .collect();
        presets.sort_by_key(|(name, _)| name.to_lowercase());
        presets
    }

    /// Returns `false`, and writes nothing, if a preset has this name already and `overwrite` is not set.
    pub fn save<P: Product>(&self, preset: &Preset<P>, overwrite: bool) -> Result<bool> {
        ensure!(!preset.name.trim().is_empty(), "a preset needs a name");
        ensure!(
            preset.name.chars().count() <= LONGEST_NAME,
            "a preset's name is at most {LONGEST_NAME} characters"
        );
        let existing =
            self.list::<P>().into_iter().find(|(name, _)| *name == preset.name).map(|(_, path)| path);
        if existing.is_some() && !overwrite {
            return Ok(false);
        }
        let write = || -> Result<()> {
            std::fs::create_dir_all(&self.0)?;
            let path = existing.clone().unwrap_or_else(|| self.free_path(&preset.name));
            let mut file = crate::atomic::stage(&path)?;
            file.write_all(preset.to_text().as_bytes())?;
            file.as_file().sync_all()?;
            if existing.is_some() { file.persist(&path) } else { file.persist_noclobber(&path) }?;
            Ok(())
        };
        write().with_context(|| format!("cannot save into {}", self.0.display())).map(|()| true)
    }

    /// The name's letters and digits, for whoever looks in the folder, and a number. The name itself is only
    /// ever read from inside the file, and the number keeps clear of the names that Windows reserves.
    fn free_path(&self, name: &str) -> PathBuf {
        let stem: String = name
            .trim()
            .chars()
            .take(40)
            .map(|letter| if letter.is_alphanumeric() { letter } else { '_' })
            .collect();
        let mut paths = (1_u32..).map(|number| self.0.join(format!("{stem}-{number}.toml")));
        paths.find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
    }
}
