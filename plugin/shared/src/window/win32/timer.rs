//! A timer in the message loop of the host's UI thread.
#![expect(unsafe_code, reason = "calls to Windows")]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use crate::window::Timer;

type Callback = extern "system" fn(window: isize, message: u32, id: usize, time: u32);

#[link(name = "user32")]
unsafe extern "system" {
    safe fn SetTimer(window: isize, id: usize, milliseconds: u32, callback: Callback) -> usize;
    safe fn KillTimer(window: isize, id: usize) -> i32;
}

thread_local! {
    /// Each running timer of this thread has its function here, under its id.
    static TICKS: RefCell<BTreeMap<usize, Rc<dyn Fn()>>> = RefCell::default();
}

struct RunningTimer(usize);

pub(crate) fn start_timer(interval: Duration, tick: Rc<dyn Fn()>) -> Option<Timer> {
    // A timer's message may still wait in the queue when the plugin is unloaded.
    super::keep_loaded();
    let id = SetTimer(0, 0, interval.as_millis() as u32, fire);
    if id == 0 {
        return None;
    }
    TICKS.with_borrow_mut(|ticks| ticks.insert(id, tick));
    Some(Box::new(RunningTimer(id)))
}

extern "system" fn fire(_window: isize, _message: u32, id: usize, _time: u32) {
    // The function is copied out, since it may stop its own timer.
    if let Some(tick) = TICKS.with_borrow(|ticks| ticks.get(&id).cloned()) {
        tick();
    }
}

impl Drop for RunningTimer {
    fn drop(&mut self) {
        KillTimer(0, self.0);
        // The list is gone already if the thread is ending.
        _ = TICKS.try_with(|ticks| ticks.borrow_mut().remove(&self.0));
    }
}
