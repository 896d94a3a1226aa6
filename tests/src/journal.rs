//! What a plugin has told its host, and the rules that it broke in doing so.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

/// One edit of a parameter, from its beginning to its end.
#[derive(Clone, Debug, PartialEq)]
pub struct Gesture {
    pub id: u32,
    pub values: Vec<f64>,
}

#[derive(Default)]
pub struct Journal {
    /// These gestures have ended.
    pub gestures: Vec<Gesture>,
    /// This one has begun, and not ended.
    pub in_hand: Option<Gesture>,
    /// This is set once the plugin has said that the project needs saving.
    pub is_dirty: bool,
    pub latency_changes: usize,
    /// While this is set, the host turns down a new size for the window.
    pub refuses_sizes: bool,
    /// This many requests for a size have been turned down.
    pub refused_sizes: usize,
    /// Each of these says how the plugin broke a rule.
    pub faults: Vec<String>,
    /// The host has agreed to this size, and has yet to give it to its frame.
    pub(crate) agreed_size: Option<[u32; 2]>,
}

impl Journal {
    pub(crate) fn begin(&mut self, id: u32) {
        if let Some(open) = self.in_hand.replace(Gesture { id, values: Vec::new() }) {
            self.faults.push(format!("a gesture on {id} began inside one on {}", open.id));
        }
    }

    pub(crate) fn set(&mut self, id: u32, value: f64) {
        match self.in_hand.as_mut().filter(|open| open.id == id) {
            Some(open) => open.values.push(value),
            None => self.faults.push(format!("{id} was set outside a gesture")),
        }
    }

    pub(crate) fn end(&mut self, id: u32) {
        match self.in_hand.take_if(|open| open.id == id) {
            Some(gesture) => self.gestures.push(gesture),
            None => self.faults.push(format!("a gesture on {id} ended that had not begun")),
        }
    }

    /// Returns whether the host agrees.
    pub(crate) fn ask_for_size(&mut self, size: [u32; 2]) -> bool {
        self.agreed_size = Some(size).filter(|_| !self.refuses_sizes);
        self.refused_sizes += usize::from(self.refuses_sizes);
        !self.refuses_sizes
    }
}

/// A journal that any thread can write in.
pub(crate) struct SharedJournal {
    main_thread: ThreadId,
    journal: Mutex<Journal>,
}

impl SharedJournal {
    /// Takes this thread to be the host's main one.
    pub(crate) fn new() -> Self {
        Self { main_thread: thread::current().id(), journal: Mutex::default() }
    }

    pub(crate) fn is_main_thread(&self) -> bool {
        thread::current().id() == self.main_thread
    }

    pub(crate) fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the journal, and notes a fault if `call` has come from any but the main thread.
    pub(crate) fn on_main_thread(&self, call: &str) -> MutexGuard<'_, Journal> {
        let mut journal = self.journal();
        if !self.is_main_thread() {
            journal.faults.push(format!("{call} was called from the wrong thread"));
        }
        journal
    }
}
