//! An instrument's last stage: the limiter, and Gain.

use crate::blocks::limiter::Limiter;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::gain_from_db;

pub(crate) struct Master {
    limiter: Limiter,
    gains: [Ramp; 2],
}

impl Master {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self { limiter: Limiter::prepare(sample_rate), gains: [(); 2].map(|()| Ramp::prepare(sample_rate)) }
    }

    pub(crate) fn set_target(&mut self, gain_db: f32) {
        self.gains.iter_mut().for_each(|ramp| ramp.set_target(gain_from_db(gain_db)));
    }

    /// Skips the gain's glide and resets the limiter. Call it only while the instrument is silent.
    pub(crate) fn settle(&mut self) {
        self.gains.iter_mut().for_each(Ramp::settle);
        self.limiter.reset();
    }

    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.limiter.process(left, right);
        self.gains[0].apply(left);
        self.gains[1].apply(right);
    }
}
