//! The Guzheng's settings that depend on the song: Key Switches and Key.

use silkgourd_dsp::guzheng::{GuzhengPatch, key_switch_name};
use silkgourd_files::midi::Song;

use crate::terminal::say;

/// Returns whether Key Switches should be on, and tells the user what becomes of any notes on those keys.
/// `chosen` is the user's own choice, which always wins.
pub(crate) fn decide_key_switches(song: &Song, chosen: Option<bool>) -> bool {
    let are_on = chosen.unwrap_or_else(|| !song.has_bass_on_key_switches());
    let count = song.keys().filter(|&key| key_switch_name(key).is_some()).count();
    let notes = format!("{count} {} on keys 21 to 35", if count == 1 { "note" } else { "notes" });
    match (count, are_on) {
        (0, _) => {}
        (_, true) => say(format_args!("Took {notes} as key switches; --set key_switches=off plays them.")),
        (_, false) => {
            say(format_args!("Played {notes} as bass; --set key_switches=on takes them as key switches."))
        }
    }
    are_on
}

/// Returns the keys of the song's notes, without its key switches.
fn played_keys(song: &Song, patch: &GuzhengPatch) -> impl Iterator<Item = u8> {
    song.keys().filter(|&key| !patch.key_switches || key_switch_name(key).is_none())
}

/// Finds the Key that fits the song best, and says which it is.
pub(crate) fn choose_key(song: &Song, patch: &GuzhengPatch) -> i32 {
    let key = patch.best_key(played_keys(song, patch));
    say(format_args!("Played in Key {}.", GuzhengPatch::key_name(key)));
    key
}

pub(crate) fn mention_better_key(song: &Song, patch: &GuzhengPatch) {
    if let Some(key) = patch.advised_key(played_keys(song, patch)) {
        let [better, present] = [key, patch.key].map(GuzhengPatch::key_name);
        say(format_args!("The song fits Key {better} much better than {present}; --set key=auto takes it."));
    }
}
