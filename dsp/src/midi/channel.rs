//! The controllers of one MIDI channel.

use super::{MAX_7_BIT, controller};

/// The middle of a controller's range, in its steps.
pub(super) const CENTRE: f32 = 64.0;

/// A registered parameter number (RPN) arrives in two halves, each from its own controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Rpn {
    msb: u8,
    lsb: u8,
}

const BEND_RANGE: Rpn = Rpn { msb: 0, lsb: 0 };
const FINE_TUNING: Rpn = Rpn { msb: 0, lsb: 1 };
const COARSE_TUNING: Rpn = Rpn { msb: 0, lsb: 2 };
const MPE_ZONE: Rpn = Rpn { msb: 0, lsb: 6 };
const NO_PARAMETER: Rpn = Rpn { msb: 127, lsb: 127 };

#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    /// -1 to 1.
    pub wheel: f32,
    /// In semitones, if it has been set over MIDI.
    pub bend_range: Option<f32>,
    /// In semitones.
    coarse_tuning: f32,
    fine_tuning: f32,
    /// These three run from 0 to 1.
    pub pressure: f32,
    pub mod_wheel: f32,
    pub brightness: f32,
    pub sustain: bool,
    pub sostenuto: bool,
    /// The registered parameter that data is for, and the coarse half of that data.
    parameter: Rpn,
    data: f32,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            wheel: 0.0,
            bend_range: None,
            coarse_tuning: 0.0,
            fine_tuning: 0.0,
            pressure: 0.0,
            mod_wheel: 0.0,
            brightness: 0.5,
            sostenuto: false,
            sustain: false,
            parameter: NO_PARAMETER,
            data: 0.0,
        }
    }
}

impl Channel {
    /// Takes a controller's new value, from 0 to 1. Returns the number of member channels if that
    /// completes an MPE configuration message.
    pub(crate) fn set(&mut self, number: u8, value: f32) -> Option<u8> {
        let steps = (value * MAX_7_BIT).round();
        match number {
            controller::MOD_WHEEL => self.mod_wheel = value,
            controller::SOSTENUTO => self.sostenuto = steps >= CENTRE,
            controller::SUSTAIN => self.sustain = steps >= CENTRE,
            controller::BRIGHTNESS => self.brightness = steps / (2.0 * CENTRE),
            controller::RPN_MSB => self.parameter.msb = steps as u8,
            controller::RPN_LSB => self.parameter.lsb = steps as u8,
            controller::NRPN_LSB | controller::NRPN_MSB => self.parameter = NO_PARAMETER,
            controller::DATA_ENTRY_MSB if self.parameter == MPE_ZONE => return Some(steps as u8),
            controller::DATA_ENTRY_MSB => self.enter(steps, 0.0),
            controller::DATA_ENTRY_LSB => self.enter(self.data, steps),
            // As the MIDI Association's RP-015 asks, the registered parameters stay.
            controller::RESET_ALL => *self = self.at_rest(),
            _ => {}
        }
        None
    }

    pub(super) fn lift_hands(&mut self) {
        self.wheel = 0.0;
        self.pressure = 0.0;
        self.sustain = false;
        self.sostenuto = false;
    }

    /// A copy that keeps only the registered parameters.
    pub(crate) fn at_rest(self) -> Self {
        let Self { bend_range, coarse_tuning, fine_tuning, .. } = self;
        Self { bend_range, coarse_tuning, fine_tuning, ..Self::default() }
    }

    fn enter(&mut self, coarse: f32, fine: f32) {
        self.data = coarse;
        match self.parameter {
            BEND_RANGE => self.bend_range = Some(coarse + 0.01 * fine),
            COARSE_TUNING => self.coarse_tuning = coarse - CENTRE,
            FINE_TUNING => self.fine_tuning = (coarse + fine / 128.0) / CENTRE - 1.0,
            _ => {}
        }
    }

    pub(crate) fn transposition(&self) -> f32 {
        self.coarse_tuning + self.fine_tuning
    }
}
