//! The values that make the bars a gyil's, fitted by least squares to the portraits of 35 strokes on two
//! recorded balafons. `docs/gyil.md` gives the sources and the method.

/// The fundamental's decay at 250 Hz in nepers a second, and the power of the pitch that it grows with.
pub const DECAY: [f32; 2] = [4.31, 0.831];
/// An overtone decays faster than the fundamental by this power of their ratio.
pub const OVERTONE_DECAY_POWER: f32 = 1.1;
/// An overtone is weaker by the first number of dB, and by the second for each octave above the fundamental.
pub const OVERTONE_LEVEL: [f32; 2] = [14.1, -2.0];
/// The mallet's corner in Hz at the middle of Hardness, on a bar at 250 Hz, and the power of the pitch that
/// it grows with.
pub const MALLET_CORNER: [f32; 2] = [2050.0, 0.00575];
/// The knock of the mallet and the frame: its level in dB and its decay in nepers a second.
pub const KNOCK: [f32; 2] = [-20.6, 31.9];
/// The knock's spectrum falls above this many Hz.
pub const KNOCK_CORNER: f32 = 841.0;
/// The gourds' Sensitivity in dB, and their Membrane Level in per cent.
pub const GOURD_DRIVE: [f32; 2] = [20.0, 32.3];
