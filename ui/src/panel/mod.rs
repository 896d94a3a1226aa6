//! A product's [`View`], and its way to its parameters: their values, and gestures that a host can record and undo.

pub(crate) mod history;
mod host;
mod window_state;

use egui::{Rect, Ui, Vec2};
use silkgourd_dsp::Event;
use silkgourd_dsp::param::{Param, Patch};
use silkgourd_files::preset::Product;

pub use host::{FileSlot, Host, Platform};
pub use window_state::{WindowState, ZOOMS};

use crate::lock;
use history::{Direction, Snapshot};

/// One product's picture and controls. A fresh one is made whenever the window opens.
pub trait View: Default + Send + 'static {
    type Patch: Product;
    /// What it shares with the audio thread.
    type Link;
    const TITLE: &'static str;
    /// The whole window's size in points. Both sides are multiples of 20, so that every zoom gives whole pixels.
    const SIZE: Vec2;
    /// The ids of up to eight parameters that a hardware controller gets first.
    const MAIN_CONTROLS: &'static [&'static str];
    /// The id of the level that stands beside the meter. A view that names none has no footer.
    const OUTPUT: &'static str;

    /// Whether a parameter can have no effect with these settings.
    fn is_idle(patch: &Self::Patch, id: &str) -> bool;

    /// Fills `area`, which is the window less its header, footer and margins.
    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>);

    /// Sends an instrument a note from the computer's keys.
    fn play(_link: &Self::Link, _event: Event) {}

    /// Lets go of whatever the pointer was holding as the window closes.
    fn close(&mut self, _link: &Self::Link) {}
}

/// All that lies outside a window, as one frame sees it.
pub struct Surroundings<'a, V: View> {
    pub link: &'a V::Link,
    pub window_state: &'a WindowState,
    pub host: &'a dyn Host,
    pub platform: &'a dyn Platform,
}

#[derive(Default)]
pub(crate) struct PanelState {
    /// The parameter in hand and its position. A host takes a while to report a value back.
    pub drag: Option<(usize, f32)>,
    /// What the edit under way has replaced. An edit is a whole drag, or all that one frame changes.
    replaced: Option<Snapshot>,
    /// The parameter whose value is being typed, and the text so far.
    pub typing: Option<(usize, String)>,
    pub message: Option<String>,
    /// Whether the host has yet to be asked for the size that has just been chosen.
    pub has_chosen_zoom: bool,
    pub tab: usize,
    /// The part of a notch that the wheel has turned over a parameter that moves in steps.
    pub notches: f32,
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
        let patch = V::Patch::from_fn(|index| host.value(index));
        let patch = state.drag.map_or(patch, |(index, position)| {
            patch.with(index, V::Patch::PARAMS[index].at_position(position))
        });
        Self { params: link, patch, host, platform, window_state, state }
    }

    /// A parameter's index, description and value.
    pub(crate) fn find(&self, id: &str) -> (usize, &'static Param, f32) {
        let index = V::Patch::index_of(id).expect("a view names only its own patch's parameters");
        (index, &V::Patch::PARAMS[index], self.patch.values().nth(index).unwrap_or_default())
    }

    /// Sets a parameter in one whole gesture, which can be undone, unless it has that value already.
    pub fn set(&mut self, id: &str, value: f32) {
        let (index, param, old) = self.find(id);
        if param.clamp(value) != old {
            self.remember(index, old);
            self.send(index, param.clamp(value));
        }
    }

    fn send(&mut self, index: usize, value: f32) {
        self.end_drag();
        self.host.begin(index);
        self.host.set(index, value);
        self.host.end(index);
        self.patch = self.patch.with(index, value);
    }

    fn replaced(&mut self) -> &mut Snapshot {
        self.state.replaced.get_or_insert_with(|| Snapshot {
            values: Vec::new(),
            preset: lock(&self.window_state.preset).clone(),
        })
    }

    /// Notes the value that a parameter had before the edit under way.
    pub(crate) fn remember(&mut self, index: usize, old: f32) {
        let values = &mut self.replaced().values;
        if values.iter().all(|&(known, _)| known != index) {
            values.push((index, old));
        }
    }

    pub(crate) fn name_preset(&mut self, name: &str) {
        name.clone_into(&mut lock(&self.window_state.preset));
        self.mark_changed();
    }

    /// Makes the edit under way a step of the history, unless it is still in hand. Returns whether it did.
    pub(crate) fn end_edit(&mut self, seconds: f64) -> bool {
        let replaced = self.state.replaced.take_if(|_| self.state.drag.is_none());
        replaced.map(|replaced| lock(&self.window_state.history).record(replaced, seconds)).is_some()
    }

    /// Puts a snapshot in place, and returns what it replaced.
    fn exchange(&mut self, snapshot: Snapshot) -> Snapshot {
        let now: Vec<f32> = self.patch.values().collect();
        for &(index, value) in snapshot.values.iter().filter(|&&(index, value)| now[index] != value) {
            self.send(index, value);
        }
        let preset = std::mem::replace(&mut *lock(&self.window_state.preset), snapshot.preset);
        self.mark_changed();
        Snapshot { values: snapshot.values.iter().map(|&(index, _)| (index, now[index])).collect(), preset }
    }

    pub(crate) fn step(&mut self, direction: Direction) {
        // A host may load a state from inside an edit, so the history is not locked while it runs.
        let mut history = std::mem::take(&mut *lock(&self.window_state.history));
        history.step(direction, |snapshot| self.exchange(snapshot));
        *lock(&self.window_state.history) = history;
    }

    /// What a preset would hold.
    fn sound(&self) -> Snapshot {
        let values =
            self.patch.values().enumerate().filter(|&(index, _)| V::Patch::PARAMS[index].group.in_presets);
        Snapshot { values: values.collect(), preset: lock(&self.window_state.preset).clone() }
    }

    pub(crate) fn change_sides(&mut self) {
        let other = lock(&self.window_state.history).change_sides(self.sound());
        self.exchange(other);
    }

    pub(crate) fn copy_to_other_side(&mut self) {
        lock(&self.window_state.history).copy_to_other_side(self.sound());
    }

    pub(crate) fn end_drag(&mut self) {
        if let Some((index, _)) = self.state.drag.take() {
            self.host.end(index);
        }
    }

    /// Tells the host that the project needs saving, after a change to anything in it but a parameter.
    pub fn mark_changed(&self) {
        self.host.mark_changed();
    }

    /// Shows a message until it is clicked away.
    pub fn say(&mut self, message: impl std::fmt::Display) {
        self.state.message = Some(format!("{message:#}"));
    }
}
