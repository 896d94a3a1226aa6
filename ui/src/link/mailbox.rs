//! A bounded queue that the audio thread never waits for.
//!
//! A lock-free queue may spin while its writer is preempted. With this queue, the audio thread's call fails
//! at once during that time, and it tries again in the next block.

use std::collections::VecDeque;

use atomic_refcell::{AtomicRefCell, AtomicRefMut};

pub struct Mailbox<T> {
    messages: AtomicRefCell<VecDeque<T>>,
    capacity: usize,
}

impl<T> Mailbox<T> {
    pub fn new(capacity: usize) -> Self {
        Self { messages: AtomicRefCell::new(VecDeque::with_capacity(capacity)), capacity }
    }

    /// Borrows the queue, and yields for as long as another thread is using it.
    fn borrow_blocking(&self) -> AtomicRefMut<'_, VecDeque<T>> {
        loop {
            match self.messages.try_borrow_mut() {
                Ok(messages) => return messages,
                Err(_) => std::thread::yield_now(),
            }
        }
    }

    /// Adds a message, and drops the oldest if the queue is full. This may wait, so the audio thread must not
    /// call it.
    pub fn post(&self, message: T) {
        let mut messages = self.borrow_blocking();
        if messages.len() == self.capacity {
            messages.pop_front();
        }
        messages.push_back(message);
    }

    /// Drops all messages. This may wait, so the audio thread must not call it.
    pub fn clear(&self) {
        self.borrow_blocking().clear();
    }

    /// Takes the oldest message, unless another thread is using the queue. The audio thread may call this.
    pub fn take(&self) -> Option<T> {
        self.messages.try_borrow_mut().ok()?.pop_front()
    }

    /// Takes the messages in order. It stops after the queue's capacity, so that a busy writer cannot keep
    /// it going. The audio thread may call this.
    pub fn take_all(&self) -> impl Iterator<Item = T> {
        std::iter::from_fn(|| self.take()).take(self.capacity)
    }

    /// Calls `write` and adds the message that it returns, but only if the queue is free and has room. The
    /// audio thread may call this.
    pub fn offer(&self, write: impl FnOnce() -> Option<T>) {
        if let Ok(mut messages) = self.messages.try_borrow_mut()
            && messages.len() < self.capacity
        {
            messages.extend(write());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stalled_writer_holds_nobody_up_and_loses_nothing_but_the_oldest() {
        let mailbox = Mailbox::new(2);
        for message in 1..=3 {
            mailbox.post(message);
        }
        let stalled = mailbox.borrow_blocking();
        assert_eq!(mailbox.take(), None);
        mailbox.offer(|| panic!("the queue is in use"));
        drop(stalled);
        mailbox.offer(|| panic!("the queue is full"));
        assert_eq!(Vec::from_iter(mailbox.take_all()), [2, 3]);
    }
}
