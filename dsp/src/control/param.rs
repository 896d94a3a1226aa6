//! Parameters, described once. Plugins, presets, the command line and the docs all read these tables.

use std::fmt::Debug;

use super::spelling;
pub use super::spelling::{is_same_name, pitch_class, quantity};

/// What kind of value a parameter holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    /// The value is any number from `min` to `max`, spread evenly over a knob's travel.
    Linear { min: f32, max: f32 },
    /// The value is any number from `min` to `max`, spread logarithmically. The geometric mean of the ends
    /// lies at the middle of the travel.
    Geometric { min: f32, max: f32 },
    /// The value is a whole number from `min` to `max`.
    Whole { min: i32, max: i32 },
    /// The value is the index of one of these labels.
    Choice(&'static [&'static str]),
    /// The value is 0 for off or 1 for on.
    Switch,
}

pub(crate) const PERCENT: Range = Range::Linear { min: 0.0, max: 100.0 };

/// Parameters that belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    pub name: &'static str,
    /// This says whether presets set the group's parameters. Tuning and MIDI set-up belong to the song, so a
    /// preset leaves them alone.
    pub in_presets: bool,
    /// This says whether a host may automate the group's parameters.
    pub is_automatable: bool,
}

impl Group {
    /// Makes a group that presets set and hosts may automate.
    pub(crate) const fn sound(name: &'static str) -> Self {
        Self { name, in_presets: true, is_automatable: true }
    }

    /// Makes a group that hosts may automate, but that presets leave alone.
    pub(crate) const fn setup(name: &'static str) -> Self {
        Self { name, in_presets: false, is_automatable: true }
    }

    /// Makes a group that neither presets nor automation set. It is for parameters that change the latency,
    /// which a host cannot follow as it plays.
    pub(crate) const fn fixed(name: &'static str) -> Self {
        Self { name, in_presets: false, is_automatable: false }
    }
}

/// Everything that is fixed about one parameter. Values are in the displayed unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Param {
    /// The id is saved in projects and presets, so it never changes.
    pub id: &'static str,
    pub name: &'static str,
    pub unit: &'static str,
    pub group: Group,
    pub range: Range,
    pub default: f32,
    /// The help is one line, in a musician's words.
    pub help: &'static str,
}

impl Param {
    /// Returns the lowest and the highest value.
    pub fn limits(&self) -> (f32, f32) {
        match self.range {
            Range::Linear { min, max } | Range::Geometric { min, max } => (min, max),
            Range::Whole { min, max } => (min as f32, max as f32),
            Range::Choice(labels) => (0.0, (labels.len() - 1) as f32),
            Range::Switch => (0.0, 1.0),
        }
    }

    pub fn is_continuous(&self) -> bool {
        matches!(self.range, Range::Linear { .. } | Range::Geometric { .. })
    }

    /// Returns where `value` lies along a knob's travel, from 0 to 1.
    pub fn position(&self, value: f32) -> f32 {
        let (min, max) = self.limits();
        let value = self.clamp(value);
        if let Range::Geometric { .. } = self.range {
            (value / min).log(max / min)
        } else {
            (value - min) / (max - min)
        }
    }

    /// Returns the value at a `position` from 0 to 1 along a knob's travel.
    pub fn at_position(&self, position: f32) -> f32 {
        let (min, max) = self.limits();
        self.clamp(if let Range::Geometric { .. } = self.range {
            min * (max / min).powf(position)
        } else {
            min + (max - min) * position
        })
    }

    /// Returns the value as it is displayed, with its unit.
    pub fn display(&self, value: f32) -> String {
        format!("{} {}", self.format(value), self.unit).trim_end().to_owned()
    }

    /// Describes in words what the parameter can be set to.
    pub fn choices(&self) -> String {
        let (min, max) = self.limits();
        match self.range {
            Range::Choice(labels) => labels.join(", "),
            Range::Switch => "Off, On".to_owned(),
            _ => format!("{min} to {max} {}", self.unit).trim_end().to_owned(),
        }
    }

    /// Returns the nearest value that the parameter can hold, or its default for NaN.
    pub fn clamp(&self, value: f32) -> f32 {
        let (min, max) = self.limits();
        let value = if value.is_nan() { self.default } else { value.clamp(min, max) };
        if self.is_continuous() { value } else { value.round() }
    }

    /// Returns the value as it is displayed, without its unit.
    pub fn format(&self, value: f32) -> String {
        let value = self.clamp(value);
        match self.range {
            Range::Choice(labels) => labels[value as usize].to_owned(),
            Range::Switch => if value == 0.0 { "Off" } else { "On" }.to_owned(),
            // A number shows one decimal at most. Adding zero turns a rounded -0 into 0.
            _ => ((value * 10.0).round() / 10.0 + 0.0).to_string(),
        }
    }

    /// Reads a typed value: a label, however it is spelled, or a number with or without a unit. The result
    /// may be out of range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        match self.range {
            Range::Choice(labels) => spelling::choice(labels, text).map(|index| index as f32),
            Range::Switch => spelling::switch(text).map(f32::from),
            _ => spelling::quantity(text, self.unit),
        }
    }
}

/// A plain struct of settings, one field a parameter.
pub trait Patch: Copy + Debug + Default + PartialEq + Send + Sync + 'static {
    const PARAMS: &'static [Param];

    /// Returns the values in the order of [`Self::PARAMS`].
    fn values(&self) -> impl Iterator<Item = f32>;

    /// Builds a patch from each parameter's value, asked for by index. Values are clamped.
    fn from_fn(value: impl FnMut(usize) -> f32) -> Self;

    /// Returns the index of the parameter with exactly this id.
    fn index_of(id: &str) -> Option<usize> {
        Self::PARAMS.iter().position(|param| param.id == id)
    }

    /// Returns the index of the parameter that a person means by this id or displayed name.
    fn index_by_name(name: &str) -> Option<usize> {
        let find =
            |key: fn(&Param) -> &str| Self::PARAMS.iter().position(|param| is_same_name(key(param), name));
        find(|param| param.id).or_else(|| find(|param| param.name))
    }

    /// Returns a copy with the parameter at `index` set to `value`, clamped.
    fn with(&self, index: usize, value: f32) -> Self {
        let mut values = self.values();
        Self::from_fn(|at| {
            let present = values.next().unwrap_or(value);
            if at == index { value } else { present }
        })
    }

    /// Returns a copy with every value in its range.
    fn clamped(&self) -> Self {
        let mut values = self.values();
        Self::from_fn(|_| values.next().unwrap_or(f32::NAN))
    }
}

/// A type that a patch's field can have.
pub(crate) trait Value: Copy {
    fn from_number(number: f32) -> Self;
    fn number(self) -> f32;
}

impl Value for f32 {
    fn from_number(number: f32) -> Self {
        number
    }

    fn number(self) -> f32 {
        self
    }
}

impl Value for i32 {
    fn from_number(number: f32) -> Self {
        number as i32
    }

    fn number(self) -> f32 {
        self as f32
    }
}

impl Value for bool {
    fn from_number(number: f32) -> Self {
        number != 0.0
    }

    fn number(self) -> f32 {
        f32::from(self)
    }
}

/// Declares an enum that a patch's field can have. A row reads `Variant = "Label",`.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $label:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($variant,)*
        }

        impl $name {
            const RANGE: $crate::control::param::Range =
                $crate::control::param::Range::Choice(&[$($label,)*]);
        }

        impl $crate::control::param::Value for $name {
            fn from_number(number: f32) -> Self {
                let variants = [$(Self::$variant,)*];
                variants[(number as usize).min(variants.len() - 1)]
            }

            fn number(self) -> f32 {
                self as i32 as f32
            }
        }
    };
}
pub(crate) use choice;

/// Declares a patch and its table of parameters together. Within a group, a row reads
/// `id: type = default, "Name", "unit", range, "help";`.
macro_rules! patch {
    (@number f32, $value:expr) => { $value };
    (@number $type:ident, $value:expr) => { $value as i32 as f32 };
    ($(#[$doc:meta])* $patch:ident { $($group:expr => {
        $($id:ident: $type:ident = $default:expr, $name:literal, $unit:literal, $range:expr, $help:literal;)*
    })* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $patch {
            $($(#[doc = $help] pub $id: $type,)*)*
        }

        impl Default for $patch {
            fn default() -> Self {
                Self { $($($id: $default,)*)* }
            }
        }

        impl $crate::control::param::Patch for $patch {
            const PARAMS: &'static [$crate::control::param::Param] = &[$($($crate::control::param::Param {
                id: stringify!($id),
                name: $name,
                unit: $unit,
                group: $group,
                range: $range,
                default: $crate::control::param::patch!(@number $type, $default),
                help: $help,
            },)*)*];

            fn values(&self) -> impl Iterator<Item = f32> {
                [$($($crate::control::param::Value::number(self.$id),)*)*].into_iter()
            }

            fn from_fn(mut value: impl FnMut(usize) -> f32) -> Self {
                let params = Self::PARAMS.iter().enumerate();
                let mut values = params.map(|(index, param)| param.clamp(value(index)));
                let mut next = || values.next().unwrap_or_default();
                Self { $($($id: $crate::control::param::Value::from_number(next()),)*)* }
            }
        }
    };
}
pub(crate) use patch;
