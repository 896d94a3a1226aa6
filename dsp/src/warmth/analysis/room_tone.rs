//! Tells a room's own noise from the track, before the first sound and in pauses.

/// Room tone stays under this total power of a frame, which is a sound at -40 dBFS. That is a noisy
/// home recording, and 20 dB under a track at a usual level.
const LOUDEST_POWER: f32 = 4e-4;
/// The first sound of a track has at least this many times the power of the room tone before it, 10 dB more.
const FIRST_SOUND_RATIO: f32 = 10.0;
/// Room tone in a pause has less than this fraction of the track's power, -6 dB.
const PAUSE_FRACTION: f32 = 0.25;

/// Returns whether a frame is room tone in a pause. Both powers are sums over a spectrum.
pub(super) fn is_pause(frame_power: f32, average_power: f32) -> bool {
    frame_power < LOUDEST_POWER.min(PAUSE_FRACTION * average_power)
}

/// Watches for the first sound of a track.
pub(super) struct FirstSound {
    /// This is set once something louder than room tone has been heard.
    pub is_detected: bool,
}

impl FirstSound {
    /// Returns whether this frame is the first sound, so that all before it was room tone.
    pub(super) fn detect(&mut self, frame_power: f32, average_power: f32) -> bool {
        if self.is_detected {
            return false;
        }
        let is_first = frame_power > LOUDEST_POWER.max(FIRST_SOUND_RATIO * average_power);
        self.is_detected = is_first || average_power > LOUDEST_POWER;
        is_first
    }
}
