//! In a grace run, Right Hand sweeps a few strings into the first note of a phrase.
//!
//! In two scores, runs have 3 to 5 strings, 52 ms apart, and nine in ten go down. Here a run has only the
//! time that Lookahead gives, plus the little by which the note may be late. Without Lookahead there is time
//! for one grace note.

use std::ops::Range;

use super::glissando::{self, Neighbours, STRINGS_PER_OCTAVE};
use crate::guzheng::player::context::Context;
use crate::guzheng::player::melody::PlaceInMelody;
use crate::guzheng::player::note::Note;
use crate::guzheng::plucking::Stroke;
use crate::guzheng::strings::OPEN_STRINGS;
use crate::guzheng::take::{RandomStream, Seed};

/// At full Right Hand, this fraction of the phrases start with a grace run.
const CHANCE: f32 = 0.9;
/// This fraction of the runs go upward.
const UPWARD_CHANCE: f32 = 0.1;
/// The strings are plucked this many seconds apart, if there is time.
const GAP_SECONDS: Range<f32> = 0.05..0.055;
/// The hand takes at least this many seconds from one string to the next. So the longest Lookahead has time
/// for three strings.
const SHORTEST_GAP_SECONDS: f32 = 0.04;
/// The note itself may be this many seconds late. With the nail's 3 ms on the string, it sounds within 60 ms.
const MAX_DELAY_SECONDS: f32 = 0.055;
/// The hand waits this many seconds after a note has arrived in the lookahead, to see whether it is part of a
/// chord.
pub(super) const CHORD_WAIT_SECONDS: f32 = 0.01;
/// A grace note has this fraction of the melody's force, which is 2 dB less. A run divides that power among
/// its strings, since they ring on over the note.
const FORCE: f32 = 0.8;

#[derive(Clone, Copy)]
pub(super) struct GraceRun {
    strings: i32,
    /// The strings are plucked this many seconds apart.
    gap: f32,
    /// The run starts this many seconds before the note's written time.
    early_seconds: f32,
    wants_upward: bool,
}

impl GraceRun {
    /// Returns the run that leads into a plain note, if the hand makes one. The same arguments always give
    /// the same run, so the lookahead and the note itself agree on it.
    pub(super) fn choose(seed: Seed, place: &PlaceInMelody, context: &Context) -> Option<Self> {
        let mut random = seed.random(RandomStream::GraceRun);
        if !place.starts_phrase() || random.unit() >= 0.01 * context.patch.right_hand * CHANCE {
            return None;
        }
        let lookahead_seconds = (1e-3 * context.patch.lookahead - CHORD_WAIT_SECONDS).max(0.0);
        let available_seconds = lookahead_seconds + MAX_DELAY_SECONDS;
        let strings = (available_seconds / SHORTEST_GAP_SECONDS).floor();
        let gap = random.within(GAP_SECONDS).min(available_seconds / strings);
        let early_seconds = lookahead_seconds.min(strings * gap);
        let wants_upward = random.unit() < UPWARD_CHANCE;
        Some(Self { strings: strings as i32, gap, early_seconds, wants_upward })
    }

    /// Returns the seconds by which the note itself has to wait.
    pub(super) fn late_seconds(self) -> f32 {
        self.strings as f32 * self.gap - self.early_seconds
    }

    /// Returns the grace notes that lead into `note`, whose start must still be its written time. There are
    /// none if the instrument has too few strings both above and below the note.
    pub(super) fn notes(self, note: &Note, context: &Context) -> impl Iterator<Item = Note> {
        let tuning = &context.tuning.strings;
        let Neighbours { below, above } = glissando::neighbours(note.pitch, tuning);
        let lowest = STRINGS_PER_OCTAVE * context.patch.octave;
        let exists = |string: i32| (0..OPEN_STRINGS as i32).contains(&(string - lowest));
        let fits_above = exists(above) && exists(above + self.strings - 1);
        let fits_below = exists(below) && exists(below - self.strings + 1);
        let is_upward = fits_below && (self.wants_upward || !fits_above);
        let count = if fits_above || fits_below { self.strings } else { 0 };
        let first_sample = note.start.saturating_sub(context.clock.samples_in(self.early_seconds));
        (0..count).map(move |step| {
            let strings_to_go = count - 1 - step;
            let string = if is_upward { below - strings_to_go } else { above + strings_to_go };
            let force = FORCE / (count as f32).sqrt() * note.stroke.force;
            let seed = note.seed.with(1 + step as u64);
            let stroke = Stroke { force, noise: glissando::NOISE, seed, ..note.stroke };
            let start = first_sample + context.clock.samples_in(step as f32 * self.gap);
            note.passing(tuning.string_pitch(string), stroke, start)
        })
    }
}
