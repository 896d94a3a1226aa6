//! A bounded queue that the audio thread never waits for.
//!
//! A lock-free queue may spin while its writer is preempted. This one is simply closed for that time, and the audio
//! thread comes back in the next block.

use std::collections::VecDeque;

use atomic_refcell::{AtomicRefCell, AtomicRefMut};

pub struct Mailbox<T> {
    letters: AtomicRefCell<VecDeque<T>>,
    capacity: usize,
}

impl<T> Mailbox<T> {
    pub fn new(capacity: usize) -> Self {
        Self { letters: AtomicRefCell::new(VecDeque::with_capacity(capacity)), capacity }
    }

    fn wait(&self) -> AtomicRefMut<'_, VecDeque<T>> {
        loop {
            match self.letters.try_borrow_mut() {
                Ok(letters) => return letters,
                Err(_) => std::thread::yield_now(),
            }
        }
    }

    /// If it is full, the oldest letter gives way. Not for the audio thread.
    pub fn post(&self, letter: T) {
        let mut letters = self.wait();
        if letters.len() == self.capacity {
            letters.pop_front();
        }
        letters.push_back(letter);
    }

    /// Not for the audio thread.
    pub fn clear(&self) {
        self.wait().clear();
    }

    /// The oldest letter, unless another thread is at the box. Safe on the audio thread.
    pub fn take(&self) -> Option<T> {
        self.letters.try_borrow_mut().ok()?.pop_front()
    }

    /// The letters in order, and no more than it holds at once. Safe on the audio thread.
    pub fn take_all(&self) -> impl Iterator<Item = T> {
        std::iter::from_fn(|| self.take()).take(self.capacity)
    }

    /// Calls `write`, and posts its letter, only if that is sure to succeed. Safe on the audio thread.
    pub fn offer(&self, write: impl FnOnce() -> Option<T>) {
        if let Ok(mut letters) = self.letters.try_borrow_mut()
            && letters.len() < self.capacity
        {
            letters.extend(write());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stalled_writer_holds_nobody_up_and_loses_nothing_but_the_oldest() {
        let mailbox = Mailbox::new(2);
        (1..=3).for_each(|letter| mailbox.post(letter));
        let stalled = mailbox.wait();
        assert_eq!(mailbox.take(), None);
        mailbox.offer(|| panic!("the box is closed"));
        drop(stalled);
        mailbox.offer(|| panic!("the box is full"));
        assert_eq!(Vec::from_iter(mailbox.take_all()), [2, 3]);
    }
}
