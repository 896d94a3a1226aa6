//! Saved states, as the plugin framework writes them.

/// A saved CLAP state is its length in eight bytes, then that much JSON. This host keeps VST3's the same way.
pub fn edit_state(state: &[u8], edit: impl FnOnce(&mut serde_json::Value)) -> Vec<u8> {
    let mut json = serde_json::from_slice(&state[8..]).expect("a plugin of ours saved this");
    edit(&mut json);
    with_length(json.to_string().as_bytes())
}

pub(crate) fn with_length(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}
