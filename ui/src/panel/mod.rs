//! A product's [`View`], and the [`Panel`] through which it reads and edits its parameters. Edits are
//! gestures that a host can record and the user can undo.

pub(crate) mod history;
mod host;
mod window_state;

use egui::{Pos2, Rect, Ui, Vec2};
use silkgourd_dsp::Event;
use silkgourd_dsp::param::{Param, Patch};
use silkgourd_files::preset::Product;

pub use host::{FileSlot, Host, MenuItem, MenuOutcome, Platform};
pub use window_state::{WindowState, ZOOM_STEPS_PER_UNIT, ZOOMS};

use crate::lock;
use crate::look::language::tr;
use history::{Direction, Snapshot};

/// One product's picture and controls. A fresh one is made whenever the window opens.
pub trait View: Default + Send + 'static {
    type Patch: Product;
    /// The view shares this state with the audio thread.
    type Link;
    const TITLE: &'static str;
    /// This is the whole window's size in points. Both sides are multiples of 20, so that every zoom gives
    /// whole pixels.
    const SIZE: Vec2;
    /// A hardware controller gets the parameters with these ids first. There may be up to eight.
    const MAIN_CONTROLS: &'static [&'static str];
    /// The parameter with this id gets the knob beside the meter. If it is empty, the window has no footer.
    const OUTPUT: &'static str;

    /// Returns whether a parameter has no effect with these settings. Its control is then dimmed.
    fn is_idle(patch: &Self::Patch, id: &str) -> bool;

    /// Returns the slot whose file, if one is loaded, takes a parameter's place with these settings.
    fn replacing_file(_patch: &Self::Patch, _id: &str) -> Option<FileSlot> {
        None
    }

    /// Returns the words above a parameter's list, in the window's language.
    fn list_title(_patch: &Self::Patch, param: &Param) -> String {
        tr(param.name).to_owned()
    }

    /// Fills `area`, which is the window less its header, footer and margins.
    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>);

    /// Sends an instrument a note from the computer's keys.
    fn play(_link: &Self::Link, _event: Event) {}

    /// Clears the readings of the sound, because the host has stopped sending blocks.
    fn clear_meters(_link: &Self::Link) {}

    /// Releases any key or string that the pointer is holding as the window closes.
    fn close(&mut self, _link: &Self::Link) {}
}

/// What a window borrows from its caller for one frame.
pub struct Surroundings<'a, V: View> {
    pub link: &'a V::Link,
    pub window_state: &'a WindowState,
    pub host: &'a dyn Host,
    pub platform: &'a dyn Platform,
}

#[derive(Default)]
pub(crate) struct PanelState {
    /// This is the index of the parameter that is being dragged, and its position from 0 to 1. It is kept
    /// here because a host may send older values back during the drag.
    pub drag: Option<(usize, f32)>,
    /// These are the values from before the current edit, which is a whole drag or one frame's changes.
    before_edit: Option<Snapshot>,
    /// This is the index of the parameter whose value is being typed, and the text so far.
    pub typing: Option<(usize, String)>,
    /// This is set once the current frame has drawn the field for that text.
    pub has_drawn_field: bool,
    /// The last right-click was on the parameter with this index, at this position.
    pub menu: Option<(usize, Pos2)>,
    pub message: Option<String>,
    /// This is set when the user chooses a zoom, and cleared when the host is asked for that size.
    pub has_chosen_zoom: bool,
    pub tab: usize,
    /// The mouse wheel's turns add up here until they make a whole step of a stepped parameter.
    pub leftover_notches: f32,
}

pub struct Panel<'a, V: View> {
    /// This is the view's link to the audio thread. Views of earlier releases know it by this name.
    pub params: &'a V::Link,
    pub patch: V::Patch,
    #[doc(hidden)]
    pub host: &'a dyn Host,
    pub(crate) platform: &'a dyn Platform,
    pub(crate) window_state: &'a WindowState,
    pub(crate) state: &'a mut PanelState,
}

impl<'a, V: View> Panel<'a, V> {
    pub(crate) fn new(surroundings: Surroundings<'a, V>, state: &'a mut PanelState) -> Self {
        let Surroundings { link, window_state, host, platform } = surroundings;
        let mut patch = V::Patch::from_fn(|index| host.value(index));
        if let Some((index, position)) = state.drag {
            patch = patch.with(index, V::Patch::PARAMS[index].at_position(position));
        }
        Self { params: link, patch, host, platform, window_state, state }
    }

    /// Returns a parameter's index, description and value.
    pub(crate) fn find(&self, id: &str) -> (usize, &'static Param, f32) {
        let index = V::Patch::index_of(id).expect("a view names only its own patch's parameters");
        (index, &V::Patch::PARAMS[index], self.patch.values().nth(index).unwrap_or_default())
    }

    /// Returns whether a parameter has no effect, because of the settings or of a loaded file.
    pub(crate) fn has_no_effect(&self, id: &str) -> bool {
        let file = V::replacing_file(&self.patch, id).and_then(|slot| self.platform.file_name(slot));
        V::is_idle(&self.patch, id) || file.is_some()
    }

    /// Sets a parameter in one whole gesture, which can be undone, unless it has that value already.
    pub fn set(&mut self, id: &str, value: f32) {
        let (index, param, old) = self.find(id);
        if param.clamp(value) != old {
            self.record_old_value(index, old);
            self.send_gesture(index, param.clamp(value));
        }
    }

    fn send_gesture(&mut self, index: usize, value: f32) {
        self.end_drag();
        self.host.begin(index);
        self.host.set(index, value);
        self.host.end(index);
        self.patch = self.patch.with(index, value);
    }

    fn before_edit(&mut self) -> &mut Snapshot {
        self.state.before_edit.get_or_insert_with(|| Snapshot {
            values: Vec::new(),
            preset: lock(&self.window_state.preset).clone(),
        })
    }

    /// Records the value that a parameter had before the current edit, unless it is recorded already.
    pub(crate) fn record_old_value(&mut self, index: usize, old: f32) {
        let values = &mut self.before_edit().values;
        if values.iter().all(|&(known, _)| known != index) {
            values.push((index, old));
        }
    }

    pub(crate) fn set_preset_name(&mut self, name: &str) {
        name.clone_into(&mut lock(&self.window_state.preset));
        self.mark_changed();
    }

    /// Adds the current edit to the undo history, unless a drag is still going on. Returns whether it did.
    pub(crate) fn end_edit(&mut self, seconds: f64) -> bool {
        if self.state.drag.is_some() {
            return false;
        }
        let Some(before) = self.state.before_edit.take() else { return false };
        lock(&self.window_state.history).record(before, seconds);
        true
    }

    /// Sets a snapshot's values and preset name, and returns those that they replaced.
    fn apply_snapshot(&mut self, snapshot: Snapshot) -> Snapshot {
        let now: Vec<f32> = self.patch.values().collect();
        for &(index, value) in snapshot.values.iter().filter(|&&(index, value)| now[index] != value) {
            self.send_gesture(index, value);
        }
        let preset = std::mem::replace(&mut *lock(&self.window_state.preset), snapshot.preset);
        self.mark_changed();
        Snapshot { values: snapshot.values.iter().map(|&(index, _)| (index, now[index])).collect(), preset }
    }

    pub(crate) fn undo_or_redo(&mut self, direction: Direction) {
        lock(&self.window_state.history).step(direction, |snapshot| self.apply_snapshot(snapshot));
    }

    /// Returns the values of the parameters that presets hold, with the preset's name.
    fn preset_snapshot(&self) -> Snapshot {
        let values =
            self.patch.values().enumerate().filter(|&(index, _)| V::Patch::PARAMS[index].group.in_presets);
        Snapshot { values: values.collect(), preset: lock(&self.window_state.preset).clone() }
    }

    pub(crate) fn change_sides(&mut self) {
        let other = lock(&self.window_state.history).change_sides(self.preset_snapshot());
        self.apply_snapshot(other);
    }

    pub(crate) fn copy_to_other_side(&mut self) {
        lock(&self.window_state.history).copy_to_other_side(self.preset_snapshot());
    }

    pub(crate) fn end_drag(&mut self) {
        if let Some((index, _)) = self.state.drag.take() {
            self.host.end(index);
        }
    }

    /// Tells the host that the project needs saving, after a change to anything but a parameter.
    pub fn mark_changed(&self) {
        self.host.mark_changed();
    }

    /// Shows a message until it is clicked away.
    pub fn say(&mut self, message: impl std::fmt::Display) {
        self.state.message = Some(format!("{message:#}"));
    }
}
