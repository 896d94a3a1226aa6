//! A preset as the text of a file. It reads what a person would type, and writes TOML.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use silkgourd_dsp::param::{Param, Patch, Range, is_same_name};
use toml::{Table, Value};

use super::{Preset, Product};

/// This format is written. All earlier ones are read too.
const FORMAT_VERSION: i64 = 3;
/// A larger file is refused.
const LARGEST_FILE_BYTES: usize = 64 * crate::KIB;

impl<P: Product> Preset<P> {
    pub fn read(path: &Path) -> Result<Self> {
        let text =
            crate::read_limited(path, LARGEST_FILE_BYTES).map(|bytes| silkgourd_dsp::text::decode(&bytes));
        text.and_then(|text| Self::parse(&text))
            .with_context(|| format!("cannot load the preset {}", path.display()))
    }

    pub fn parse(text: &str) -> Result<Self> {
        // Text that is not TOML gets a second try with quotes added. If that fails too, the first error is
        // reported.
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
        let stated_format = table
            .get("format")
            .and_then(|format| format.as_integer().or_else(|| format.as_str()?.parse().ok()));
        let format = match stated_format {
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

    pub(super) fn to_text(&self) -> String {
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

/// Parses a value as a person writes it, and refuses a value that `param` cannot hold.
pub fn parse_value(param: &Param, text: &str) -> Result<f32> {
    let value = param.parse(text).filter(|&value| param.clamp(value) == value);
    value.with_context(|| format!("{} cannot be {text:?}; it takes {}", param.id, param.choices()))
}

/// Builds a patch from a table of values. The parameters that the table does not name stay as in `implied`.
pub(super) fn patch_from<P: Patch>(implied: P, values: &Table) -> Result<P> {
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
