//! The values that make the bars a gyil's, fitted by least squares to the portraits of 35 strokes on two
//! recorded balafons. `docs/gyil.md` gives the sources and the method.

/// The fundamental's decay at 250 Hz in nepers a second, and the power of the pitch that it grows with.
pub const DECAY: [f32; 2] = [9.0, 0.7];
/// An overtone decays faster than the fundamental by this power of their ratio.
pub const OVERTONE_DECAY_POWER: f32 = 0.8;
/// An overtone is weaker by this many dB, and by as many again for each octave above the fundamental.
pub const OVERTONE_LEVEL: [f32; 2] = [2.0, 1.0];
/// The mallet's corner in Hz at the middle of Hardness, on a bar at 250 Hz, and the power of the pitch that
/// it grows with.
pub const MALLET_CORNER: [f32; 2] = [1500.0, 0.3];
/// The knock of the mallet and the frame: its level in dB and its decay in nepers a second.
pub const KNOCK: [f32; 2] = [-6.0, 40.0];
/// The knock's spectrum falls above this many Hz.
pub const KNOCK_CORNER: f32 = 900.0;
/// Into the gourds, in dB, and the membranes' level in per cent.
pub const GOURD_DRIVE: [f32; 2] = [12.0, 40.0];
