//! This module tells where a note stands in its part's melody. Both hands choose their figures by that place.
//!
//! It looks back over only a few notes, so a passage soon comes out the same wherever playback has started.

use super::clock::Clock;
use super::note::CHORD_SECONDS;
use crate::control::metre::Stress;
use crate::midi::MAX_7_BIT;

/// A melody remembers this many onsets. A chord counts as one onset.
const REMEMBERED_ONSETS: usize = 4;
/// After this many seconds with no new note, the melody starts afresh.
const LONGEST_GAP_SECONDS: f32 = 3.0;

/// A phrase starts after a note or a rest of at least this many seconds.
const SHORTEST_PHRASE_END_SECONDS: f32 = 0.65;
/// While the song plays, that gap must also last this many quarter notes: the first number before a note on a
/// beat, and the second before a note between the beats. So the short note of a dotted rhythm starts no
/// phrase.
const BEATS_BEFORE_A_BEAT: f32 = 1.4;
const BEATS_BEFORE_AN_OFF_BEAT: f32 = 1.9;
/// While the song gives no beats, the gap must last at least this many seconds.
const SHORTEST_FREE_PHRASE_END_SECONDS: f32 = 0.9;
/// The gap must also exceed the longest and the shortest of the remembered gaps by these ratios.
const PHRASE_END_OVER_LONGEST: f32 = 1.25;
const PHRASE_END_OVER_SHORTEST: f32 = 1.8;

/// Velocities that lie closer than this, one and a half MIDI steps, count as the same.
const SAME_VELOCITY: f32 = 1.5 / MAX_7_BIT;

/// An onset is the start of a note or of a chord.
#[derive(Clone, Copy)]
pub(super) struct Onset {
    pub sample: u64,
    /// The pitch is in MIDI keys. A chord has the pitch of its top note.
    pub pitch: f32,
    /// The velocity runs from 0 to 1.
    pub velocity: f32,
    /// This is the note's serial number, or `None` for a chord.
    pub single_note: Option<u64>,
    /// This is set if the note was reached by a slide, with no pluck.
    pub is_slid: bool,
}

/// Describes a note against its bar and the notes before it.
#[derive(Clone, Copy)]
pub(super) struct PlaceInMelody {
    /// This is the onset before the note, or `None` if the melody starts afresh.
    pub previous: Option<Onset>,
    /// This many seconds have passed since the previous onset. With no such onset, the gap is infinite.
    pub gap: f32,
    pub is_in_chord: bool,
    /// This says where in its bar the note lies. It is `None` unless the song plays.
    pub stress: Option<Stress>,
    /// This many seconds have passed since the phrase started. The first note of a phrase has 0.
    pub phrase_seconds: f32,
    /// This is set if the note is higher than all the remembered notes.
    pub is_peak: bool,
    /// This is set if there are remembered notes, and they all have this note's velocity.
    pub has_flat_velocity: bool,
}

impl PlaceInMelody {
    pub(super) fn starts_phrase(&self) -> bool {
        self.phrase_seconds == 0.0
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Melody {
    /// The latest onset comes first.
    onsets: [Option<Onset>; REMEMBERED_ONSETS],
    /// The present phrase started at this sample.
    phrase_start: u64,
}

impl Melody {
    /// Returns the place that a note would have if it came next.
    pub(super) fn place_of(&self, onset: &Onset, clock: &Clock) -> PlaceInMelody {
        let seconds_since = |sample: u64| onset.sample.saturating_sub(sample) as f32 / clock.sample_rate();
        let previous =
            self.onsets[0].filter(|previous| seconds_since(previous.sample) <= LONGEST_GAP_SECONDS);
        let gap = previous.map_or(f32::INFINITY, |previous| seconds_since(previous.sample));
        let earlier = || self.onsets.iter().flatten();
        let stress = clock.stress_at(onset.sample);
        let starts_phrase = previous.is_none() || self.ends_phrase(gap, stress, clock);
        PlaceInMelody {
            previous,
            gap,
            is_in_chord: onset.single_note.is_none() || gap <= CHORD_SECONDS,
            stress,
            phrase_seconds: if starts_phrase { 0.0 } else { seconds_since(self.phrase_start) },
            is_peak: previous.is_some() && earlier().all(|earlier| earlier.pitch < onset.pitch),
            has_flat_velocity: previous.is_some()
                && earlier().all(|earlier| (earlier.velocity - onset.velocity).abs() < SAME_VELOCITY),
        }
    }

    /// Returns whether a `gap` after the latest onset, in seconds, is long enough to end a phrase.
    fn ends_phrase(&self, gap: f32, next_stress: Option<Stress>, clock: &Clock) -> bool {
        let beat_seconds = clock.transport().beats_per_second().recip() as f32;
        let shortest = match next_stress {
            Some(Stress::OffBeat) => BEATS_BEFORE_AN_OFF_BEAT * beat_seconds,
            Some(_) => BEATS_BEFORE_A_BEAT * beat_seconds,
            None => SHORTEST_FREE_PHRASE_END_SECONDS,
        };
        let earlier_gaps = || {
            let samples = self.onsets.windows(2).filter_map(|pair| Some(pair[0]?.sample - pair[1]?.sample));
            samples.map(|samples| samples as f32 / clock.sample_rate())
        };
        gap >= shortest.max(SHORTEST_PHRASE_END_SECONDS)
            && earlier_gaps().all(|earlier| gap > PHRASE_END_OVER_LONGEST * earlier)
            && earlier_gaps().any(|earlier| gap >= PHRASE_END_OVER_SHORTEST * earlier)
    }

    /// Remembers a note at the `place` that [`Self::place_of`] gave it. A note of a chord joins the chord's
    /// onset.
    pub(super) fn add(&mut self, onset: Onset, place: &PlaceInMelody) {
        if place.gap <= CHORD_SECONDS
            && let Some(chord) = &mut self.onsets[0]
        {
            chord.pitch = chord.pitch.max(onset.pitch);
            chord.single_note = None;
            return;
        }
        if place.previous.is_none() {
            *self = Self::default();
        }
        if place.starts_phrase() {
            self.phrase_start = onset.sample;
        }
        self.onsets.rotate_right(1);
        self.onsets[0] = Some(onset);
    }
}
