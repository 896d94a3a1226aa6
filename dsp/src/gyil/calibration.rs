//! The values that make the bars a gyil's.
//!
//! `cargo xtask fit` fits them to measurements of two recorded balafons, and rewrites [`FITTED`].
//! `docs/gyil.md` gives the sources and the method.

/// What changes with a bar's frequency is given for a bar of this one, in Hz.
pub(crate) const USUAL_HZ: f32 = 250.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// The fundamental's decay in nepers a second, and the power of the frequency that it grows with.
    pub decay: f32,
    pub decay_power: f32,
    /// An overtone decays faster than the fundamental by this power of their ratio.
    pub overtone_decay_power: f32,
    /// How much weaker an overtone is than the fundamental, and what each octave above it adds to that, in dB.
    pub overtone_drop: f32,
    pub overtone_slope: f32,
    /// The corner of the mallet's spectrum at the middle of Hardness in Hz, and the power of the frequency that
    /// it grows with.
    pub mallet_corner: f32,
    pub mallet_power: f32,
    /// The knock of the mallet and the frame: its level in dB, its decay in nepers a second, and the corner
    /// above which its spectrum falls, in Hz.
    pub knock_level: f32,
    pub knock_decay: f32,
    pub knock_corner: f32,
    /// The gourds' Sensitivity in dB, and their Membrane Level in per cent.
    pub sensitivity: f32,
    pub membrane_level: f32,
}

pub const FITTED: Calibration = Calibration {
    decay: 4.0,
    decay_power: 0.818,
    overtone_decay_power: 1.11,
    overtone_drop: 14.2,
    overtone_slope: -3.06,
    mallet_corner: 2260.0,
    mallet_power: -0.00954,
    knock_level: -21.3,
    knock_decay: 31.8,
    knock_corner: 833.0,
    sensitivity: 20.3,
    membrane_level: 29.5,
};
