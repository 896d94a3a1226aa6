//! Saved states, as the plugin framework writes them.

/// A saved state is its length in eight bytes, then that much JSON.
pub fn edit_state(state: &[u8], edit: impl FnOnce(&mut serde_json::Value)) -> Vec<u8> {
    let mut json = serde_json::from_slice(&state[8..]).expect("a plugin of ours saved this");
    edit(&mut json);
    let json = json.to_string().into_bytes();
    [&(json.len() as u64).to_le_bytes(), json.as_slice()].concat()
}
