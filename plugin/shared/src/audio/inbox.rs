//! Events that are read from a host's block behind the framework's back, on their way to the instrument.
//!
//! The framework runs the instrument on that block in pieces, and each piece takes its own events from here.

use silkgourd_dsp::Event;

use crate::EVENT_CAPACITY;

/// An event and its sample in the host's block.
pub(crate) type Timed = (u32, Event);

pub(crate) struct Inbox {
    /// The latest block's events, each after its number in the order of arrival.
    arriving: Vec<(usize, Timed)>,
    sorted: Vec<Timed>,
    waiting: Vec<Timed>,
    /// How many of those have been played, and how many samples of the block.
    taken: usize,
    played: u32,
}

impl Default for Inbox {
    fn default() -> Self {
        Self {
            arriving: Vec::with_capacity(EVENT_CAPACITY),
            sorted: Vec::with_capacity(EVENT_CAPACITY),
            waiting: Vec::with_capacity(EVENT_CAPACITY),
            taken: 0,
            played: 0,
        }
    }
}

impl Inbox {
    /// Starts a block with the events that `read` delivers, in any order. They are sorted by sample, and `repair` may
    /// then change or remove some. Those that have not been played, because their block had no samples, come first.
    pub(crate) fn receive(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut(u32, Event)),
        repair: impl FnOnce(&mut Vec<Timed>),
    ) {
        self.waiting.drain(..std::mem::take(&mut self.taken));
        self.waiting.iter_mut().for_each(|(sample, _)| *sample = 0);
        self.played = 0;
        let arriving = &mut self.arriving;
        read(&mut |sample, event| {
            if arriving.len() < EVENT_CAPACITY {
                arriving.push((arriving.len(), (sample, event)));
            }
        });
        // The standard library's stable sort would allocate.
        arriving.sort_unstable_by_key(|&(number, (sample, _))| (sample, number));
        self.sorted.extend(arriving.drain(..).map(|(_, timed)| timed));
        repair(&mut self.sorted);
        // The oldest give way, since a controller's last value is the one that counts.
        self.waiting.drain(..(self.waiting.len() + self.sorted.len()).saturating_sub(EVENT_CAPACITY));
        self.waiting.append(&mut self.sorted);
    }

    /// The events that wait, because their block had no samples.
    pub(crate) fn unplayed(&mut self) -> &mut [Timed] {
        &mut self.waiting[self.taken..]
    }

    /// The events of the block's next `samples`, each with its sample among those.
    pub(crate) fn take(&mut self, samples: usize) -> impl Iterator<Item = Timed> {
        let start = self.played;
        self.played = start.saturating_add(samples as u32);
        let left = &self.waiting[self.taken..];
        let due = &left[..left.partition_point(|&(sample, _)| sample < self.played)];
        self.taken += due.len();
        due.iter().map(move |&(sample, event)| (sample.saturating_sub(start), event))
    }
}
