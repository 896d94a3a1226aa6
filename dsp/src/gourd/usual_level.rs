//! The level of a track's usual loud strokes, which Auto Level follows.
//!
//! Playing is cut into short slots, each of which holds its loudest stroke. A passage is the last few seconds
//! of slots, and its level is their upper quartile, so that a stray bump does not count. The track's level is
//! that of its loudest passage. It falls only if the track stays softer than any passage that has been heard.

/// A slot starts with a stroke, and the first stroke after this time starts the next. So pauses take no
/// slots.
const MIN_SLOT_SECONDS: f32 = 0.4;
/// A slot counts as no more playing than this, however long the pause after it.
const MAX_SLOT_SECONDS: f32 = 2.0;
/// A passage has this many slots, which is about 8 s of playing.
const PASSAGE_SLOTS: usize = 16;
/// A quarter of the slots, about 2 s of playing, must reach a level for the passage to have that level.
const QUARTILES: usize = 4;
/// A passage must be this many times the track's level, 1 dB more, to raise it. Repeats then leave it alone.
const MIN_RISE: f32 = 1.12;
/// A passage is new if it is under this fraction, -3 dB, of the softest one that has been heard.
const NEW_PASSAGE_FRACTION: f32 = 0.7;
/// If passages are new for this long, the track has been turned down. With the time that a passage takes to
/// fill, that is about 45 s of playing, which outlasts most verses.
const TURNED_DOWN_SECONDS: f32 = 38.0;

/// The levels of the loudest and the softest passage that have been heard, as amplitudes.
#[derive(Clone, Copy)]
pub(super) struct HeardLevels {
    pub loudest: f32,
    pub softest: f32,
}

/// A run of passages that are all softer than any that was heard before them.
#[derive(Clone, Copy)]
struct SoftStretch {
    seconds: f32,
    mean: f32,
    loudest: f32,
    /// This is set if the stretch came straight after louder playing, with no stop of the transport between.
    follows_on: bool,
}

impl SoftStretch {
    fn add(&mut self, passage: f32, seconds: f32) {
        self.seconds += seconds;
        self.mean += (passage - self.mean) * seconds / self.seconds;
        self.loudest = self.loudest.max(passage);
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct UsualLevel {
    /// This is `None` until there has been a stroke.
    pub heard: Option<HeardLevels>,
    /// Each slot holds the amplitude of its loudest stroke. The newest comes first, and `slot_count` are
    /// filled.
    slots: [f32; PASSAGE_SLOTS],
    slot_count: usize,
    /// The newest slot has lasted this long.
    slot_seconds: f32,
    /// A stroke that is under way starts no slot, so that it does not count twice.
    is_in_stroke: bool,
    soft_stretch: Option<SoftStretch>,
    slots_since_stop: usize,
    /// While this is set, until the next stop, all that is heard is taken for one song.
    pub is_previewing: bool,
}

impl UsualLevel {
    /// Starts from the levels of a track that has been heard before.
    pub(super) fn recalled(heard: HeardLevels) -> Self {
        Self {
            heard: Some(heard),
            slots: [heard.softest; PASSAGE_SLOTS],
            slot_count: PASSAGE_SLOTS,
            slot_seconds: MIN_SLOT_SECONDS,
            ..Self::default()
        }
    }

    /// Advances by a tick of so many `seconds`. `stroke` is the amplitude of a note that is being struck.
    pub(super) fn step(&mut self, seconds: f32, stroke: Option<f32>) {
        self.slot_seconds = (self.slot_seconds + seconds).min(MAX_SLOT_SECONDS);
        let is_new_stroke = !self.is_in_stroke;
        self.is_in_stroke = stroke.is_some();
        let Some(stroke) = stroke else { return };
        if self.slot_count == 0 || (is_new_stroke && self.slot_seconds >= MIN_SLOT_SECONDS) {
            if self.slot_count == PASSAGE_SLOTS {
                self.take_passage();
            }
            self.slots.rotate_right(1);
            self.slots[0] = stroke;
            self.slot_count = (self.slot_count + 1).min(PASSAGE_SLOTS);
            self.slot_seconds = 0.0;
            self.slots_since_stop = self.slots_since_stop.saturating_add(1);
        }
        self.slots[0] = self.slots[0].max(stroke);
        // Until the first passage is whole, the level follows what there is of it.
        if self.slot_count < PASSAGE_SLOTS {
            let passage = self.passage();
            self.heard = Some(HeardLevels { loudest: passage, softest: passage });
        }
    }

    /// Takes a stop of the transport. If the playing had gone soft before it, that was the song's own ending.
    pub(super) fn stop(&mut self) {
        if let Some(heard) = &mut self.heard
            && let Some(stretch) = self.soft_stretch.take_if(|stretch| stretch.follows_on)
        {
            heard.softest = stretch.mean;
        }
        self.slots_since_stop = 0;
        self.is_previewing = false;
        // The next stroke starts a slot of its own.
        self.slot_seconds = self.slot_seconds.max(MIN_SLOT_SECONDS);
        self.is_in_stroke = false;
    }

    /// Returns the upper quartile of the filled slots. At least one must be filled.
    fn passage(&self) -> f32 {
        let mut slots = self.slots;
        let filled = &mut slots[..self.slot_count];
        filled.sort_unstable_by(|one, other| other.total_cmp(one));
        filled[(self.slot_count - 1) / QUARTILES]
    }

    /// Brings the heard levels up to date with a whole passage.
    fn take_passage(&mut self) {
        let passage = self.passage();
        let Some(heard) = &mut self.heard else { return };
        if passage > MIN_RISE * heard.loudest {
            heard.loudest = passage;
        }
        if passage < NEW_PASSAGE_FRACTION * heard.softest {
            let follows_on = self.slots_since_stop > PASSAGE_SLOTS;
            let empty = SoftStretch { seconds: 0.0, mean: passage, loudest: passage, follows_on };
            let stretch = self.soft_stretch.get_or_insert(empty);
            stretch.add(passage, self.slot_seconds);
            if stretch.seconds >= TURNED_DOWN_SECONDS && !self.is_previewing {
                *heard = HeardLevels { loudest: stretch.loudest, softest: stretch.mean };
                self.soft_stretch = None;
            }
        } else if let Some(stretch) = self.soft_stretch.take() {
            // The track has come back up, so the stretch was a soft section of the same song.
            heard.softest = stretch.mean;
        }
    }
}
