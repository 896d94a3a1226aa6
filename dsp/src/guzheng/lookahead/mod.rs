//! The lookahead delays all that the host sends, so that the player knows each note before it is due.

mod delayed;

use std::collections::VecDeque;

use super::take::Seed;
use super::transport::Transport;
use crate::Event;
use crate::control::tunings::Tunings;
use delayed::Delayed;

/// When more than this many messages wait, the oldest is played early.
const MESSAGE_CAPACITY: usize = 4096;
/// This many changes of the transport can wait, which is one a millisecond at the longest delay.
const TRANSPORT_CAPACITY: usize = 101;
/// Tunings are large, so fewer can wait: one every 7 ms at the longest delay.
const TUNINGS_CAPACITY: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Message {
    /// Carries an event. Only a note-on uses the seed.
    Event(Event, Seed),
    /// Carries a parameter's index and its new value.
    Setting(usize, f32),
    LiftHands,
}

pub(crate) struct Lookahead {
    /// Each message waits with the sample at which it arrived.
    waiting: VecDeque<(u64, Message)>,
    transport: Delayed<Transport>,
    tunings: Delayed<Tunings>,
    now: u64,
    sample_rate: f32,
    /// Everything waits for this many samples.
    pub delay: u64,
}

impl Lookahead {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        Self {
            waiting: VecDeque::with_capacity(MESSAGE_CAPACITY),
            transport: Delayed::prepare(TRANSPORT_CAPACITY),
            tunings: Delayed::prepare(TUNINGS_CAPACITY),
            now: 0,
            sample_rate,
            delay: 0,
        }
    }

    /// Drops all that waits, and the song's position. Returns the latest transport and tunings, which are now
    /// due.
    pub(crate) fn reset(&mut self) -> (Transport, &Tunings) {
        self.waiting.clear();
        self.transport.edit().forget_position();
        (*self.transport.skip_to_latest(), self.tunings.skip_to_latest())
    }

    /// Returns the samples that have passed since `prepare`. A reset does not restart the count.
    pub(crate) fn now(&self) -> u64 {
        self.now
    }

    /// Returns whether no message waits.
    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Queues a message. This never allocates, as long as [`Self::pop_due`] is drained after each push.
    pub(crate) fn push(&mut self, message: Message) {
        self.waiting.push_back((self.now, message));
    }

    pub(crate) fn pop_due(&mut self) -> Option<Message> {
        let is_full = self.waiting.len() == MESSAGE_CAPACITY;
        let due = self.waiting.pop_front_if(|(arrival, _)| is_full || *arrival + self.delay <= self.now);
        due.map(|(_, message)| message)
    }

    /// Returns the transport as it stands for a message that arrives now.
    pub(crate) fn latest_transport(&self) -> &Transport {
        &self.transport.latest
    }

    pub(crate) fn edit_transport(&mut self) -> &mut Transport {
        self.transport.edit()
    }

    pub(crate) fn edit_tunings(&mut self) -> &mut Tunings {
        self.tunings.edit()
    }

    pub(crate) fn due_transport(&mut self) -> Option<Transport> {
        self.transport.take_due(self.now, self.delay)
    }

    pub(crate) fn due_tunings(&mut self) -> Option<Tunings> {
        self.tunings.take_due(self.now, self.delay)
    }

    /// Returns the samples until something is next due, or `None` if nothing waits. Take all that is due
    /// first, or the answer is 0.
    pub(crate) fn samples_until_due(&self) -> Option<usize> {
        let message = self.waiting.front().map(|(arrival, _)| arrival + self.delay);
        let samples = [message, self.transport.next_due(self.delay), self.tunings.next_due(self.delay)];
        samples.into_iter().flatten().min().map(|due| due.saturating_sub(self.now) as usize)
    }

    pub(crate) fn advance(&mut self, samples: usize) {
        self.now += samples as u64;
        self.transport.latest.advance(samples, self.sample_rate);
    }
}
