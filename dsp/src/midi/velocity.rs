//! The Velocity Curve parameter suits an instrument to a keyboard that is too hard or too soft.

use crate::Event;

/// At the ends of the knob, velocity is raised to this power or its inverse. Velocity 64 then plays as 97 or
/// 23.
const STEEPEST_POWER: f32 = 2.5;

/// Bends a note-on's velocity by a `curve` from -100 to 100 %. Velocities of 0 and 1 stay as they are.
pub(crate) fn apply_curve(mut event: Event, curve: f32) -> Event {
    if let Event::NoteOn { velocity, .. } = &mut event {
        *velocity = velocity.powf(STEEPEST_POWER.powf(-0.01 * curve));
    }
    event
}
