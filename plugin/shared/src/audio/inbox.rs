//! Events that our entry points read from a host's block themselves, on their way to the instrument.
//!
//! nice-plug splits the block wherever a parameter changes, and each piece takes its own events from here.

use silkgourd_dsp::Event;

use crate::EVENT_CAPACITY;

/// An event and its sample in the host's block.
pub(crate) type Timed = (u32, Event);

pub(crate) struct Inbox {
    /// These are the latest block's events. Each has its number in the order of arrival, to keep the sort
    /// stable.
    arriving: Vec<(usize, Timed)>,
    /// The same events lie here, in the order of their samples, while they are repaired.
    sorted: Vec<Timed>,
    /// These are ready to be played.
    waiting: Vec<Timed>,
    /// This many of the waiting events have been played.
    taken: usize,
    /// This many of the block's samples have been rendered.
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
    /// Starts a block with the events that `read` delivers, in any order. They are sorted by sample, and
    /// `repair` may then change or remove some. Events left over from a block with no samples come first.
    pub(crate) fn receive(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut(u32, Event)),
        repair: impl FnOnce(&mut Vec<Timed>),
    ) {
        self.waiting.drain(..self.taken);
        self.taken = 0;
        for (sample, _) in &mut self.waiting {
            *sample = 0;
        }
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
        // If there are too many, the oldest are dropped, since a controller's last value is the one that
        // counts.
        self.waiting.drain(..(self.waiting.len() + self.sorted.len()).saturating_sub(EVENT_CAPACITY));
        self.waiting.append(&mut self.sorted);
    }

    /// Returns the events that wait, because their block had no samples.
    pub(crate) fn unplayed(&mut self) -> &mut [Timed] {
        &mut self.waiting[self.taken..]
    }

    /// Returns the events of the block's next `samples`. Their samples count from the start of that piece.
    pub(crate) fn take(&mut self, samples: usize) -> impl Iterator<Item = Timed> {
        let start = self.played;
        self.played = start.saturating_add(samples as u32);
        let left = &self.waiting[self.taken..];
        let due = &left[..left.partition_point(|&(sample, _)| sample < self.played)];
        self.taken += due.len();
        due.iter().map(move |&(sample, event)| (sample.saturating_sub(start), event))
    }
}
