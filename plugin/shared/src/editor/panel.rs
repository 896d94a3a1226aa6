//! A view's way to its parameters: their values, and gestures that a host can record and undo.

use silkgourd_dsp::param::{Param, Patch};

use super::{ParamsOf, View};
use crate::history::{Direction, Snapshot};
use crate::lock;

/// Parameters go by their index, and values are in the displayed unit.
pub(super) trait Host {
    fn value(&self, index: usize) -> f32;
    fn begin(&self, index: usize);
    fn set(&self, index: usize, value: f32);
    fn end(&self, index: usize);
    fn mark_changed(&self);

    /// Whether the system may be asked for its file dialog.
    fn has_desktop(&self) -> bool;

    /// Whether the window is an application of its own.
    fn is_application(&self) -> bool;
}

#[derive(Default)]
pub(super) struct PanelState {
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
    pub params: &'a ParamsOf<V>,
    pub patch: V::Patch,
    pub(super) host: &'a dyn Host,
    pub(super) state: &'a mut PanelState,
}

impl<'a, V: View> Panel<'a, V> {
    pub(super) fn new(params: &'a ParamsOf<V>, host: &'a dyn Host, state: &'a mut PanelState) -> Self {
        let patch = V::Patch::from_fn(|index| host.value(index));
        let patch = state.drag.map_or(patch, |(index, position)| {
            patch.with(index, V::Patch::PARAMS[index].at_position(position))
        });
        Self { params, patch, host, state }
    }

    /// A parameter's index, description and value.
    pub(super) fn find(&self, id: &str) -> (usize, &'static Param, f32) {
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
        self.state
            .replaced
            .get_or_insert_with(|| Snapshot { values: Vec::new(), preset: lock(&self.params.preset).clone() })
    }

    /// Notes the value that a parameter had before the edit under way.
    pub(super) fn remember(&mut self, index: usize, old: f32) {
        let values = &mut self.replaced().values;
        if values.iter().all(|&(known, _)| known != index) {
            values.push((index, old));
        }
    }

    pub(super) fn name_preset(&mut self, name: &str) {
        name.clone_into(&mut lock(&self.params.preset));
        self.mark_changed();
    }

    /// Makes the edit under way a step of the history, unless it is still in hand. Returns whether it did.
    pub(super) fn end_edit(&mut self, seconds: f64) -> bool {
        let replaced = self.state.replaced.take_if(|_| self.state.drag.is_none());
        replaced.map(|replaced| lock(&self.params.history).record(replaced, seconds)).is_some()
    }

    /// Puts a snapshot in place, and returns what it replaced.
    fn exchange(&mut self, snapshot: Snapshot) -> Snapshot {
        let now: Vec<f32> = self.patch.values().collect();
        for &(index, value) in snapshot.values.iter().filter(|&&(index, value)| now[index] != value) {
            self.send(index, value);
        }
        let preset = std::mem::replace(&mut *lock(&self.params.preset), snapshot.preset);
        self.mark_changed();
        Snapshot { values: snapshot.values.iter().map(|&(index, _)| (index, now[index])).collect(), preset }
    }

    pub(super) fn step(&mut self, direction: Direction) {
        // A host may load a state from inside an edit, so the history is not locked while it runs.
        let mut history = std::mem::take(&mut *lock(&self.params.history));
        history.step(direction, |snapshot| self.exchange(snapshot));
        *lock(&self.params.history) = history;
    }

    /// What a preset would hold.
    fn sound(&self) -> Snapshot {
        let values =
            self.patch.values().enumerate().filter(|&(index, _)| V::Patch::PARAMS[index].group.in_presets);
        Snapshot { values: values.collect(), preset: lock(&self.params.preset).clone() }
    }

    pub(super) fn change_sides(&mut self) {
        let other = lock(&self.params.history).change_sides(self.sound());
        self.exchange(other);
    }

    pub(super) fn copy_to_other_side(&mut self) {
        lock(&self.params.history).copy_to_other_side(self.sound());
    }

    pub(super) fn end_drag(&mut self) {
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
