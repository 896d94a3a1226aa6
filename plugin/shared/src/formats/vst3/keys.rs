//! The computer's keys as a VST3 host passes them on, in egui's terms.

use egui::{Key, Modifiers};
use vst3::Steinberg::KeyModifier_::{kCommandKey, kControlKey, kShiftKey};
use vst3::Steinberg::VirtualKeyCodes_::*;

pub(super) struct Stroke {
    pub key: Option<Key>,
    /// The stroke types this into a text field.
    pub letter: Option<char>,
    pub modifiers: Modifiers,
}

/// Returns `None` for a shortcut, which stays the host's.
pub(super) fn translate(character: u16, code: i16, modifiers: i16) -> Option<Stroke> {
    let is_held = |modifier| i64::from(modifiers) & i64::from(modifier) != 0;
    if is_held(kCommandKey) || is_held(kControlKey) {
        return None;
    }
    let key = match code as _ {
        KEY_BACK => Some(Key::Backspace),
        KEY_DELETE => Some(Key::Delete),
        KEY_TAB => Some(Key::Tab),
        KEY_RETURN | KEY_ENTER => Some(Key::Enter),
        KEY_ESCAPE => Some(Key::Escape),
        KEY_HOME => Some(Key::Home),
        KEY_END => Some(Key::End),
        KEY_LEFT => Some(Key::ArrowLeft),
        KEY_RIGHT => Some(Key::ArrowRight),
        KEY_UP => Some(Key::ArrowUp),
        KEY_DOWN => Some(Key::ArrowDown),
        KEY_PAGEUP => Some(Key::PageUp),
        KEY_PAGEDOWN => Some(Key::PageDown),
        _ => None,
    };
    let letter = match code as _ {
        _ if key.is_some() => None,
        KEY_SPACE => Some(' '),
        KEY_SUBTRACT => Some('-'),
        KEY_DECIMAL => Some('.'),
        digit @ KEY_NUMPAD0..=KEY_NUMPAD9 => char::from_digit((digit - KEY_NUMPAD0) as _, 10),
        ascii @ VKEY_FIRST_ASCII.. if character == 0 => {
            // These codes stand for ASCII from the digit 0 on.
            char::from_u32(u32::from((ascii - VKEY_FIRST_ASCII) as u8) + u32::from('0'))
                .map(|letter| letter.to_ascii_lowercase())
        }
        _ => char::from_u32(character.into()).filter(|letter| !letter.is_control()),
    };
    let shift = is_held(kShiftKey);
    // Some hosts give a capital as its small letter with Shift.
    let letter = letter.map(|letter| if shift { letter.to_ascii_uppercase() } else { letter });
    Some(Stroke { key, letter, modifiers: Modifiers { shift, ..Modifiers::NONE } })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_and_the_number_pad_type_and_shortcuts_stay_the_host_s() {
        let letter = |character: char, code, modifiers| {
            translate(character as u16, code as i16, modifiers as i16)?.letter
        };
        assert_eq!(letter('a', 0, kShiftKey), Some('A'));
        assert_eq!(letter('筝', 0, 0), Some('筝'));
        assert_eq!(letter('\0', KEY_NUMPAD7, 0), Some('7'));
        assert_eq!(letter('\0', VKEY_FIRST_ASCII + 17, 0), Some('a'));
        assert_eq!(letter('\r', KEY_RETURN, 0), None);
        assert!(translate(b's'.into(), 0, kCommandKey as i16).is_none());
    }
}
