//! The values that make the bars a gyil's.
//!
//! `cargo xtask fit` fits them to measurements of two recorded balafons, and rewrites [`FITTED`].
//! The fit starts from estimates, and holds the decays and the silk within a few per cent of those.
//! `docs/gyil-model.md` gives the sources and the method.

/// Values that change with a bar's pitch are given for a bar of this pitch.
pub(crate) const REFERENCE_HZ: f32 = 250.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calibration {
    /// The fundamental decays by this many nepers a second.
    pub decay: f32,
    /// The decay rate goes as this power of the bar's frequency.
    pub decay_power: f32,
    /// An overtone decays faster than the fundamental by this power of their ratio.
    pub overtone_decay_power: f32,
    /// A bar radiates best at this frequency, in Hz.
    pub overtone_centre: f32,
    /// An overtone at that frequency is this many dB louder than the fundamental.
    pub overtone_level: f32,
    /// An overtone loses this many dB times the square of its distance in octaves from that frequency.
    pub overtone_falloff: f32,
    /// The overtones gain this many dB for each octave of the bar's pitch. The value is negative, since a
    /// long bar hardly radiates its fundamental.
    pub overtone_slope: f32,
    /// The mallet's spectrum has this cutoff in Hz, at the middle of Hardness.
    pub mallet_corner: f32,
    /// That cutoff goes as this power of the bar's frequency.
    pub mallet_power: f32,
    /// The knock of the mallet and the frame is a burst of low-passed noise. It has this level in dB against
    /// the stroke's force.
    pub knock_level: f32,
    /// The knock decays by this many nepers a second.
    pub knock_decay: f32,
    /// The knock's low-pass has this cutoff in Hz.
    pub knock_corner: f32,
    /// The knock gains this many dB for each octave of the bar's pitch.
    pub knock_slope: f32,
    /// The tick of the contact itself is a short burst of band-passed noise. It has this level in dB against
    /// the stroke's force.
    pub tick_level: f32,
    /// The tick decays by this many nepers a second.
    pub tick_decay: f32,
    /// The tick's spectrum falls on both sides of this frequency, in Hz.
    pub tick_corner: f32,
    /// The gourds have this Sensitivity, in dB.
    pub sensitivity: f32,
    /// The gourds have this Membrane Level, in per cent.
    pub membrane_level: f32,
    /// One gourd's buzz is up to this many dB louder or softer than the average.
    pub silk_scatter: f32,
    /// The buzz gains this many dB for each octave of the bar's pitch.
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
