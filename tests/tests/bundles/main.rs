//! The built bundles in a real CLAP and VST3 host. They are built to abort if they allocate while processing,
//! so every test here checks that too.

mod command_line;
mod every_plugin;
mod guzheng;
mod hosts;
#[cfg(not(target_os = "macos"))]
mod layout;
mod learning;
mod migrations;
mod notes;
mod promises;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod windows;

use std::path::{Path, PathBuf};

use silkgourd_host::{HostQuirks, Instance, edit_state};

const BUNDLES: [&str; 8] = [
    "Guzheng.clap",
    "Guzheng.vst3",
    "Gyil.clap",
    "Gyil.vst3",
    "Gyil Gourd.clap",
    "Gyil Gourd.vst3",
    "Warmth.clap",
    "Warmth.vst3",
];
const RATE: f32 = 48_000.0;

/// A name with no extension means the CLAP bundle. `SILKGOURD_BUNDLES` names another folder of them.
fn bundle(name: &str) -> PathBuf {
    let file = if name.contains('.') { name.to_owned() } else { format!("{name}.clap") };
    let usual = || Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bundled");
    let bundle = std::env::var_os("SILKGOURD_BUNDLES").map_or_else(usual, PathBuf::from).join(file);
    assert!(
        bundle.exists(),
        "{} is not built; `cargo xtask test` builds it and runs these tests",
        bundle.display()
    );
    bundle
}

fn load(name: &str) -> Instance {
    Instance::load(&bundle(name)).unwrap()
}

fn activate(name: &str) -> Instance {
    let mut plugin = load(name);
    plugin.activate(RATE).unwrap();
    plugin
}

/// Returns an active plugin in a host whose quirks `choose` has set.
fn activate_in(name: &str, choose: impl FnOnce(&mut HostQuirks)) -> Instance {
    let mut quirks = HostQuirks::default();
    choose(&mut quirks);
    let mut plugin = Instance::load_with(&bundle(name), quirks).unwrap();
    plugin.activate(RATE).unwrap();
    plugin
}

fn sample(seconds: f32) -> usize {
    (seconds * RATE).round() as usize
}

/// Returns the path of a file in the repository.
fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(path)
}
