//! What the audio thread shows a window, through atomics alone.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use atomic_float::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use silkgourd_dsp::SAMPLE_RATES;

const MOST_METERS: usize = 256;
const FRAMES_A_SECOND: f32 = 40.0;

pub struct Meters {
    values: [AtomicF32; MOST_METERS],
    is_open: AtomicBool,
    /// The samples since they were last published.
    age: AtomicU32,
    /// The host's sample rate if nothing here is built for it, else 0.
    unusable_rate: AtomicF32,
    pub(crate) notifier: RepaintNotifier,
}

impl Default for Meters {
    fn default() -> Self {
        Self {
            values: [const { AtomicF32::new(0.0) }; MOST_METERS],
            is_open: false.into(),
            age: 0.into(),
            unusable_rate: AtomicF32::new(0.0),
            notifier: RepaintNotifier::new(),
        }
    }
}

impl Meters {
    /// Counts a block of `samples`, and returns whether an open window is due new values.
    pub fn are_due(&self, samples: usize, sample_rate: f32) -> bool {
        self.is_open.load(Relaxed)
            && (self.age.fetch_add(samples as u32, Relaxed) as f32 + samples as f32) * FRAMES_A_SECOND
                >= sample_rate
    }

    /// Sets the meters from the `first` on. The window repaints only if one has changed.
    pub fn publish(&self, first: usize, values: impl IntoIterator<Item = f32>) {
        self.age.store(0, Relaxed);
        for (meter, value) in self.values.iter().skip(first).zip(values) {
            self.notifier.request_repaint_with(meter.swap(value, Relaxed).to_bits() != value.to_bits());
        }
    }

    pub fn get<const N: usize>(&self, first: usize) -> [f32; N] {
        std::array::from_fn(|index| self.values.get(first + index).map_or(0.0, |meter| meter.load(Relaxed)))
    }

    /// The nearest rate to the host's that the sound is built for. The window says so if they differ. To
    /// refuse activation would be plainer, but hosts give the user no reason, and validators count it a fault.
    pub(crate) fn usable_rate(&self, sample_rate: f32) -> f32 {
        let usable = sample_rate.max(*SAMPLE_RATES.start()).min(*SAMPLE_RATES.end());
        self.unusable_rate.store(if usable == sample_rate { 0.0 } else { sample_rate }, Relaxed);
        self.notifier.request_repaint_with(usable != sample_rate);
        usable
    }

    pub(crate) fn unusable_rate(&self) -> Option<f32> {
        Some(self.unusable_rate.load(Relaxed)).filter(|&rate| rate != 0.0)
    }

    pub(crate) fn set_open(&self, is_open: bool) {
        self.is_open.store(is_open, Relaxed);
    }
}
