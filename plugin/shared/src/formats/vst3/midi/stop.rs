//! Knows when the transport has just stopped.
//!
//! Some hosts then write 0 to the wheel's hidden parameter, which is the very bottom of its range. At any
//! other time that value is the player's.

use vst3::Steinberg::Vst::ProcessContext;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::kPlaying;

/// A host's zeros come within this many seconds of its stop. Zeros that come before the stop need no
/// repair, since a stop centres every wheel.
const SECONDS_AFTER_STOP: f64 = 0.25;

#[derive(Default)]
pub(crate) struct RecentStop {
    was_playing: bool,
    seconds_left: f64,
}

impl RecentStop {
    /// Counts a block of so many `samples`, and returns whether it starts just after a stop. A block with no
    /// `context` says nothing of the transport.
    pub(crate) fn update(&mut self, context: Option<&ProcessContext>, samples: i32) -> bool {
        let Some(context) = context else { return self.seconds_left > 0.0 };
        let is_playing = i64::from(context.state) & i64::from(kPlaying) != 0;
        if is_playing {
            self.seconds_left = 0.0;
        } else if self.was_playing {
            self.seconds_left = SECONDS_AFTER_STOP;
        }
        self.was_playing = is_playing;
        let is_recent = self.seconds_left > 0.0;
        self.seconds_left -= f64::from(samples) / context.sampleRate;
        is_recent
    }
}
