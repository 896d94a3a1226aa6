//! Corrects a window's input events before egui sees it, and adds the keys that a host passes on.

use std::sync::{Arc, Mutex};

use egui::{Context, Event, Key, Modifiers, RawInput};

use crate::lock;

/// Which keys a window takes from its host.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum WantedKeys {
    #[default]
    None,
    /// The keys work the controls, and Space stays the host's.
    AllButSpace,
    /// A text field is open.
    All,
}

/// Many VST3 hosts on macOS keep every key from a window, and offer it through the view.
#[derive(Default)]
pub(super) struct OfferedKeys {
    wanted: Mutex<WantedKeys>,
    events: Mutex<Vec<Event>>,
}

impl OfferedKeys {
    pub(super) fn set_wanted(&self, wanted: WantedKeys) {
        *lock(&self.wanted) = wanted;
    }

    /// Takes a stroke of a `key`, which types `letter`, if the window wants it. Returns whether it does.
    pub(super) fn offer(&self, key: Option<Key>, letter: Option<char>, modifiers: Modifiers) -> bool {
        let is_wanted = match *lock(&self.wanted) {
            WantedKeys::None => false,
            // Letters do nothing to the controls, and so stay the host's too.
            WantedKeys::AllButSpace => key.is_some() && letter.is_none(),
            WantedKeys::All => key.is_some() || letter.is_some(),
        };
        if is_wanted {
            let stroke = key.into_iter().flat_map(|key| {
                [true, false].map(|pressed| Event::Key {
                    key,
                    physical_key: None,
                    pressed,
                    repeat: false,
                    modifiers,
                })
            });
            lock(&self.events).extend(stroke.chain(letter.map(|letter| Event::Text(letter.into()))));
        }
        is_wanted
    }
}

pub(super) struct Input {
    offered_keys: Arc<OfferedKeys>,
    /// egui-baseview has last reported these.
    modifiers: Modifiers,
}

impl Input {
    pub(super) fn new(offered_keys: Arc<OfferedKeys>) -> Self {
        Self { offered_keys, modifiers: Modifiers::NONE }
    }

    /// egui clears its modifiers whenever the window loses the focus, as ours does after every click. But
    /// egui-baseview 0.9 reports them only when they change, so a Shift that stays down would be lost.
    fn restore_modifiers(&mut self, events: &mut Vec<Event>) {
        for event in events.iter() {
            if let Event::ModifiersChanged(modifiers) = event {
                self.modifiers = *modifiers;
            }
        }
        if events.contains(&Event::WindowFocused(false)) {
            events.push(Event::ModifiersChanged(self.modifiers));
        }
    }
}

/// With Shift, macOS turns a wheel's vertical motion into horizontal motion, whose sign egui-baseview 0.9
/// then reverses. This puts the sign back, so that Shift does not turn a knob backwards.
fn restore_wheel_direction(events: &mut [Event]) {
    for event in events {
        if let Event::MouseWheel { delta, modifiers, .. } = event
            && modifiers.shift
        {
            delta.x = -delta.x;
        }
    }
}

impl egui::plugin::Plugin for Input {
    fn debug_name(&self) -> &'static str {
        "input"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        self.restore_modifiers(&mut input.events);
        if cfg!(target_os = "macos") {
            restore_wheel_direction(&mut input.events);
        }
        input.events.append(&mut lock(&self.offered_keys.events));
    }
}

#[cfg(test)]
mod tests {
    use egui::{MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};

    use super::*;

    #[test]
    fn only_sideways_motion_with_shift_changes_its_sign() {
        let wheel = |x, y, modifiers| Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(x, y),
            modifiers,
            phase: TouchPhase::Move,
            source: MouseWheelSource::Unknown,
        };
        let mut events = [
            wheel(-1.0, 0.0, Modifiers::SHIFT),
            wheel(0.0, 1.0, Modifiers::SHIFT),
            wheel(-1.0, 0.0, Modifiers::NONE),
        ];
        restore_wheel_direction(&mut events);
        assert_eq!(
            events,
            [
                wheel(1.0, 0.0, Modifiers::SHIFT),
                wheel(0.0, 1.0, Modifiers::SHIFT),
                wheel(-1.0, 0.0, Modifiers::NONE)
            ]
        );
    }
}
