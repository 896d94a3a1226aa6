//! A [`Delayed`] value hands out its changes after a delay. It suits state that is too large, or changes too
//! often, to queue as a message.

use std::collections::VecDeque;

/// Times and delays are in samples.
pub(super) struct Delayed<T> {
    /// This is the value before the delay. A change that bypasses [`Self::edit`] is queued only with the next
    /// edit.
    pub latest: T,
    /// This is set if `latest` has been edited since it was last queued.
    is_edited: bool,
    /// Each version waits with the sample at which it was queued.
    waiting: VecDeque<(u64, T)>,
    capacity: usize,
}

impl<T: Copy + Default> Delayed<T> {
    /// Makes room for `capacity` waiting versions, which must be 2 or more. Edits that come faster than that
    /// allows are merged, and come out a little late.
    pub(super) fn prepare(capacity: usize) -> Self {
        Self { latest: T::default(), is_edited: false, waiting: VecDeque::with_capacity(capacity), capacity }
    }

    pub(super) fn edit(&mut self) -> &mut T {
        self.is_edited = true;
        &mut self.latest
    }

    /// Drops the waiting versions, and returns the latest value with no delay.
    pub(super) fn skip_to_latest(&mut self) -> &T {
        self.waiting.clear();
        self.is_edited = false;
        &self.latest
    }

    /// Returns the sample from which an edit can be queued, or `None` if there is no edit or no room.
    fn next_queue_time(&self, delay: u64) -> Option<u64> {
        let spacing = delay.div_ceil(self.capacity as u64 - 1);
        let earliest = self.waiting.back().map_or(0, |(queued_at, _)| queued_at + spacing);
        (self.is_edited && self.waiting.len() < self.capacity).then_some(earliest)
    }

    /// Returns the sample at which [`Self::take_due`] next has something to do.
    pub(super) fn next_due(&self, delay: u64) -> Option<u64> {
        let arrival = self.waiting.front().map(|(queued_at, _)| queued_at + delay);
        arrival.into_iter().chain(self.next_queue_time(delay)).min()
    }

    /// Queues the latest edit if it can, and returns the oldest version if that is due. Call this until it
    /// returns `None`.
    pub(super) fn take_due(&mut self, now: u64, delay: u64) -> Option<T> {
        if self.next_queue_time(delay).is_some_and(|earliest| earliest <= now) {
            self.waiting.push_back((now, self.latest));
            self.is_edited = false;
        }
        self.waiting.pop_front_if(|(queued_at, _)| *queued_at + delay <= now).map(|(_, value)| value)
    }
}
