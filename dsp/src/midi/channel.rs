//! Each MIDI channel keeps the state of its controllers and registered parameters.

use super::{MAX_7_BIT, controller};

/// This is the middle of a controller's range of 0 to 127. A pedal is down from this value up.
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
    /// The pitch wheel's position runs from -1 to 1.
    pub wheel: f32,
    /// Once MIDI has set a bend range, in semitones, it overrides the Bend Range parameter.
    pub bend_range: Option<f32>,
    /// The coarse and the fine tuning add up to the channel's transposition, in semitones.
    coarse_tuning: f32,
    fine_tuning: f32,
    /// Pressure, the mod wheel and brightness each run from 0 to 1.
    pub pressure: f32,
    pub mod_wheel: f32,
    pub brightness: f32,
    pub sustain: bool,
    pub sostenuto: bool,
    /// The next data entry sets this registered parameter.
    parameter: Rpn,
    /// The coarse half of the latest data entry is kept, because the fine half comes in a message of its own.
    data_msb: f32,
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
            data_msb: 0.0,
        }
    }
}

impl Channel {
    /// Takes a controller's new value, from 0 to 1. Returns the number of member channels if the value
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
            controller::DATA_ENTRY_MSB => self.enter_data(steps, 0.0),
            controller::DATA_ENTRY_LSB => self.enter_data(self.data_msb, steps),
            // As the MIDI Association's RP-015 asks, the registered parameters stay.
            controller::RESET_ALL => *self = self.at_rest(),
            _ => {}
        }
        None
    }

    /// Centres the wheel, and releases the pressure and both pedals.
    pub(super) fn lift_hands(&mut self) {
        self.wheel = 0.0;
        self.pressure = 0.0;
        self.sustain = false;
        self.sostenuto = false;
    }

    /// Returns a copy that keeps only the registered parameters.
    pub(crate) fn at_rest(self) -> Self {
        let Self { bend_range, coarse_tuning, fine_tuning, .. } = self;
        Self { bend_range, coarse_tuning, fine_tuning, ..Self::default() }
    }

    /// Sets the chosen parameter from a data entry's two halves, each from 0 to 127. For the bend range they
    /// are semitones and cents.
    fn enter_data(&mut self, coarse: f32, fine: f32) {
        self.data_msb = coarse;
        match self.parameter {
            BEND_RANGE => self.bend_range = Some(coarse + 0.01 * fine),
            COARSE_TUNING => self.coarse_tuning = coarse - CENTRE,
            FINE_TUNING => self.fine_tuning = (coarse + fine / 128.0) / CENTRE - 1.0,
            _ => {}
        }
    }

    /// Returns the semitones by which the channel's tuning parameters move its keys.
    pub(crate) fn transposition(&self) -> f32 {
        self.coarse_tuning + self.fine_tuning
    }
}
