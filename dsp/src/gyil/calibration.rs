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
    /// What each octave of the bar adds to that level, in dB.
    pub knock_slope: f32,
    /// The level, decay and corner of the short tick of the contact itself, whose spectrum falls on both sides of its corner.
    pub tick_level: f32,
    pub tick_decay: f32,
    pub tick_corner: f32,
    /// The gourds' Sensitivity in dB, and their Membrane Level in per cent.
    pub sensitivity: f32,
    pub membrane_level: f32,
}

pub const FITTED: Calibration = Calibration {
    decay: 3.92,
    decay_power: 0.817,
    overtone_decay_power: 1.12,
    overtone_drop: 15.3,
    overtone_slope: -2.52,
    mallet_corner: 2250.0,
    mallet_power: 0.00481,
    knock_level: -22.0,
    knock_decay: 26.7,
    knock_corner: 796.0,
    knock_slope: 0.961,
    tick_level: 3.98,
    tick_decay: 186.0,
    tick_corner: 1490.0,
    sensitivity: 20.4,
    membrane_level: 36.3,
};
