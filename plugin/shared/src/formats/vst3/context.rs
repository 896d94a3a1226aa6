//! What a VST3 host says of itself, outside any window.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use vst3::Steinberg::Linux::IRunLoop;
use vst3::Steinberg::Vst::{IHostApplication, IHostApplicationTrait};
use vst3::Steinberg::{FUnknown, kResultOk};
use vst3::{ComPtr, ComRef};

/// Ardour, and the products that are built from it, give these names.
const ARDOURS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];

#[derive(Clone, Default)]
pub(super) struct HostContext {
    /// A Linux host may offer this, for plugins that have no window open.
    pub run_loop: Option<ComPtr<IRunLoop>>,
    /// Ardour holds a lock during `setState`, and takes it again in `restartComponent`.
    pub deadlocks_during_load: bool,
}

impl HostContext {
    /// Adds what a context says. Hosts give one to the factory and one to the component, and may leave either
    /// out.
    ///
    /// # Safety
    ///
    /// `context` must be alive, or null.
    pub(super) unsafe fn read(&mut self, context: *mut FUnknown) {
        // SAFETY: the caller vouches for it.
        let Some(context) = (unsafe { ComRef::from_raw(context) }) else { return };
        self.run_loop = context.cast().or(self.run_loop.take());
        let Some(host) = context.cast::<IHostApplication>() else { return };
        let mut name = [0; 128];
        // SAFETY: there is room for the name.
        if unsafe { host.getName(&mut name) } == kResultOk {
            let name = String::from_utf16_lossy(&name);
            self.deadlocks_during_load = ARDOURS.iter().any(|ardour| name.contains(ardour));
        }
    }
}
