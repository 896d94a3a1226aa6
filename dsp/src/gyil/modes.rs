//! The modes of one struck bar: how strong each is, and how fast it dies.

use std::f32::consts::{FRAC_PI_4, PI};

use super::GyilPatch;
use super::calibration::{Calibration, REFERENCE_HZ};
use super::wood::{MODES, Wood};
use crate::blocks::units::{gain_from_db, lerp, t60_from_rate};

/// The overtones grow against the fundamental as the bars get lower, but only down to this pitch. Stronger
/// overtones would leave a hard stroke no headroom.
const LONGEST_BAR_HZ: f32 = 160.0;
/// The modes' amplitudes add up to at most this many times a plain fundamental's. A two-handed roll at full
/// velocity then peaks just under the limiter's -3 dBFS.
const HIGHEST_PEAK: f32 = 3.6;
/// This is the limit for a stroke over the cord that holds the bar, where the fundamental has a node. Saved
/// projects rely on such strokes being this quiet.
const PEAK_OVER_CORD: f32 = 0.3;
/// A stroke is over once an average bar would have fallen this many times 60 dB. The slowest bar has then
/// fallen 106 dB.
const TAIL_T60S: f32 = 2.1;

/// Returns the decay of an average bar's fundamental at `hz`, in nepers a second.
fn decay(hz: f32, patch: &GyilPatch, calibration: &Calibration) -> f32 {
    calibration.decay * (hz / REFERENCE_HZ).powf(calibration.decay_power) / (0.01 * patch.decay)
}

/// Returns the longest time that a bar which is tuned to `hz` can ring.
pub(super) fn ring_seconds(hz: f32, patch: &GyilPatch, calibration: &Calibration) -> f32 {
    TAIL_T60S * t60_from_rate(decay(hz, patch, calibration))
}

#[derive(Clone, Copy)]
pub(super) struct StruckMode {
    hz: f32,
    /// The mode has this amplitude after a unit impulse. It may be negative.
    pub amplitude: f32,
    /// The mode decays by this many nepers a second.
    pub decay: f32,
}

/// Returns the fundamental and the overtones of a bar of this `wood`, tuned to `hz`.
pub(super) fn struck_modes(
    hz: f32,
    wood: &Wood,
    patch: &GyilPatch,
    calibration: &Calibration,
) -> [StruckMode; MODES] {
    let fundamental_decay = wood.decay * decay(hz, patch, calibration);
    let overtone_db = calibration.overtone_level
        + calibration.overtone_slope * (hz.max(LONGEST_BAR_HZ) / REFERENCE_HZ).log2();
    std::array::from_fn(|index| {
        let ratio = wood.ratios[index];
        // This is the mode shape of a bar with free ends, except within a few per cent of the ends.
        let shape = ((index as f32 + 1.5) * PI * 0.01 * patch.position + FRAC_PI_4).cos();
        let octaves = (ratio * hz / calibration.overtone_centre).log2();
        let db =
            if index == 0 { 0.0 } else { overtone_db - calibration.overtone_falloff * octaves * octaves };
        StruckMode {
            hz: ratio * hz,
            amplitude: shape * wood.mode_gains[index] * gain_from_db(db),
            decay: fundamental_decay * ratio.powf(calibration.overtone_decay_power),
        }
    })
}

/// Returns the gain, up to 1, that holds a stroke's peak to [`HIGHEST_PEAK`]. It turns down the bass bars,
/// which are mostly overtones, and strokes of a hard mallet.
pub(super) fn levelling(modes: &[StruckMode; MODES], mallet_cutoff_hz: f32) -> f32 {
    let amplitude = |mode: &StruckMode| mode.amplitude.abs() / (1.0 + (mode.hz / mallet_cutoff_hz).powi(2));
    let allowed = lerp(PEAK_OVER_CORD, HIGHEST_PEAK, modes[0].amplitude.abs());
    (allowed / modes.iter().map(amplitude).sum::<f32>()).min(1.0)
}
