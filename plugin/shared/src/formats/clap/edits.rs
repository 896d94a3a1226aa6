//! Keeps a window's edits until a CLAP host takes them, with a block or a flush.
//!
//! nice-plug 0.4.2's own queue overflows if the host sends no blocks for a while, and its old values would
//! then undo newer ones. This keeps only each parameter's latest value, and so has no limit.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use atomic_float::AtomicF32;
use clap_sys::events::*;
use clap_sys::id::clap_id;

use super::host::ClapHost;
use crate::lock;
use crate::window::{Edit, EditQueue};

/// This stands in place of a parameter's index, for no parameter.
const NONE: usize = usize::MAX;

/// A parameter as the host knows it.
pub(super) struct HostedParam {
    pub id: clap_id,
    /// The host's values run from 0 to this, which for a stepped parameter is its number of steps.
    pub max_value: f64,
}

pub(super) struct Edits {
    /// This is `None` once the plugin is being destroyed. The audio thread never locks it.
    pub host: Mutex<Option<ClapHost>>,
    pub params: Box<[HostedParam]>,
    /// Each parameter has the normalised value that the host has yet to hear of, or NaN.
    unsent: Box<[AtomicF32]>,
    /// The user is in a gesture on the parameter with this index.
    users_gesture: AtomicUsize,
    /// The host has been told of the start of a gesture on the parameter with this index, and not of its end.
    hosts_gesture: AtomicUsize,
    needs_flush: AtomicBool,
    /// While a state is being loaded, no value is sent.
    is_loading: AtomicBool,
}

impl Edits {
    pub(super) fn new(host: ClapHost, params: Box<[HostedParam]>) -> Self {
        Self {
            host: Mutex::new(Some(host)),
            unsent: params.iter().map(|_| AtomicF32::new(f32::NAN)).collect(),
            params,
            users_gesture: NONE.into(),
            hosts_gesture: NONE.into(),
            needs_flush: false.into(),
            is_loading: false.into(),
        }
    }

    /// Returns a copy, so that no lock is held while the host runs.
    pub(super) fn host(&self) -> Option<ClapHost> {
        *lock(&self.host)
    }

    /// Asks the host to come for the edits, if there are new ones.
    pub(super) fn request_flush(&self) {
        if self.needs_flush.swap(false, SeqCst)
            && let Some(host) = self.host()
        {
            host.request_flush();
            // The callback then sees whether an edit has turned the key switches off or on.
            host.request_callback();
        }
    }

    /// Runs `load`, which returns whether it has loaded a state. The values that wait are then dropped, since
    /// the state has replaced them.
    pub(super) fn around_load(&self, load: impl FnOnce() -> bool) -> bool {
        self.is_loading.store(true, SeqCst);
        let is_loaded = load();
        if is_loaded {
            for value in &self.unsent {
                value.store(f32::NAN, SeqCst);
            }
        }
        self.is_loading.store(false, SeqCst);
        is_loaded
    }

    /// Tells the host of what waits, and hands each index and normalised value to `apply`. It is safe on the
    /// audio thread.
    ///
    /// # Safety
    ///
    /// `out` must be alive, or null.
    pub(super) unsafe fn send(&self, out: *const clap_output_events, apply: impl FnMut(usize, f32)) {
        // SAFETY: the caller vouches for the list.
        let Some(out) = (unsafe { out.as_ref() }) else { return };
        if self.is_loading.load(SeqCst) || self.try_send(out, apply).is_none() {
            self.needs_flush.store(true, SeqCst);
        }
    }

    /// Returns `None` as soon as the host's list is full. What is left waits for the next call.
    fn try_send(&self, out: &clap_output_events, mut apply: impl FnMut(usize, f32)) -> Option<()> {
        let gesture_before = self.users_gesture.load(SeqCst);
        // The gesture that the host knows of comes first, so that its last value is still part of it.
        let first = Some(self.hosts_gesture.load(SeqCst)).filter(|&index| index != NONE);
        for index in first.into_iter().chain(0..self.unsent.len()) {
            let normalized = self.unsent[index].load(SeqCst);
            if !normalized.is_nan() {
                self.move_gesture(out, index)?;
                push_value(out, &self.params[index], normalized)?;
                // A newer value stays for the next call, and the plugin has that one already.
                if self.unsent[index].compare_exchange(normalized, f32::NAN, SeqCst, SeqCst).is_ok() {
                    apply(index, normalized);
                }
            }
        }
        // A gesture that has ended meanwhile may have left a value, so it stays open until the next call.
        let gesture_after = self.users_gesture.load(SeqCst);
        self.move_gesture(out, if gesture_after == NONE { gesture_before } else { gesture_after })
    }

    /// Ends the host's gesture and begins one on `index`, unless it is on that already.
    fn move_gesture(&self, out: &clap_output_events, index: usize) -> Option<()> {
        let old = self.hosts_gesture.load(SeqCst);
        if old == index {
            return Some(());
        }
        if let Some(param) = self.params.get(old) {
            push_gesture(out, param, CLAP_EVENT_PARAM_GESTURE_END)?;
            self.hosts_gesture.store(NONE, SeqCst);
        }
        if let Some(param) = self.params.get(index) {
            push_gesture(out, param, CLAP_EVENT_PARAM_GESTURE_BEGIN)?;
            self.hosts_gesture.store(index, SeqCst);
        }
        Some(())
    }
}

impl EditQueue for Edits {
    fn push(&self, edit: Edit) {
        match edit {
            Edit::Begin(index) => self.users_gesture.store(index, SeqCst),
            Edit::Set(index, normalized) => self.unsent[index].store(normalized, SeqCst),
            Edit::End(_) => self.users_gesture.store(NONE, SeqCst),
        }
        self.needs_flush.store(true, SeqCst);
    }

    /// Edits need no main thread, and so reach a host that ignores the callback too.
    fn wake_host(&self) {
        self.request_flush();
        if let Some(host) = self.host() {
            host.request_callback();
        }
    }
}

fn header<T>(kind: clap_event_type) -> clap_event_header {
    clap_event_header {
        size: size_of::<T>() as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: kind,
        flags: CLAP_EVENT_IS_LIVE,
    }
}

/// Returns `None` if the host has no room. `T` is one of CLAP's events, all of which start with their header.
fn push<T>(out: &clap_output_events, event: &T) -> Option<()> {
    // SAFETY: the header gives the event's size, and the host copies it.
    unsafe { out.try_push?(out, std::ptr::from_ref(event).cast()) }.then_some(())
}

fn push_gesture(out: &clap_output_events, param: &HostedParam, kind: clap_event_type) -> Option<()> {
    let event =
        clap_event_param_gesture { header: header::<clap_event_param_gesture>(kind), param_id: param.id };
    push(out, &event)
}

fn push_value(out: &clap_output_events, param: &HostedParam, normalized: f32) -> Option<()> {
    // The value is for no single note, which -1 says.
    let event = clap_event_param_value {
        header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE),
        param_id: param.id,
        cookie: std::ptr::null_mut(),
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value: f64::from(normalized) * param.max_value,
    };
    push(out, &event)
}
