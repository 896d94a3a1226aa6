//! Writes `docs/parameters.md` from the parameter tables that the command line prints.

use std::process::Command;

use anyhow::{Result, ensure};

const INTRODUCTION: &str = "# Parameters

Written by `cargo xtask manual`. All but Lookahead can be automated. The ids are those of presets and of `silkgourd --set`.
";

pub(crate) fn run(cargo: &crate::Cargo) -> Result<()> {
    let target = cargo.target.join("checked");
    crate::bundle::checked(&crate::Cargo::new(&target))?;
    let mut page = INTRODUCTION.to_owned();
    for (id, name) in
        [("guzheng", "Guzheng"), ("gyil", "Gyil"), ("gourd", "Gyil Gourd"), ("warmth", "Warmth")]
    {
        let table =
            Command::new(target.join("debug/silkgourd")).args(["params", id, "--markdown"]).output()?;
        ensure!(table.status.success(), "silkgourd could not list the parameters of {id}");
        page += &format!("\n## {name}\n\n{}", String::from_utf8(table.stdout)?);
    }
    Ok(std::fs::write("docs/parameters.md", page)?)
}
