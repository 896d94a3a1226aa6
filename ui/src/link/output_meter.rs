//! The level that leaves a plugin, for its window.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;

/// Below this level in dBFS the meter is empty, and the window need not be repainted.
pub(crate) const FLOOR_DB: f32 = -60.0;
/// The meter falls about as fast as a DAW's own peak meters do.
const FALL_DB_A_SECOND: f32 = 25.0;

/// A stereo peak meter. The audio thread writes the levels, and while no blocks come the window does.
pub struct OutputMeter {
    /// These are each channel's highest absolute sample since the last frame.
    peaks: [AtomicF32; 2],
    levels_db: [AtomicF32; 2],
    /// This is set when a sample passes full scale. The window clears it.
    pub(crate) has_clipped: AtomicBool,
}

impl Default for OutputMeter {
    fn default() -> Self {
        Self {
            peaks: Default::default(),
            levels_db: [FLOOR_DB; 2].map(AtomicF32::new),
            has_clipped: false.into(),
        }
    }
}

impl OutputMeter {
    /// Measures a block's peaks. A mono signal shows on both of the meter's bars.
    pub fn measure(&self, channels: &[&mut [f32]]) {
        for (peak, samples) in self.peaks.iter().zip(channels.iter().cycle()) {
            let highest = samples.iter().fold(peak.load(Relaxed), |peak, sample| sample.abs().max(peak));
            peak.store(highest, Relaxed);
        }
    }

    /// Ends a frame of this many seconds. Returns whether there is anything new to draw.
    pub fn end_frame(&self, seconds: f32) -> bool {
        let mut has_moved = false;
        for (peak, level) in self.peaks.iter().zip(&self.levels_db) {
            let peak = peak.swap(0.0, Relaxed);
            let last = level.load(Relaxed);
            // The upper limit keeps a huge or infinite peak from holding the meter up for long.
            let peak_db = (20.0 * peak.log10()).min(-FLOOR_DB);
            let now = peak_db.max(last - FALL_DB_A_SECOND * seconds).max(FLOOR_DB);
            level.store(now, Relaxed);
            self.has_clipped.fetch_or(peak > 1.0, Relaxed);
            has_moved |= now != last;
        }
        has_moved
    }

    pub fn is_silent(&self) -> bool {
        self.levels_db() == [FLOOR_DB; 2]
    }

    pub(crate) fn levels_db(&self) -> [f32; 2] {
        self.levels_db.each_ref().map(|level| level.load(Relaxed))
    }
}
