//! What a CLAP plugin can ask of this host.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

use crate::journal::SharedJournal;

pub(super) struct Shared {
    pub shared_journal: Arc<SharedJournal>,
    pub wants_callback: AtomicBool,
}

impl SharedHandler<'_> for Shared {
    /// Our plugins ask for this only to change their latency.
    fn request_restart(&self) {
        self.shared_journal.journal().latency_changes += 1;
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Relaxed);
    }
}

impl HostThreadCheckImpl for Shared {
    fn is_main_thread(&self) -> bool {
        self.shared_journal.is_main_thread()
    }

    /// An offline render runs on the main thread.
    fn is_audio_thread(&self) -> bool {
        true
    }
}

impl HostParamsImplShared for Shared {
    fn request_flush(&self) {}
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    /// CLAP allows this from any thread, but then the answer means nothing.
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        let agrees =
            self.shared_journal.on_main_thread("request_resize").ask_for_size([size.width, size.height]);
        agrees.then_some(()).ok_or(HostError::Message("refused"))
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub(super) struct MainThread(pub Arc<SharedJournal>);

impl MainThreadHandler<'_> for MainThread {}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.0.on_main_thread("mark_dirty").is_dirty = true;
    }
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        drop(self.0.on_main_thread("latency.changed"));
    }
}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, _: ParamRescanFlags) {
        drop(self.0.on_main_thread("params.rescan"));
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        drop(self.0.on_main_thread("params.clear"));
    }
}

pub(super) struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Shared) {
        builder.register::<HostGui>().register::<HostLatency>().register::<HostParams>();
        builder.register::<HostState>().register::<HostThreadCheck>();
    }
}
