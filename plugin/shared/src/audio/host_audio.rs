//! What a host has told a plugin about its audio: the sample rate, and the events of the block under way.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use atomic_refcell::AtomicRefCell;
use silkgourd_dsp::SAMPLE_RATES;

use super::inbox::Inbox;

/// This sample rate, in Hz, is assumed until a host gives one.
const USUAL_RATE: f32 = 48_000.0;

/// The CLAP and VST3 entry points share this with the sound, since nice-plug's wrapper stands between them.
pub(crate) struct HostAudio {
    /// The rate is in Hz.
    sample_rate: AtomicF32,
    /// It is filled and emptied within one call on the audio thread.
    pub inbox: AtomicRefCell<Inbox>,
}

impl Default for HostAudio {
    fn default() -> Self {
        Self { sample_rate: AtomicF32::new(USUAL_RATE), inbox: AtomicRefCell::default() }
    }
}

impl HostAudio {
    pub(crate) fn sample_rate(&self) -> f32 {
        self.sample_rate.load(Relaxed)
    }

    pub(crate) fn set_sample_rate(&self, sample_rate: f32) {
        self.sample_rate.store(sample_rate, Relaxed);
    }

    /// Returns whether the sound is built for the host's sample rate. If not, the window says so. To refuse
    /// activation would be plainer, but hosts give the user no reason, and validators count it as a fault.
    pub(crate) fn is_rate_usable(&self) -> bool {
        SAMPLE_RATES.contains(&self.sample_rate())
    }

    /// Returns the rate nearest to the host's that the sound is built for.
    pub(crate) fn nearest_usable_rate(&self) -> f32 {
        self.sample_rate().max(*SAMPLE_RATES.start()).min(*SAMPLE_RATES.end())
    }
}
