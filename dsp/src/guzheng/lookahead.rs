//! Holds back all that the host sends, so that the player knows each note before it is due.

use std::collections::VecDeque;

use crate::Event;

/// When more than this wait, the oldest is played early.
const CAPACITY: usize = 4096;

#[derive(Clone, Copy)]
pub(crate) enum Message {
    Event(Event),
    /// A parameter's index and its new value.
    Setting(usize, f32),
    LiftHands,
}

pub(crate) struct Lookahead {
    /// Each with the sample at which it arrived.
    waiting: VecDeque<(u64, Message)>,
    now: u64,
    /// In samples.
    pub delay: u64,
}

impl Lookahead {
    pub(crate) fn prepare() -> Self {
        Self { waiting: VecDeque::with_capacity(CAPACITY), now: 0, delay: 0 }
    }

    pub(crate) fn reset(&mut self) {
        self.waiting.clear();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// There is room as long as [`Self::pop_due`] is drained after each push.
    pub(crate) fn push(&mut self, message: Message) {
        self.waiting.push_back((self.now, message));
    }

    pub(crate) fn pop_due(&mut self) -> Option<Message> {
        let is_due = self.samples_until_due()? == 0 || self.waiting.len() == CAPACITY;
        self.waiting.pop_front_if(|_| is_due).map(|(_, message)| message)
    }

    pub(crate) fn samples_until_due(&self) -> Option<usize> {
        self.waiting.front().map(|(arrival, _)| (arrival + self.delay).saturating_sub(self.now) as usize)
    }

    pub(crate) fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
    }
}
