//! What an effect has learned of its track, on its way between the audio thread and the saved project.

use std::marker::PhantomData;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::AtomicF32;
use silkgourd_dsp::Effect;

use crate::{Extras, Fields, numbers};

const FIELD: &str = "learned";

/// Numbers that one thread writes while another reads them, and may get parts of two lists.
struct Shared {
    numbers: Box<[AtomicF32]>,
    count: AtomicUsize,
}

impl Shared {
    fn write(&self, numbers: impl Iterator<Item = f32>) {
        let written = self.numbers.iter().zip(numbers).map(|(kept, number)| kept.store(number, Relaxed));
        self.count.store(written.count(), Release);
    }

    fn read(&self) -> impl Iterator<Item = f32> {
        self.numbers.iter().take(self.count.load(Acquire)).map(|number| number.load(Relaxed))
    }
}

pub struct Memory<E> {
    /// From the audio thread. One copy is all but the same as the next.
    latest: Shared,
    /// For the audio thread, which takes it again whenever more have been given than it has taken.
    loaded: Shared,
    given: AtomicUsize,
    taken: AtomicUsize,
    effect: PhantomData<fn() -> E>,
}

impl<E: Effect> Default for Memory<E> {
    fn default() -> Self {
        let [latest, loaded] = [(); 2].map(|()| Shared {
            numbers: (0..E::MOST_LEARNED).map(|_| AtomicF32::new(0.0)).collect(),
            count: 0.into(),
        });
        Self { latest, loaded, given: 0.into(), taken: 0.into(), effect: PhantomData }
    }
}

impl<E: Effect> Memory<E> {
    /// Also while the host is not processing.
    pub fn forget(&self) {
        self.give(Vec::new());
    }

    fn give(&self, learned: Vec<f32>) {
        self.loaded.write(learned.into_iter());
        self.given.fetch_add(1, Release);
    }

    pub(crate) fn current(&self) -> Vec<f32> {
        let is_taken = self.given.load(Acquire) == self.taken.load(Acquire);
        if is_taken { &self.latest } else { &self.loaded }.read().collect()
    }

    /// Hands over what has been loaded, by way of a `scratch` with room for the most that can be learned. Safe on
    /// the audio thread.
    pub(crate) fn pass_on(&self, effect: &mut E, scratch: &mut Vec<f32>) {
        let given = self.given.load(Acquire);
        if given != self.taken.load(Relaxed) {
            scratch.clear();
            scratch.extend(self.loaded.read());
            effect.recall(scratch);
            self.keep(effect);
            self.taken.store(given, Release);
        }
    }

    /// Safe on the audio thread.
    pub(crate) fn keep(&self, effect: &E) {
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
        self.give(fields.get(FIELD).and_then(|text| numbers::from_text(text)).unwrap_or_default());
    }
}
