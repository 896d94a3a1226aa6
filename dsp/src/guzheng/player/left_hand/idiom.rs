//! What a guzheng player's left hand adds to plain notes, as far as Left Hand is turned up.

use crate::blocks::random::Random;
use crate::blocks::units::lerp;
use crate::guzheng::player::context::Context;
use crate::guzheng::player::note::{CHORD_SECONDS, Note, Role};
use crate::guzheng::{PRESSING_REACH, SAME_PITCH};

/// A note that is still held this many seconds after its pluck, at the earliest and the latest, grows a vibrato.
const VIBRATO_STARTS: [f32; 2] = [0.25, 0.45];
/// Its depth against Vibrato Depth, at the least and the most. A low Left Hand halves it.
const VIBRATO_DEPTHS: [f32; 2] = [0.7, 1.3];
/// The wound strings under this key are too heavy to shake.
const LOWEST_VIBRATO: f32 = 50.0;

/// A note outside the scale is plucked this fraction of the way from the string below, with the hand still on its
/// way down. It settles in about the 75 to 115 ms of a recorded press.
const PRESS_STILL_TO_GO: [f32; 2] = [0.35, 0.8];
const PRESS_SECONDS: f32 = 0.11;

/// At full Left Hand this fraction of the steps are slid: plucked at the last note's pitch, and pressed or let go
/// from there. A slide needs that note to have lasted, and takes a fraction of its length, within limits in seconds.
const SLID_STEPS: f32 = 0.3;
const SLOWEST_STEPS: std::ops::Range<f32> = 0.25..2.0;
const SLIDE_FRACTION: f32 = 0.45;
const LONGEST_SLIDE: f32 = 0.25;

const SEED: u64 = 8;

/// The last note of the melody.
#[derive(Clone, Copy)]
struct LastNote {
    pitch: f32,
    start: u64,
    was_slid: bool,
}

pub(super) struct Idiom {
    last_note: Option<LastNote>,
    random: Random,
}

impl Default for Idiom {
    fn default() -> Self {
        Self { last_note: None, random: Random::new(SEED) }
    }
}

impl Idiom {
    /// Call as a note is arranged. Every note draws the same chances, so turning Left Hand up only adds figures.
    pub(super) fn add_to(
        &mut self,
        note: &mut Note,
        others: &[Note],
        has_vibrato_switch: bool,
        context: &Context,
    ) {
        let Context { patch, clock, .. } = context;
        let tuning = &context.tuning.strings;
        let amount = 0.01 * patch.left_hand;
        let [shakes, start, depth, presses, reach, slides] = [(); 6].map(|()| self.random.unit());
        let last =
            self.last_note.replace(LastNote { pitch: note.pitch, start: clock.now(), was_slid: false });
        if note.press.is_controlled() || note.stroke.harmonic || has_vibrato_switch {
            return;
        }
        // Most players shake most long notes, so the chance rises fast at first.
        let is_likely = |draw: f32| draw < amount.sqrt();
        if is_likely(shakes) && note.pitch >= LOWEST_VIBRATO && note.role == Role::Plain {
            note.press.plan_vibrato(
                lerp(VIBRATO_STARTS[0], VIBRATO_STARTS[1], start),
                lerp(VIBRATO_DEPTHS[0], VIBRATO_DEPTHS[1], depth) * lerp(0.5, 1.0, amount),
            );
        }

        let pressed = note.pitch - tuning.string_pitch(tuning.string_below(note.pitch));
        let gap = last.map_or(f32::MAX, |last| clock.seconds_since(last.start));
        let is_alone = gap > CHORD_SECONDS && !others.iter().any(Note::is_undecided);
        let step = last.filter(|last| !last.was_slid).map_or(0.0, |last| last.pitch - note.pitch);
        let is_step = (SAME_PITCH..PRESSING_REACH + SAME_PITCH).contains(&step.abs());
        if is_alone && is_step && SLOWEST_STEPS.contains(&gap) && slides < amount * SLID_STEPS {
            note.press.arrive_from(step, (SLIDE_FRACTION * gap).min(LONGEST_SLIDE));
            self.last_note.iter_mut().for_each(|last| last.was_slid = true);
        } else if pressed > 0.5 && is_likely(presses) {
            note.press.arrive_from(
                -pressed * lerp(PRESS_STILL_TO_GO[0], PRESS_STILL_TO_GO[1], reach),
                PRESS_SECONDS,
            );
        }
    }
}
