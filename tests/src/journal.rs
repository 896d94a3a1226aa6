//! What a plugin has told its host, and the rules that it broke in doing so.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use crate::HostQuirks;

/// One edit of a parameter, from its beginning to its end.
#[derive(Clone, Debug, PartialEq)]
pub struct Gesture {
    pub id: u32,
    pub values: Vec<f64>,
}

/// The host's own menu for a parameter, which a plugin has opened.
#[derive(Clone, Debug, PartialEq)]
pub struct Menu {
    pub id: u32,
    /// This is in pixels from the window's top left corner.
    pub position: [i32; 2],
    /// The plugin has added these items.
    pub labels: Vec<String>,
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
    pub key_name_changes: usize,
    /// Only VST3 tells of these apart from their names.
    pub key_switch_changes: usize,
    pub menus: Vec<Menu>,
    /// The user chooses the item with this label in the next menu.
    pub menu_choice: Option<&'static str>,
    /// While this is set, the host turns down a new size for the window.
    pub refuses_sizes: bool,
    /// This many requests for a size have been turned down.
    pub refused_sizes: usize,
    /// Each of these says how the plugin broke a rule.
    pub faults: Vec<String>,
    /// The host has agreed to this size, and has yet to give it to its frame.
    pub(crate) agreed_size: Option<[u32; 2]>,
    pub(crate) is_opening_editor: bool,
    pub(crate) is_loading_state: bool,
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
}

/// A journal that any thread can write in.
pub(crate) struct SharedJournal {
    pub quirks: HostQuirks,
    main_thread: ThreadId,
    journal: Mutex<Journal>,
}

impl SharedJournal {
    /// Takes this thread to be the host's main one.
    pub(crate) fn new(quirks: HostQuirks) -> Self {
        Self { quirks, main_thread: thread::current().id(), journal: Mutex::default() }
    }

    pub(crate) fn is_main_thread(&self) -> bool {
        thread::current().id() == self.main_thread
    }

    pub(crate) fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the journal, and notes a fault if `call` has come from any but the main thread.
    pub(crate) fn on_main_thread(&self, call: &str) -> MutexGuard<'_, Journal> {
        #[cfg(windows)]
        crate::win32::repaint();
        let mut journal = self.journal();
        if !self.is_main_thread() {
            journal.faults.push(format!("{call} was called from the wrong thread"));
        }
        journal
    }

    /// Takes a plugin's request for a size, by way of `call`, and returns whether the host agrees.
    pub(crate) fn ask_for_size(&self, call: &str, size: [u32; 2]) -> bool {
        let mut journal = self.on_main_thread(call);
        let is_too_early = self.quirks.refuses_sizes_while_opening && journal.is_opening_editor;
        let agrees = !journal.refuses_sizes && !is_too_early;
        journal.agreed_size = agrees.then_some(size);
        journal.refused_sizes += usize::from(!agrees);
        agrees
    }
}
