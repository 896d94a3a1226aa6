//! Where a note stands in its part's melody. Both hands choose their figures by this.
//!
//! It looks back over only a few notes, so a passage soon comes out the same wherever playback has started.

use super::clock::Clock;
use super::note::CHORD_SECONDS;
use crate::control::metre::Stress;
use crate::midi::MAX_7_BIT;

/// It remembers this many onsets. A chord is one.
const REMEMBERED: usize = 4;
/// After this many seconds with no new note, the melody starts afresh.
const LONGEST_GAP: f32 = 3.0;

/// A phrase starts after a note or a rest of at least this many seconds.
const SHORTEST_PHRASE_END: f32 = 0.65;
/// While the song plays, that must also be this many quarter notes before a note on a beat, and this many before one
/// between the beats. So the short note of a dotted rhythm starts none.
const BEATS_BEFORE_A_BEAT: f32 = 1.4;
const BEATS_BEFORE_AN_OFF_BEAT: f32 = 1.9;
/// With no beats to go by, it must be this many seconds.
const SHORTEST_FREE_PHRASE_END: f32 = 0.9;
/// It must also stand out from the gaps before it, by these ratios.
const PHRASE_END_OVER_LONGEST: f32 = 1.25;
const PHRASE_END_OVER_SHORTEST: f32 = 1.8;

/// Velocities that lie closer than this are the same. It is one and a half of MIDI's steps.
const SAME_VELOCITY: f32 = 1.5 / MAX_7_BIT;

/// A note, or a chord with the pitch of its top note.
#[derive(Clone, Copy)]
pub(super) struct Onset {
    pub sample: u64,
    /// In MIDI keys.
    pub pitch: f32,
    /// From 0 to 1.
    pub velocity: f32,
    /// This is the note's serial number, unless it is a chord.
    pub single_note: Option<u64>,
    pub is_slid: bool,
}

/// What the bar and the notes before it make of a note.
#[derive(Clone, Copy)]
pub(super) struct PlaceInMelody {
    /// The onset before it, unless the melody starts afresh.
    pub previous: Option<Onset>,
    /// The seconds since that onset, or infinity.
    pub gap: f32,
    pub is_in_chord: bool,
    /// This is `None` unless the song plays.
    pub stress: Option<Stress>,
    /// The seconds since its phrase started. The first note of a phrase has 0.
    pub phrase_seconds: f32,
    /// Whether it is higher than all the remembered notes.
    pub is_peak: bool,
    /// Whether there are notes before it, and they all have its velocity.
    pub has_flat_velocity: bool,
}

impl PlaceInMelody {
    pub(super) fn starts_phrase(&self) -> bool {
        self.phrase_seconds == 0.0
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Melody {
    /// The latest comes first.
    onsets: [Option<Onset>; REMEMBERED],
    /// The sample at which the present phrase started.
    phrase_start: u64,
}

impl Melody {
    /// The place that a note would have if it came next.
    pub(super) fn place_of(&self, onset: &Onset, clock: &Clock) -> PlaceInMelody {
        let seconds_since = |sample: u64| onset.sample.saturating_sub(sample) as f32 / clock.sample_rate();
        let previous = self.onsets[0].filter(|previous| seconds_since(previous.sample) <= LONGEST_GAP);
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

    /// Whether a `gap` of so many seconds after the latest onset is long enough to end a phrase.
    fn ends_phrase(&self, gap: f32, next_stress: Option<Stress>, clock: &Clock) -> bool {
        let beat_seconds = clock.transport().beats_per_second().recip() as f32;
        let shortest = match next_stress {
            Some(Stress::OffBeat) => BEATS_BEFORE_AN_OFF_BEAT * beat_seconds,
            Some(_) => BEATS_BEFORE_A_BEAT * beat_seconds,
            None => SHORTEST_FREE_PHRASE_END,
        };
        let earlier_gaps = || {
            let samples = self.onsets.windows(2).filter_map(|pair| Some(pair[0]?.sample - pair[1]?.sample));
            samples.map(|samples| samples as f32 / clock.sample_rate())
        };
        gap >= shortest.max(SHORTEST_PHRASE_END)
            && earlier_gaps().all(|earlier| gap > PHRASE_END_OVER_LONGEST * earlier)
            && earlier_gaps().any(|earlier| gap >= PHRASE_END_OVER_SHORTEST * earlier)
    }

    /// Remembers a note, which has this `place`.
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
