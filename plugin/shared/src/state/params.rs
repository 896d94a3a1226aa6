//! A patch's table of parameters, as the host sees, automates and saves it.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, Params, PluginState,
};
use silkgourd_dsp::param::{Param, Patch, Range};
use silkgourd_files::preset::Product;
use silkgourd_ui::panel::{WindowState, ZOOMS};

use crate::audio::host_audio::HostAudio;
use crate::{Meters, lock};

/// This field of a saved state says how to read the rest.
const FORMAT_FIELD: &str = "format";
/// States are written in this format.
const FORMAT_VERSION: u32 = 3;
const ZOOM_FIELD: &str = "zoom";
const PRESET_FIELD: &str = "preset";

/// Positions along a range of 1 that are closer than this differ only by a host's rounding.
const ROUNDING: f32 = 1e-5;

/// The named texts that a saved state holds beside its parameters.
pub type Fields = BTreeMap<String, String>;

fn format_of(fields: &Fields) -> Option<u32> {
    fields.get(FORMAT_FIELD)?.parse().ok()
}

/// Hosts append a unit as it is, so it carries its own space.
const SPACED_UNITS: [&str; 7] = [" Q", " %", " dB", " Hz", " ms", " st", " cents"];

/// One parameter, as the type of nice-plug's that suits its range. It holds the value.
pub(crate) enum Slot {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Evaluates an expression with the parameter in a slot, whatever its type.
macro_rules! with_param {
    ($slot:expr, $param:ident => $body:expr) => {
        match $slot {
            $crate::state::params::Slot::Float($param) => $body,
            $crate::state::params::Slot::Int($param) => $body,
            $crate::state::params::Slot::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

impl Slot {
    fn new(param: &'static Param) -> Self {
        let (min, max) = param.limits();
        let unit = SPACED_UNITS.into_iter().find(|unit| unit.trim() == param.unit).unwrap_or(param.unit);
        let float = |range| {
            let float = FloatParam::new(param.name, param.default, range)
                .with_unit(unit)
                .with_value_to_string(Arc::new(|value| param.format(value)))
                .with_string_to_value(Arc::new(|text| param.parse(text)));
            Self::Float(if param.group.is_automatable { float } else { float.non_automatable() })
        };
        match param.range {
            Range::Linear { .. } => float(FloatRange::Linear { min, max }),
            Range::Geometric { .. } => {
                // nice-plug has no geometric range. This skew puts the geometric mean halfway along.
                let middle = ((min * max).sqrt() - min) / (max - min);
                float(FloatRange::Skewed { min, max, factor: 0.5_f32.log(middle) })
            }
            Range::Whole { .. } | Range::Choice(_) => Self::Int(
                IntParam::new(
                    param.name,
                    param.default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_unit(unit)
                .with_value_to_string(Arc::new(|value| param.format(value as f32)))
                .with_string_to_value(Arc::new(|text| param.parse(text).map(|value| value.round() as i32))),
            ),
            Range::Switch => {
                let switch = BoolParam::new(param.name, param.default != 0.0);
                Self::Bool(if param.id == "bypass" { switch.make_bypass() } else { switch })
            }
        }
    }

    /// Returns the value in the displayed unit.
    pub(crate) fn value(&self) -> f32 {
        match self {
            Self::Float(param) => param.value(),
            Self::Int(param) => param.value() as f32,
            Self::Bool(param) => f32::from(param.value()),
        }
    }

    /// Returns where a value lies in the host's range of 0 to 1.
    pub(crate) fn normalize(&self, value: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_normalized(value),
            Self::Int(param) => param.preview_normalized(value as i32),
            Self::Bool(param) => param.preview_normalized(value != 0.0),
        }
    }

    pub(crate) fn is_at(&self, value: f32) -> bool {
        (self.normalize(value) - self.normalize(self.value())).abs() < ROUNDING
    }

    pub(crate) fn pointer(&self) -> ParamPtr {
        with_param!(self, param => param.as_ptr())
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
            patch: PhantomData,
        }
    }
}

impl<P: Patch, E: Extras, L> HostParams<P, E, L> {
    /// Returns the present values. It is safe on the audio thread.
    pub fn patch(&self) -> P {
        P::from_fn(|index| self.slots[index].value())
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
            let value = match param.range {
                Range::Linear { .. } | Range::Geometric { .. } => ParamValue::F32(value),
                Range::Whole { .. } | Range::Choice(_) => ParamValue::I32(value as i32),
                Range::Switch => ParamValue::Bool(value != 0.0),
            };
            state.params.insert(param.id.to_owned(), value);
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
        self.extras.save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        self.has_later_state.store(format_of(fields) > Some(FORMAT_VERSION), Relaxed);
        let zoom =
            fields.get(ZOOM_FIELD).and_then(|zoom| zoom.parse().ok()).filter(|zoom| ZOOMS.contains(zoom));
        self.window_state.zoom.store(zoom.unwrap_or(1.0), Relaxed);
        *lock(&self.window_state.preset) = fields.get(PRESET_FIELD).cloned().unwrap_or_default();
        self.window_state.clear_history();
        self.extras.load(fields);
    }
}
