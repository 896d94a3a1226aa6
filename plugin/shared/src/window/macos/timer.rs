//! A timer in the run loop of the host's UI thread.
#![expect(unsafe_code, reason = "calls to Core Foundation")]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::ptr::null;
use std::rc::Rc;
use std::time::Duration;

use crate::window::Timer;

/// This points to one of Core Foundation's objects.
type Object = *const c_void;
type Callback = extern "C" fn(timer: Object, info: *const c_void);

#[link(name = "CoreFoundation", kind = "framework")]
unsafe extern "C" {
    static kCFRunLoopCommonModes: Object;
    safe fn CFAbsoluteTimeGetCurrent() -> f64;
    safe fn CFRunLoopGetCurrent() -> Object;
    fn CFRunLoopTimerCreate(
        allocator: Object,
        first_time: f64,
        interval: f64,
        flags: usize,
        order: isize,
        callback: Callback,
        context: *const c_void,
    ) -> Object;
    fn CFRunLoopAddTimer(run_loop: Object, timer: Object, mode: Object);
    fn CFRunLoopTimerInvalidate(timer: Object);
    fn CFRelease(object: Object);
}

thread_local! {
    /// Each running timer of this thread has its function here, under its address.
    static TICKS: RefCell<BTreeMap<usize, Rc<dyn Fn()>>> = RefCell::default();
}

struct RunningTimer(Object);

/// The timer runs in the common modes, so it goes on while the mouse is held.
pub(crate) fn start_timer(interval: Duration, tick: Rc<dyn Fn()>) -> Option<Timer> {
    let seconds = interval.as_secs_f64();
    // SAFETY: the allocator and the context may be null.
    let timer = unsafe {
        CFRunLoopTimerCreate(null(), CFAbsoluteTimeGetCurrent() + seconds, seconds, 0, 0, fire, null())
    };
    if timer.is_null() {
        return None;
    }
    TICKS.with_borrow_mut(|ticks| ticks.insert(timer.addr(), tick));
    // SAFETY: the timer is alive, and the mode is a constant of the system's.
    unsafe { CFRunLoopAddTimer(CFRunLoopGetCurrent(), timer, kCFRunLoopCommonModes) };
    Some(Box::new(RunningTimer(timer)))
}

extern "C" fn fire(timer: Object, _info: *const c_void) {
    // The function is copied out, since it may stop its own timer.
    if let Some(tick) = TICKS.with_borrow(|ticks| ticks.get(&timer.addr()).cloned()) {
        tick();
    }
}

impl Drop for RunningTimer {
    fn drop(&mut self) {
        // The list is gone already if the thread is ending.
        _ = TICKS.try_with(|ticks| ticks.borrow_mut().remove(&self.0.addr()));
        // SAFETY: this holds the reference that `start_timer` made.
        unsafe {
            CFRunLoopTimerInvalidate(self.0);
            CFRelease(self.0);
        }
    }
}
