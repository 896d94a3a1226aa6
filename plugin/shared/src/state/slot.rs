//! One parameter in nice-plug's terms.

use std::sync::Arc;

use nice_plug::prelude::{BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr};
use silkgourd_dsp::param::{Param, Range};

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
            $crate::state::slot::Slot::Float($param) => $body,
            $crate::state::slot::Slot::Int($param) => $body,
            $crate::state::slot::Slot::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

impl Slot {
    pub(super) fn new(param: &'static Param) -> Self {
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

    /// Returns the value in the displayed unit that lies at this place in the host's range.
    pub(crate) fn denormalize(&self, normalized: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_plain(normalized),
            Self::Int(param) => param.preview_plain(normalized) as f32,
            Self::Bool(param) => f32::from(param.preview_plain(normalized)),
        }
    }

    /// Changes the value at once. Any thread may call it.
    #[expect(
        unsafe_code,
        reason = "nice-plug 0.4.2 changes a value only in a block, and has no public setter"
    )]
    pub(crate) fn set_normalized(&self, normalized: f32) {
        // SAFETY: the pointer is to `self`, and the value is an atomic.
        unsafe { self.pointer()._internal_set_normalized_value(normalized) };
    }

    pub(crate) fn pointer(&self) -> ParamPtr {
        with_param!(self, param => param.as_ptr())
    }
}
