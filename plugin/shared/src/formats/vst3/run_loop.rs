//! A timer in a Linux host's run loop.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::rc::Rc;
use std::time::Duration;

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use crate::window::Timer;

/// Call it on the host's UI thread.
pub(super) fn start_timer(
    run_loop: ComPtr<IRunLoop>,
    interval: Duration,
    tick: Rc<dyn Fn()>,
) -> Option<Timer> {
    let handler = ComWrapper::new(Handler(tick)).to_com_ptr()?;
    // SAFETY: the handler is kept until it has been unregistered.
    let is_running =
        unsafe { run_loop.registerTimer(handler.as_ptr(), interval.as_millis() as u64) } == kResultOk;
    if is_running { Some(Box::new(RunningTimer { run_loop, handler })) } else { None }
}

struct RunningTimer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Drop for RunningTimer {
    fn drop(&mut self) {
        // SAFETY: this is the handler that was registered.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}

struct Handler(Rc<dyn Fn()>);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        // The function is copied out, since it may stop its own timer.
        let tick = self.0.clone();
        tick();
    }
}
