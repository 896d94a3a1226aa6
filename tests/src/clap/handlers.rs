//! What a CLAP plugin can ask of this host.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clack_extensions::context_menu::{
    ContextMenuBuilder, ContextMenuTarget, HostContextMenu, HostContextMenuImpl,
};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::note_name::{HostNoteName, HostNoteNameImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_extensions::timer::{HostTimer, HostTimerImpl, TimerId};
use clack_host::prelude::*;

use crate::journal::SharedJournal;

pub(super) struct Shared {
    pub shared_journal: Arc<SharedJournal>,
    pub wants_callback: AtomicBool,
    pub wants_flush: AtomicBool,
}

impl SharedHandler<'_> for Shared {
    /// Our plugins ask for this only to change their latency.
    fn request_restart(&self) {
        self.shared_journal.journal().latency_changes += 1;
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(!self.shared_journal.quirks.ignores_callbacks, Relaxed);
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
    fn request_flush(&self) {
        #[cfg(windows)]
        crate::win32::repaint();
        self.wants_flush.store(true, Relaxed);
    }
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    /// CLAP allows this from any thread, but then the answer means nothing.
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        let agrees = self.shared_journal.ask_for_size("request_resize", [size.width, size.height]);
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

pub(super) struct MainThread {
    shared_journal: Arc<SharedJournal>,
    pub timers: RefCell<Vec<TimerId>>,
    /// The plugin has asked for the menu of this parameter, at this position. It opens in the next turn.
    pub wanted_menu: Cell<Option<(ClapId, [i32; 2])>>,
}

impl MainThread {
    pub(super) fn new(shared_journal: Arc<SharedJournal>) -> Self {
        Self { shared_journal, timers: RefCell::default(), wanted_menu: Cell::default() }
    }
}

impl MainThreadHandler<'_> for MainThread {}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.shared_journal.on_main_thread("mark_dirty").is_dirty = true;
    }
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        drop(self.shared_journal.on_main_thread("latency.changed"));
    }
}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, _: ParamRescanFlags) {
        drop(self.shared_journal.on_main_thread("params.rescan"));
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        drop(self.shared_journal.on_main_thread("params.clear"));
    }
}

impl HostNoteNameImpl for MainThread {
    fn changed(&self) {
        self.shared_journal.on_main_thread("note_name.changed").key_name_changes += 1;
    }
}

impl HostTimerImpl for MainThread {
    fn register_timer(&self, _period_ms: u32) -> Result<TimerId, HostError> {
        drop(self.shared_journal.on_main_thread("register_timer"));
        let mut timers = self.timers.borrow_mut();
        let id = TimerId(timers.last().map_or(0, |last| last.0 + 1));
        timers.push(id);
        Ok(id)
    }

    fn unregister_timer(&self, id: TimerId) -> Result<(), HostError> {
        drop(self.shared_journal.on_main_thread("unregister_timer"));
        self.timers.borrow_mut().retain(|&known| known != id);
        Ok(())
    }
}

impl HostContextMenuImpl for MainThread {
    fn populate(&self, _: ContextMenuTarget, _: &mut ContextMenuBuilder) -> Result<(), HostError> {
        Ok(())
    }

    fn perform(&self, _: ContextMenuTarget, _: ClapId) -> Result<(), HostError> {
        Err(HostError::Message("this host adds no items"))
    }

    fn can_popup(&self) -> bool {
        self.shared_journal.quirks.has_menus
    }

    fn popup(&self, target: ContextMenuTarget, _screen: i32, x: i32, y: i32) -> Result<(), HostError> {
        drop(self.shared_journal.on_main_thread("context_menu.popup"));
        let ContextMenuTarget::Param(id) = target else {
            return Err(HostError::Message("only parameters have menus"));
        };
        self.wanted_menu.set(Some((id, [x, y])));
        Ok(())
    }
}

pub(super) struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, shared: &Shared) {
        builder.register::<HostGui>().register::<HostLatency>().register::<HostParams>();
        builder.register::<HostState>().register::<HostThreadCheck>();
        builder.register::<HostNoteName>().register::<HostContextMenu>();
        if shared.shared_journal.quirks.has_timers {
            builder.register::<HostTimer>();
        }
    }
}
