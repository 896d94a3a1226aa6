//! A patch's table of parameters, as the host sees, automates and saves it.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use silkgourd_dsp::param::{Param, Patch, Range};
use silkgourd_files::preset::Product;
use silkgourd_ui::panel::{WindowState, ZOOMS};

use super::controller_values::ControllerValues;
use super::slot::Slot;
use crate::audio::host_audio::HostAudio;
use crate::{Meters, lock};

/// This field of a saved state says how to read the rest.
const FORMAT_FIELD: &str = "format";
/// States are written in this format.
const FORMAT_VERSION: u32 = 3;
const ZOOM_FIELD: &str = "zoom";
const PRESET_FIELD: &str = "preset";
/// This field is there only if the user has chosen note names for the strings.
const NOTE_NAMES_FIELD: &str = "note_names";

/// The named texts that a saved state holds beside its parameters.
pub type Fields = BTreeMap<String, String>;

fn format_of(fields: &Fields) -> Option<u32> {
    fields.get(FORMAT_FIELD)?.parse().ok()
}

/// Returns a value in the type that nice-plug saves it as.
fn saved_value(param: &Param, value: f32) -> ParamValue {
    match param.range {
        Range::Linear { .. } | Range::Geometric { .. } => ParamValue::F32(value),
        Range::Whole { .. } | Range::Choice(_) => ParamValue::I32(value as i32),
        Range::Switch => ParamValue::Bool(value != 0.0),
    }
}

/// What a plugin keeps in its saved state beside its parameters, as named texts.
pub trait Extras: Default + Send + Sync + 'static {
    fn save(&self, _fields: &mut Fields) {}

    /// Whatever is missing from `fields` goes back to its default.
    fn load(&self, _fields: &Fields) {}
}

impl Extras for () {}

/// All that a plugin shares among its host, its audio thread and its window.
pub struct HostParams<P, E = (), L = ()> {
    pub extras: E,
    /// The view and the audio thread talk through this.
    pub link: L,
    pub meters: Meters,
    pub(crate) host_audio: Arc<HostAudio>,
    /// These are in the order of `P::PARAMS`.
    pub(crate) slots: Box<[Slot]>,
    pub(crate) controller_values: ControllerValues,
    pub(crate) window_state: WindowState,
    /// This is set from when a state in a later format is loaded until the window has said so.
    pub(crate) has_later_state: AtomicBool,
    patch: PhantomData<P>,
}

impl<P: Patch, E: Extras, L: Default> Default for HostParams<P, E, L> {
    fn default() -> Self {
        let host_audio = Arc::<HostAudio>::default();
        Self {
            extras: E::default(),
            meters: Meters::new(host_audio.clone()),
            host_audio,
            link: L::default(),
            window_state: WindowState::default(),
            has_later_state: false.into(),
            slots: P::PARAMS.iter().map(Slot::new).collect(),
            controller_values: ControllerValues::new(P::PARAMS.len()),
            patch: PhantomData,
        }
    }
}

impl<P: Patch, E: Extras, L> HostParams<P, E, L> {
    /// Returns the present values. It is safe on the audio thread.
    pub fn patch(&self) -> P {
        P::from_fn(|index| self.slots[index].value())
    }

    /// Returns a parameter's value as the user sees it. The sound may not have it yet.
    pub(crate) fn shown_value(&self, index: usize) -> f32 {
        let slot = &self.slots[index];
        self.controller_values
            .get(index)
            .map_or(slot.value(), |normalized| slot.denormalize(normalized as f32))
    }

    pub(crate) fn shown_patch(&self) -> P {
        P::from_fn(|index| self.shown_value(index))
    }

    /// Returns the state to save, with the values that the user sees. `version` is the plugin's.
    pub(crate) fn shown_state(&self, version: &str) -> PluginState
    where
        Self: Params,
    {
        let saved = |(index, param): (usize, &Param)| {
            (param.id.to_owned(), saved_value(param, self.shown_value(index)))
        };
        PluginState {
            version: version.to_owned(),
            params: P::PARAMS.iter().enumerate().map(saved).collect(),
            fields: self.serialize_fields(),
        }
    }

    /// Changes a parameter for the sound, the window and the saved state at once. It is safe on the audio
    /// thread.
    pub(crate) fn set_normalized(&self, index: usize, normalized: f32) {
        self.slots[index].set_normalized(normalized);
        self.controller_values.clear(index);
    }

    /// Gives a state that is about to be loaded a valid value for every parameter. nice-plug would
    /// take values out of range as they are, and keep the last project's for missing ones.
    pub fn complete(state: &mut PluginState)
    where
        P: Product,
    {
        let implied = P::implied_by(format_of(&state.fields).unwrap_or(FORMAT_VERSION).into());
        for (param, implied) in P::PARAMS.iter().zip(implied.values()) {
            let value = param.clamp(match state.params.get(param.id) {
                Some(&ParamValue::F32(value)) => value,
                Some(&ParamValue::I32(value)) => value as f32,
                Some(&ParamValue::Bool(value)) => f32::from(value),
                Some(ParamValue::String(_)) | None => implied,
            });
            state.params.insert(param.id.to_owned(), saved_value(param, value));
        }
    }
}

// SAFETY: the trait asks that the pointers stay valid for as long as `self` lives. They point into a
// boxed slice that is never replaced.
#[expect(unsafe_code, reason = "the derive macro cannot build parameters from a table")]
unsafe impl<P: Patch, E: Extras, L: Send + Sync + 'static> Params for HostParams<P, E, L> {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let params = P::PARAMS.iter().zip(&self.slots);
        params
            .map(|(param, slot)| (param.id.to_owned(), slot.pointer(), param.group.name.to_owned()))
            .collect()
    }

    fn serialize_fields(&self) -> Fields {
        let mut fields = Fields::from([
            (FORMAT_FIELD.to_owned(), FORMAT_VERSION.to_string()),
            (ZOOM_FIELD.to_owned(), self.window_state.zoom.load(Relaxed).to_string()),
            (PRESET_FIELD.to_owned(), lock(&self.window_state.preset).clone()),
        ]);
        if self.window_state.shows_note_names.load(Relaxed) {
            fields.insert(NOTE_NAMES_FIELD.to_owned(), "1".to_owned());
        }
        self.extras.save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        self.has_later_state.store(format_of(fields) > Some(FORMAT_VERSION), Relaxed);
        let zoom =
            fields.get(ZOOM_FIELD).and_then(|zoom| zoom.parse().ok()).filter(|zoom| ZOOMS.contains(zoom));
        self.window_state.zoom.store(zoom.unwrap_or(1.0), Relaxed);
        *lock(&self.window_state.preset) = fields.get(PRESET_FIELD).cloned().unwrap_or_default();
        self.window_state.shows_note_names.store(fields.contains_key(NOTE_NAMES_FIELD), Relaxed);
        self.window_state.clear_history();
        self.extras.load(fields);
        for index in 0..self.slots.len() {
            self.controller_values.clear(index);
        }
        self.meters.notifier.request_repaint();
    }
}
