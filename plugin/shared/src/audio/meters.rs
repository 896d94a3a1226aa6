//! Decides when the audio thread gives an open window new readings, and has the window repainted. It takes no
//! lock.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use nice_plug_egui::RepaintNotifier;
use silkgourd_ui::link::{Latest, OutputMeter};

use super::host_audio::HostAudio;
use crate::released::NumberedMeters;

/// This is a film's frame rate. Without a graphics card, the cost of a window is in proportion to it.
pub(crate) const FRAMES_A_SECOND: f32 = 24.0;

pub struct Meters {
    pub(crate) output: OutputMeter,
    pub(crate) notifier: RepaintNotifier,
    is_window_open: AtomicBool,
    samples_since_frame: AtomicU32,
    /// The audio thread sets this with each block, and the window clears it.
    has_had_block: AtomicBool,
    /// The same goes for each change of a reading.
    has_new_reading: AtomicBool,
    /// This gives the sample rate, to turn samples into seconds.
    pub(crate) host_audio: Arc<HostAudio>,
    /// Only the views of earlier releases use these.
    pub(crate) numbered: NumberedMeters,
}

impl Default for Meters {
    fn default() -> Self {
        Self::new(Arc::default())
    }
}

impl Meters {
    pub(crate) fn new(host_audio: Arc<HostAudio>) -> Self {
        Self {
            output: OutputMeter::default(),
            notifier: RepaintNotifier::new(),
            is_window_open: false.into(),
            samples_since_frame: 0.into(),
            has_had_block: false.into(),
            has_new_reading: false.into(),
            host_audio,
            numbered: NumberedMeters::default(),
        }
    }

    /// Takes a block of output, and returns whether an open window is due new readings.
    pub fn are_due_after(&self, output: &[&mut [f32]]) -> bool {
        if self.is_window_open.load(Relaxed) {
            self.output.measure(output);
        }
        self.count_block(output.first().map_or(0, |channel| channel.len() as u32))
    }

    /// Counts a block of so many `samples`, and returns whether an open window is due new readings.
    pub(crate) fn count_block(&self, samples: u32) -> bool {
        if !self.is_window_open.load(Relaxed) {
            return false;
        }
        self.has_had_block.store(true, Relaxed);
        let samples_since_frame = self.samples_since_frame.fetch_add(samples, Relaxed) + samples;
        let seconds = samples_since_frame as f32 / self.host_audio.sample_rate();
        let is_due = seconds * FRAMES_A_SECOND >= 1.0;
        if is_due {
            self.samples_since_frame.store(0, Relaxed);
            let has_moved = self.output.end_frame(seconds);
            self.notifier.request_repaint_with(has_moved);
        }
        is_due
    }

    /// Changes what a window shows, and has it repainted if that makes a difference. It is safe on the audio
    /// thread.
    pub fn show<T: Copy + PartialEq>(&self, shown: &Latest<T>, update: impl FnOnce(&mut T)) {
        match shown.try_update(update) {
            Some(has_changed) => {
                self.has_new_reading.fetch_or(has_changed, Relaxed);
                self.notifier.request_repaint_with(has_changed);
            }
            // The window was reading the value, so the next block is due too.
            None => {
                let frame_samples = (self.host_audio.sample_rate() / FRAMES_A_SECOND).ceil();
                self.samples_since_frame.store(frame_samples as u32, Relaxed);
            }
        }
    }

    /// Notes the host's sample rate. An open window is repainted if it has to say that the rate is unusable.
    pub(crate) fn set_sample_rate(&self, sample_rate: f32) {
        self.host_audio.set_sample_rate(sample_rate);
        self.notifier.request_repaint_with(!self.host_audio.is_rate_usable());
    }

    /// Returns whether a block has come since this was last called.
    pub(crate) fn take_has_had_block(&self) -> bool {
        self.has_had_block.swap(false, Relaxed)
    }

    /// Returns whether a reading has changed since this was last called.
    pub(crate) fn take_has_new_reading(&self) -> bool {
        self.has_new_reading.swap(false, Relaxed)
    }

    pub(crate) fn set_window_open(&self, is_open: bool) {
        self.is_window_open.store(is_open, Relaxed);
    }
}
