//! Conversions between the units of settings (keys, dB, seconds) and those of the arithmetic.

/// There are this many nepers in 60 dB. It is the natural logarithm of 1000.
const NEPERS_IN_60_DB: f32 = 6.907_755;

/// This constant is added inside feedback loops, so that a decaying state never turns subnormal, which is
/// slow. It lies at -300 dB, and its square is still a normal `f32`.
pub(crate) const SUBNORMAL_GUARD: f32 = 1e-15;

/// [`approach`] lands on its target from this distance, in the value's own unit. The size was chosen, not
/// measured.
const SNAP_DISTANCE: f32 = 1e-3;

/// Returns the frequency of a pitch given in MIDI keys, where 69 is 440 Hz.
pub(crate) fn hz_from_pitch(pitch: f32) -> f32 {
    440.0 * ratio_from_semitones(pitch - 69.0)
}

pub(crate) fn pitch_from_hz(hz: f32) -> f32 {
    69.0 + 12.0 * (hz / 440.0).log2()
}

pub(crate) fn ratio_from_semitones(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}

pub(crate) fn gain_from_db(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 20.0)).exp()
}

pub(crate) fn db_from_gain(gain: f32) -> f32 {
    20.0 * gain.log10()
}

/// Converts the seconds taken to fall 60 dB into nepers a second.
pub(crate) fn decay_rate(t60: f32) -> f32 {
    NEPERS_IN_60_DB / t60
}

/// Converts nepers a second into the seconds taken to fall 60 dB.
pub(crate) fn t60_from_rate(decay_rate: f32) -> f32 {
    NEPERS_IN_60_DB / decay_rate
}

/// Returns the fraction of the remaining distance that a one-pole smoother covers in one step.
pub(crate) fn smoothing_coefficient(step_seconds: f32, time_constant: f32) -> f32 {
    -(-step_seconds / time_constant).exp_m1()
}

pub(crate) fn lerp(from: f32, to: f32, fraction: f32) -> f32 {
    from + (to - from) * fraction
}

/// Moves `value` by `fraction` of the way to `target`. Within [`SNAP_DISTANCE`] it returns the target, so
/// that repeated calls do arrive.
pub(crate) fn approach(value: f32, target: f32, fraction: f32) -> f32 {
    if (target - value).abs() < SNAP_DISTANCE { target } else { lerp(value, target, fraction) }
}

/// Returns the smoothstep of `x`, which rises from 0 to 1 as `x` does, and is flat at both ends and beyond
/// them.
pub(crate) fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Returns constant-power left and right gains for a position from -1 (left) to 1 (right). Both gains are 1
/// in the centre.
pub(crate) fn pan_gains(position: f32) -> [f32; 2] {
    let angle = (position.clamp(-1.0, 1.0) + 1.0) * std::f32::consts::FRAC_PI_4;
    [angle.cos(), angle.sin()].map(|gain| gain * std::f32::consts::SQRT_2)
}
