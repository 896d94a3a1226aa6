//! The `params` and `presets` commands, which print lists.

use std::io::{ErrorKind, Write};

use anyhow::Result;
use silkgourd_files::preset::{Folder, Preset, Product};

pub(crate) fn params<P: Product>(markdown: bool) -> String {
    let heading = if markdown {
        "| Name | Id | Range | Default | What it does |\n| --- | --- | --- | --- | --- |\n"
    } else {
        ""
    };
    P::PARAMS.iter().fold(heading.to_owned(), |text, param| {
        let id = param.id;
        let name = param.name;
        let range = param.choices();
        let default = param.display(param.default);
        let help = param.help;
        text + &if markdown {
            format!("| {name} | `{id}` | {range} | {default} | {help} |\n")
        } else {
            format!("{id:16} {range} (default {default})\n{:16} {help}\n", "")
        }
    })
}

pub(crate) fn presets<P: Product>() -> String {
    let factory = Preset::<P>::factory().into_iter().map(|preset| preset.name + "\n");
    let user = Folder::usual::<P>().map(|folder| folder.list::<P>()).unwrap_or_default();
    factory
        .chain(
            user.iter()
                .map(|(name, path)| format!("{}\t{}\n", name.replace(char::is_control, " "), path.display())),
        )
        .collect()
}

/// Writes to standard output. A reader that stops early, as `head` does, is not an error.
pub(crate) fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
