//! A value whose changes come out after a delay. It is for what is too large or changes too often to be a message.

use std::collections::VecDeque;

/// Times and delays are in samples.
pub(super) struct Delayed<T> {
    /// A change to this that is not made through [`Self::edit`] is not sent by itself.
    pub latest: T,
    /// Whether `latest` has been edited since it was last sent.
    is_edited: bool,
    /// Each version has the sample at which it was sent.
    waiting: VecDeque<(u64, T)>,
    capacity: usize,
}

impl<T: Copy + Default> Delayed<T> {
    /// At most `capacity` versions wait, which must be 2 or more. Edits that come faster than that allows are sent
    /// together, a little late.
    pub(super) fn prepare(capacity: usize) -> Self {
        Self { latest: T::default(), is_edited: false, waiting: VecDeque::with_capacity(capacity), capacity }
    }

    pub(super) fn edit(&mut self) -> &mut T {
        self.is_edited = true;
        &mut self.latest
    }

    pub(super) fn skip_to_latest(&mut self) -> &T {
        self.waiting.clear();
        self.is_edited = false;
        &self.latest
    }

    /// The sample from which an edit can be sent. `None` if there is no edit, or no room.
    fn next_send_time(&self, delay: u64) -> Option<u64> {
        let spacing = delay.div_ceil(self.capacity as u64 - 1);
        let earliest = self.waiting.back().map_or(0, |(sent, _)| sent + spacing);
        (self.is_edited && self.waiting.len() < self.capacity).then_some(earliest)
    }

    /// The sample at which [`Self::take_due`] next has something to do.
    pub(super) fn next_due(&self, delay: u64) -> Option<u64> {
        let arrival = self.waiting.front().map(|(sent, _)| sent + delay);
        arrival.into_iter().chain(self.next_send_time(delay)).min()
    }

    /// Sends an edit on its way, and returns the oldest version if that is due. Call until it returns `None`.
    pub(super) fn take_due(&mut self, now: u64, delay: u64) -> Option<T> {
        if self.next_send_time(delay).is_some_and(|earliest| earliest <= now) {
            self.waiting.push_back((now, self.latest));
            self.is_edited = false;
        }
        self.waiting.pop_front_if(|(sent, _)| *sent + delay <= now).map(|(_, value)| value)
    }
}
