//! What the audio thread shares with the window and the host, without a lock.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use atomic_float::AtomicF32;
use atomic_refcell::AtomicRefCell;
use nice_plug_egui::RepaintNotifier;
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_ui::link::{Latest, OutputMeter};

use crate::audio::inbox::Inbox;

/// In Hz, until a host gives one.
const USUAL_RATE: f32 = 48_000.0;
/// Earlier releases had so many numbered meters.
const NUMBERED_METERS: usize = 320;
/// A film's rate. Without a graphics card, the cost of a window is in proportion to it.
const FRAMES_A_SECOND: f32 = 24.0;

pub struct Meters {
    /// Only the views of earlier releases use these.
    pub(crate) numbered: [AtomicF32; NUMBERED_METERS],
    pub(crate) output: OutputMeter,
    is_open: AtomicBool,
    /// The samples since they were last published.
    age: AtomicU32,
    /// The host's, in Hz.
    sample_rate: AtomicF32,
    pub(crate) notifier: RepaintNotifier,
    /// Filled and emptied within one call on the audio thread.
    pub(crate) inbox: Arc<AtomicRefCell<Inbox>>,
}

impl Default for Meters {
    fn default() -> Self {
        Self {
            numbered: [const { AtomicF32::new(0.0) }; NUMBERED_METERS],
            output: OutputMeter::default(),
            is_open: false.into(),
            age: 0.into(),
            sample_rate: AtomicF32::new(USUAL_RATE),
            inbox: Arc::default(),
            notifier: RepaintNotifier::new(),
        }
    }
}

impl Meters {
    /// Takes a block of output, and returns whether an open window is due new values.
    pub fn are_due_after(&self, output: &[&mut [f32]]) -> bool {
        if self.is_open.load(Relaxed) {
            self.output.take_in(output);
        }
        self.count_block(output.first().map_or(0, |channel| channel.len() as u32))
    }

    /// Counts a block of so many `samples`, and returns whether an open window is due new values.
    pub(crate) fn count_block(&self, samples: u32) -> bool {
        if !self.is_open.load(Relaxed) {
            return false;
        }
        let seconds = (self.age.fetch_add(samples, Relaxed) + samples) as f32 / self.sample_rate();
        let is_due = seconds * FRAMES_A_SECOND >= 1.0;
        if is_due {
            self.age.store(0, Relaxed);
            self.notifier.request_repaint_with(self.output.end_frame(seconds));
        }
        is_due
    }

    /// Changes what a window shows, and has it repainted if that makes a difference. Safe on the audio thread.
    pub fn show<T: Copy + PartialEq>(&self, shown: &Latest<T>, update: impl FnOnce(&mut T)) {
        match shown.try_update(update) {
            Some(has_changed) => self.notifier.request_repaint_with(has_changed),
            // The window was in the way, so the next block is due too.
            None => self.age.store((self.sample_rate() / FRAMES_A_SECOND).ceil() as u32, Relaxed),
        }
    }

    /// The nearest rate to the host's that the sound is built for. The window says so if they differ. To
    /// refuse activation would be plainer, but hosts give the user no reason, and validators count it a fault.
    pub(crate) fn usable_rate(&self, sample_rate: f32) -> f32 {
        let usable = sample_rate.max(*SAMPLE_RATES.start()).min(*SAMPLE_RATES.end());
        self.sample_rate.store(sample_rate, Relaxed);
        self.notifier.request_repaint_with(usable != sample_rate);
        usable
    }

    pub(crate) fn sample_rate(&self) -> f32 {
        self.sample_rate.load(Relaxed)
    }

    pub(crate) fn unusable_rate(&self) -> Option<f32> {
        Some(self.sample_rate()).filter(|rate| !SAMPLE_RATES.contains(rate))
    }

    pub(crate) fn set_open(&self, is_open: bool) {
        self.is_open.store(is_open, Relaxed);
    }
}
