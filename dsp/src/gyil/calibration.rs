//! The values that make the bars a gyil's.
//!
//! `cargo xtask fit` fits them to measurements of two recorded balafons, and rewrites [`FITTED`].
//! The fit starts from estimates, and holds the decays and the silk within a few per cent of those.
//! `docs/gyil-model.md` gives the sources and the method.

/// What changes with a bar's frequency is given for a bar of this one, in Hz.
pub(crate) const USUAL_HZ: f32 = 250.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// The fundamental's decay in nepers a second, and the power of the frequency that it grows with.
    pub decay: f32,
    pub decay_power: f32,
    /// An overtone decays faster than the fundamental by this power of their ratio.
    pub overtone_decay_power: f32,
    /// A bar radiates best at this frequency, in Hz. An overtone there has this level against the
    /// fundamental, and loses this much times the square of its distance from there in octaves, both in dB.
    pub overtone_centre: f32,
    pub overtone_level: f32,
    pub overtone_falloff: f32,
    /// What each octave of the bar adds to that level, in dB. It is negative, since a long bar hardly
    /// radiates its fundamental.
    pub overtone_slope: f32,
    /// The corner of the mallet's spectrum at the middle of Hardness in Hz, and the power of the frequency
    /// that it grows with.
    pub mallet_corner: f32,
    pub mallet_power: f32,
    /// The knock of the mallet and the frame: its level in dB, its decay in nepers a second, and the corner
    /// above which its spectrum falls, in Hz.
    pub knock_level: f32,
    pub knock_decay: f32,
    pub knock_corner: f32,
    /// What each octave of the bar adds to that level, in dB.
    pub knock_slope: f32,
    /// The level, decay and corner of the short tick of the contact itself, whose spectrum falls on both
    /// sides of its corner.
    pub tick_level: f32,
    pub tick_decay: f32,
    pub tick_corner: f32,
    /// The gourds' Sensitivity in dB, and their Membrane Level in per cent.
    pub sensitivity: f32,
    pub membrane_level: f32,
    /// The most by which one gourd's silk is louder or softer than the usual, and what each octave of the bar
    /// adds, both in dB.
    pub silk_scatter: f32,
    pub silk_slope: f32,
}

pub const FITTED: Calibration = Calibration {
    decay: 6.64,
    decay_power: 0.75,
    overtone_decay_power: 0.805,
    overtone_centre: 1490.0,
    overtone_level: 5.87,
    overtone_falloff: 7.79,
    overtone_slope: -6.19,
    mallet_corner: 2350.0,
    mallet_power: -0.0314,
    knock_level: -22.5,
    knock_decay: 28.6,
    knock_corner: 744.0,
    knock_slope: -0.553,
    tick_level: 2.65,
    tick_decay: 249.0,
    tick_corner: 1640.0,
    sensitivity: 24.2,
    membrane_level: 30.7,
    silk_scatter: 9.5,
    silk_slope: 1.2,
};
