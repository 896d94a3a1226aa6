//! Measures the gourds' pressure and each stroke's own, for a display. It has no effect on the sound.
//!
//! A soft stroke hardly changes the highest pressure while louder notes ring. Strokes are therefore found in
//! the spectral flux, which is how much the semitone bank's amplitudes are rising. The constants were chosen
//! on recorded marimba strokes that were up to 26 dB apart and up to eight a second.

use super::notes::TrackedNote;
use super::semitones::Flux;
use crate::blocks::units::{SUBNORMAL_GUARD, lerp};
use crate::blocks::vector::{HALF, Lanes};

/// At a stroke the flux exceeds this many times its recent average, plus this fraction of the strongest note.
const ONSET_RATIO: f32 = 1.5;
const ONSET_FRACTION: f32 = 0.02;
/// The recent average has this time constant.
const AVERAGING_SECONDS: f32 = 0.02;
/// Onsets that are closer together than this are one stroke.
const MIN_GAP_SECONDS: f32 = 0.08;
/// A stroke's pressure is measured for this long, which is the time that a marimba's resonator takes to
/// speak.
const STROKE_SECONDS: f32 = 0.15;

#[derive(Default)]
pub(super) struct StrokeMeter {
    /// The public fields mean the same as in [`super::GourdReadout`].
    pub pressure: f32,
    pub has_new_stroke: bool,
    pub stroke_pressure: f32,
    average_flux: f32,
    /// The latest stroke is measured for this much longer.
    stroke_seconds_left: f32,
}

impl StrokeMeter {
    /// Takes a tick of so many `seconds`, in which each gourd has reached one of these `pressures`.
    #[inline(always)]
    pub(super) fn step(&mut self, seconds: f32, flux: Flux, notes: &[TrackedNote; HALF], pressures: &Lanes) {
        self.stroke_seconds_left = (self.stroke_seconds_left - seconds).max(0.0);
        let is_onset = flux.rise > ONSET_RATIO * self.average_flux + ONSET_FRACTION * flux.strongest;
        self.average_flux = lerp(self.average_flux, flux.rise + SUBNORMAL_GUARD, seconds / AVERAGING_SECONDS);
        if is_onset && self.stroke_seconds_left < STROKE_SECONDS - MIN_GAP_SECONDS {
            self.has_new_stroke = true;
            self.stroke_pressure = 0.0;
            self.stroke_seconds_left = STROKE_SECONDS;
        }
        for (index, note) in notes.iter().enumerate() {
            let pressure = pressures[index].max(pressures[HALF + index]);
            self.pressure = self.pressure.max(pressure);
            if note.is_struck && self.stroke_seconds_left > 0.0 {
                self.stroke_pressure = self.stroke_pressure.max(pressure);
            }
        }
    }
}
