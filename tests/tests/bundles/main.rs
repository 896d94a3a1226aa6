//! The built bundles in a real CLAP host. They are built to abort if they allocate while processing, so
//! every test here checks that too.

mod guzheng;

use std::path::{Path, PathBuf};

use silkgourd_host::Instance;

const RATE: f32 = 48_000.0;

fn bundle(name: &str) -> PathBuf {
    let bundle =
        Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("bundled").join(format!("{name}.clap"));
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

fn sample(seconds: f32) -> usize {
    (seconds * RATE).round() as usize
}

/// A saved state is its length in eight bytes, then that much JSON.
fn edit_state(state: &[u8], edit: impl FnOnce(&mut serde_json::Value)) -> Vec<u8> {
    let mut json = serde_json::from_slice(&state[8..]).unwrap();
    edit(&mut json);
    let json = json.to_string().into_bytes();
    [&(json.len() as u64).to_le_bytes(), json.as_slice()].concat()
}
