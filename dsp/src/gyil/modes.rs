//! The modes of one struck bar: how strong each is, and how fast it dies.

use std::f32::consts::{FRAC_PI_4, PI};

use super::GyilPatch;
use super::calibration::{Calibration, USUAL_HZ};
use super::wood::{MODES, Wood};
use crate::blocks::units::{decay_rate, gain_from_db, lerp};

/// Under this pitch, in Hz, the overtones gain no more on the fundamental. More would leave a hard stroke no
/// headroom.
const LONGEST_BAR_HZ: f32 = 160.0;
/// The modes' amplitudes add up to at most this many times a plain fundamental's. A two-handed roll at full
/// velocity then peaks just under the limiter's -3 dBFS.
const HIGHEST_PEAK: f32 = 3.6;
/// This is the limit for a stroke over the cord, which has no fundamental. It keeps such strokes as quiet as
/// they were in the earlier releases.
const PEAK_OVER_CORD: f32 = 0.3;
/// A stroke is over once a usual bar would have fallen this many times 60 dB. The slowest has then fallen
/// 106 dB.
const TAIL_T60S: f32 = 2.1;

/// The decay of a usual bar's fundamental at `hz`, in nepers a second.
fn decay(hz: f32, patch: &GyilPatch, calibration: &Calibration) -> f32 {
    calibration.decay * (hz / USUAL_HZ).powf(calibration.decay_power) / (0.01 * patch.decay)
}

/// The longest that a bar which is struck at `hz` can ring.
pub(super) fn ring_seconds(hz: f32, patch: &GyilPatch, calibration: &Calibration) -> f32 {
    TAIL_T60S * decay_rate(decay(hz, patch, calibration))
}

#[derive(Clone, Copy)]
pub(super) struct StruckMode {
    hz: f32,
    /// Its amplitude after a unit impulse.
    pub amplitude: f32,
    /// It decays by this many nepers a second.
    pub decay: f32,
}

/// The fundamental and the overtones of a bar of this `wood`, tuned to `hz`.
pub(super) fn struck_modes(
    hz: f32,
    wood: &Wood,
    patch: &GyilPatch,
    calibration: &Calibration,
) -> [StruckMode; MODES] {
    let fundamental_decay = wood.decay * decay(hz, patch, calibration);
    let overtone_db =
        calibration.overtone_level + calibration.overtone_slope * (hz.max(LONGEST_BAR_HZ) / USUAL_HZ).log2();
    std::array::from_fn(|index| {
        let ratio = wood.ratios[index];
        // This is a free bar's shape, but for the last few per cent of its length.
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

/// The gain, up to 1, that holds a stroke's peak to [`HIGHEST_PEAK`]. It turns down the bass bars, which are
/// mostly overtones, and strokes of a hard mallet. `mallet_corner` is in Hz.
pub(super) fn levelling(modes: &[StruckMode; MODES], mallet_corner: f32) -> f32 {
    let amplitude = |mode: &StruckMode| mode.amplitude.abs() / (1.0 + (mode.hz / mallet_corner).powi(2));
    let allowed = lerp(PEAK_OVER_CORD, HIGHEST_PEAK, modes[0].amplitude.abs());
    (allowed / modes.iter().map(amplitude).sum::<f32>()).min(1.0)
}
