//! An instrument's last stage: the faders' bus, the limiter, and Gain.

use crate::blocks::limiter::Limiter;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::gain_from_db;

pub(crate) struct Master {
    bus: [Ramp; 2],
    limiter: Limiter,
    gains: [Ramp; 2],
}

impl Master {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let ramps = [(); 2].map(|()| Ramp::prepare(sample_rate));
        Self { bus: ramps.clone(), limiter: Limiter::prepare(sample_rate), gains: ramps }
    }

    /// Takes the bus's left and right gains, and Gain in dB.
    pub(crate) fn aim(&mut self, bus: [f32; 2], gain_db: f32) {
        self.bus.iter_mut().zip(bus).for_each(|(ramp, gain)| ramp.aim(gain));
        self.gains.iter_mut().for_each(|ramp| ramp.aim(gain_from_db(gain_db)));
    }

    /// Takes them at once. For a silent instrument.
    pub(crate) fn settle(&mut self) {
        self.bus.iter_mut().chain(&mut self.gains).for_each(Ramp::settle);
        self.limiter.reset();
    }

    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.bus[0].apply(left);
        self.bus[1].apply(right);
        self.limiter.process(left, right);
        self.gains[0].apply(left);
        self.gains[1].apply(right);
    }
}
