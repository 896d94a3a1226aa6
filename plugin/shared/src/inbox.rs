//! Events on their way from a VST3 block to the instrument, which the framework runs on that block in pieces.

use silkgourd_dsp::Event;

use super::repair::repair;
use super::wheels::Wheels;
use crate::EVENT_CAPACITY;

/// Each event has its sample in the host's block.
pub(crate) struct Inbox {
    /// The latest block's, while they are put in order.
    arriving: Vec<(u32, Event)>,
    waiting: Vec<(u32, Event)>,
    /// How many of those have been played, and how many samples of the block.
    taken: usize,
    played: u32,
    wheels: Wheels,
}

impl Default for Inbox {
    fn default() -> Self {
        let [arriving, waiting] = [(); 2].map(|()| Vec::with_capacity(EVENT_CAPACITY));
        Self { arriving, waiting, taken: 0, played: 0, wheels: Wheels::default() }
    }
}

impl Inbox {
    /// Starts a block with the events that `read` delivers, in any order. Those that have not been played,
    /// because their block had no samples, come before them.
    pub(super) fn receive(&mut self, read: impl FnOnce(&mut dyn FnMut(u32, Event))) {
        self.waiting.drain(..std::mem::take(&mut self.taken));
        self.waiting.iter_mut().for_each(|(sample, _)| *sample = 0);
        self.played = 0;
        let arriving = &mut self.arriving;
        read(&mut |sample, event| {
            if arriving.len() < EVENT_CAPACITY {
                arriving.insert(arriving.partition_point(|&(other, _)| other <= sample), (sample, event));
            }
        });
        repair(arriving);
        self.wheels.centre_jumps(arriving);
        // The oldest give way, since a controller's last value is the one that counts.
        self.waiting.drain(..(self.waiting.len() + arriving.len()).saturating_sub(EVENT_CAPACITY));
        self.waiting.append(arriving);
    }

    /// The events of the block's next `samples`, each with its sample among those.
    pub(crate) fn take(&mut self, samples: usize) -> impl Iterator<Item = (u32, Event)> {
        let (start, left) = (self.played, &self.waiting[self.taken..]);
        self.played = start.saturating_add(samples as u32);
        let due = &left[..left.partition_point(|&(sample, _)| sample < self.played)];
        self.taken += due.len();
        due.iter().map(move |&(sample, event)| (sample.saturating_sub(start), event))
    }
}
