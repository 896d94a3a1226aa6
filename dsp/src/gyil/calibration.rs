//! The values that make the bars a gyil's, fitted by least squares to the portraits of 35 strokes on two
//! recorded balafons. `docs/gyil.md` gives the sources and the method.

/// A value at 250 Hz, and the power of the frequency that it grows with.
pub(crate) struct PowerLaw {
    pub usual: f32,
    pub power: f32,
}

impl PowerLaw {
    pub(crate) fn at(&self, hz: f32) -> f32 {
        self.usual * (hz / 250.0).powf(self.power)
    }
}

/// The fundamental's decay, in nepers a second.
pub(crate) const DECAY: PowerLaw = PowerLaw { usual: 4.31, power: 0.831 };
/// An overtone decays faster than the fundamental by this power of their ratio.
pub(crate) const OVERTONE_DECAY_POWER: f32 = 1.1;
/// How much weaker an overtone is than the fundamental, in dB.
pub(crate) const OVERTONE_DROP: f32 = 14.1;
/// What each octave above the fundamental adds to that, in dB.
pub(crate) const OVERTONE_SLOPE: f32 = -2.0;
/// The corner of the mallet's spectrum at the middle of Hardness, in Hz.
pub(crate) const MALLET_CORNER: PowerLaw = PowerLaw { usual: 2050.0, power: 0.00575 };
/// The level of the knock of the mallet and the frame, in dB.
pub(crate) const KNOCK_LEVEL: f32 = -20.6;
/// Its decay, in nepers a second.
pub(crate) const KNOCK_DECAY: f32 = 31.9;
/// Its spectrum falls above this many Hz.
pub(crate) const KNOCK_CORNER: f32 = 841.0;
/// The gourds' Sensitivity, in dB.
pub(crate) const GOURD_SENSITIVITY: f32 = 20.0;
/// Their Membrane Level, in per cent.
pub(crate) const MEMBRANE_LEVEL: f32 = 32.3;
