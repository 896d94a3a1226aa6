//! What an effect has learned of its track, on its way between the audio thread and the saved project.

use std::marker::PhantomData;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::AtomicF32;
use silkgourd_dsp::Effect;

use crate::{Extras, Fields, numbers};

/// The saved state keeps the numbers in this field.
const FIELD: &str = "learned";

/// A list of numbers that one thread writes while another reads it. The reader may get parts of two lists.
struct AtomicList {
    numbers: Box<[AtomicF32]>,
    count: AtomicUsize,
}

impl AtomicList {
    fn with_capacity(capacity: usize) -> Self {
        Self { numbers: (0..capacity).map(|_| AtomicF32::new(0.0)).collect(), count: 0.into() }
    }

    fn write(&self, numbers: impl Iterator<Item = f32>) {
        let mut count = 0;
        for (place, number) in self.numbers.iter().zip(numbers) {
            place.store(number, Relaxed);
            count += 1;
        }
        self.count.store(count, Release);
    }

    fn read(&self) -> impl Iterator<Item = f32> {
        self.numbers.iter().take(self.count.load(Acquire)).map(|number| number.load(Relaxed))
    }
}

pub struct Memory<E> {
    /// The audio thread writes this. One copy is almost the same as the next, so a mixture does no harm.
    latest: AtomicList,
    /// This comes from a saved state. The audio thread reads it again whenever the two counts below differ.
    loaded: AtomicList,
    loads_made: AtomicUsize,
    loads_recalled: AtomicUsize,
    effect: PhantomData<fn() -> E>,
}

impl<E: Effect> Default for Memory<E> {
    fn default() -> Self {
        Self {
            latest: AtomicList::with_capacity(E::MOST_LEARNED),
            loaded: AtomicList::with_capacity(E::MOST_LEARNED),
            loads_made: 0.into(),
            loads_recalled: 0.into(),
            effect: PhantomData,
        }
    }
}

impl<E: Effect> Memory<E> {
    /// Drops what has been learned. This works while the host sends no blocks, too.
    pub fn forget(&self) {
        self.replace(Vec::new());
    }

    fn replace(&self, learned: Vec<f32>) {
        self.loaded.write(learned.into_iter());
        self.loads_made.fetch_add(1, Release);
    }

    /// Returns what the effect knows, or will know as soon as it gets a block.
    pub(crate) fn current(&self) -> Vec<f32> {
        let has_recalled = self.loads_made.load(Acquire) == self.loads_recalled.load(Acquire);
        let list = if has_recalled { &self.latest } else { &self.loaded };
        list.read().collect()
    }

    /// Hands the effect what has been loaded since the last block, if anything. It is safe on the audio
    /// thread, as long as `scratch` has room for the most that can be learned.
    pub(crate) fn recall_if_loaded(&self, effect: &mut E, scratch: &mut Vec<f32>) {
        let loads_made = self.loads_made.load(Acquire);
        if loads_made != self.loads_recalled.load(Relaxed) {
            scratch.clear();
            scratch.extend(self.loaded.read());
            effect.recall(scratch);
            self.copy_for_saving(effect);
            self.loads_recalled.store(loads_made, Release);
        }
    }

    /// This is safe on the audio thread.
    pub(crate) fn copy_for_saving(&self, effect: &E) {
        self.latest.write(effect.learned());
    }
}

impl<E: Effect> Extras for Memory<E> {
    fn save(&self, fields: &mut Fields) {
        let learned = self.current();
        if !learned.is_empty() {
            fields.insert(FIELD.to_owned(), numbers::to_text(&learned));
        }
    }

    fn load(&self, fields: &Fields) {
        self.replace(fields.get(FIELD).and_then(|text| numbers::from_text(text)).unwrap_or_default());
    }
}
