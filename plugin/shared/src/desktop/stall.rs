//! Lets a window's meters fall when the host stops sending blocks.
//!
//! The audio thread moves the meters, so they would otherwise stand where the last block left them.

use std::time::Duration;

use egui::Context;

use crate::Meters;
use crate::audio::meters::FRAMES_A_SECOND;

/// Blocks have stopped if none has come for this long. A block of 8,192 samples at 22.05 kHz takes 0.37 s.
const STALL_SECONDS: f64 = 0.5;

#[derive(Default)]
pub(super) struct StallWatch {
    /// A block was last noticed at this time, in seconds. It is `None` while the readings are at rest.
    last_block: Option<f64>,
    /// The last frame was drawn at this time.
    last_frame: f64,
}

impl StallWatch {
    /// Call it before each frame. It calls `clear_meters` once each time that the blocks stop.
    pub(super) fn update(&mut self, context: &Context, meters: &Meters, clear_meters: impl FnOnce()) {
        let now = context.input(|input| input.time);
        let frame_seconds = now - self.last_frame;
        self.last_frame = now;
        let may_be_moving = meters.take_has_new_reading() || !meters.output.is_silent();
        if meters.take_has_had_block() {
            self.last_block = Some(now);
        }
        match self.last_block {
            Some(last_block) if now - last_block < STALL_SECONDS => {
                // A window that shows silence has nothing to watch, and is left to sleep.
                if may_be_moving {
                    context.request_repaint_after(Duration::from_secs_f64(STALL_SECONDS));
                }
            }
            _ => {
                if self.last_block.take().is_some() {
                    clear_meters();
                }
                if meters.output.end_frame(frame_seconds as f32) {
                    context.request_repaint_after(Duration::from_secs_f32(FRAMES_A_SECOND.recip()));
                }
            }
        }
    }
}
