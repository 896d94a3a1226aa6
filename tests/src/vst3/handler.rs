//! What a VST3 plugin can ask of this host: its component handler, its frame and its run loop.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::menu::ContextMenu;
use crate::journal::SharedJournal;
use crate::{Message, Resizing};

/// Something that the plugin has put in the run loop.
#[derive(Clone)]
enum Source {
    Timer(ComPtr<ITimerHandler>),
    File(ComPtr<IEventHandler>, FileDescriptor),
}

pub(super) struct Handler {
    pub shared_journal: Arc<SharedJournal>,
    /// These edits have yet to be sent back in a block.
    pub edits: Arc<Mutex<Vec<Message>>>,
    sources: Mutex<Vec<Source>>,
}

pub(super) fn width_and_height(rect: &ViewRect) -> [u32; 2] {
    [rect.right.abs_diff(rect.left), rect.bottom.abs_diff(rect.top)]
}

impl Handler {
    pub(super) fn new(shared_journal: Arc<SharedJournal>) -> Self {
        Self { shared_journal, edits: Arc::default(), sources: Mutex::default() }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.sources.lock().unwrap().is_empty()
    }

    /// Calls every source, due or not.
    pub(super) fn run_once(&self) {
        let sources = self.sources.lock().unwrap().clone();
        for source in sources {
            match source {
                // SAFETY: it is registered, and this is the main thread.
                Source::Timer(handler) => unsafe { handler.onTimer() },
                // SAFETY: the same.
                Source::File(handler, file) => unsafe { handler.onFDIsSet(file) },
            }
        }
    }

    fn change_sources(&self, change: impl FnOnce(&mut Vec<Source>)) -> tresult {
        drop(self.shared_journal.on_main_thread("IRunLoop"));
        change(&mut self.sources.lock().unwrap());
        kResultOk
    }
}

impl Class for Handler {
    type Interfaces = (
        IComponentHandler,
        IComponentHandler2,
        IComponentHandler3,
        IHostApplication,
        IPlugFrame,
        IRunLoop,
        IUnitHandler,
    );
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.shared_journal.on_main_thread("beginEdit").begin(id);
        kResultOk
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.shared_journal.on_main_thread("performEdit").set(id, value);
        self.edits.lock().unwrap().push(Message::Param { id, value });
        kResultOk
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.shared_journal.on_main_thread("endEdit").end(id);
        kResultOk
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        let mut journal = self.shared_journal.on_main_thread("restartComponent");
        if journal.is_loading_state && self.shared_journal.quirks.name == "Ardour" {
            journal.faults.push("restartComponent was called during setState, which deadlocks Ardour".into());
        }
        journal.latency_changes += usize::from(flags & RestartFlags_::kLatencyChanged != 0);
        journal.key_switch_changes += usize::from(flags & RestartFlags_::kKeyswitchChanged != 0);
        kResultOk
    }
}

impl IUnitHandlerTrait for Handler {
    unsafe fn notifyUnitSelection(&self, _unit: UnitID) -> tresult {
        kNotImplemented
    }

    unsafe fn notifyProgramListChange(&self, _list: ProgramListID, _program: int32) -> tresult {
        self.shared_journal.on_main_thread("notifyProgramListChange").key_name_changes += 1;
        kResultOk
    }
}

impl IComponentHandler3Trait for Handler {
    unsafe fn createContextMenu(&self, _view: *mut IPlugView, id: *const ParamID) -> *mut IContextMenu {
        drop(self.shared_journal.on_main_thread("createContextMenu"));
        // SAFETY: the plugin passes an id, or null.
        let Some(&id) = unsafe { id.as_ref() }.filter(|_| self.shared_journal.quirks.has_menus) else {
            return null_mut();
        };
        let menu = ComWrapper::new(ContextMenu::new(self.shared_journal.clone(), id));
        menu.to_com_ptr().map_or(null_mut(), ComPtr::into_raw)
    }
}

/// The context of a host that offers no run loop there.
pub(super) struct Application(pub &'static str);

impl Class for Application {
    type Interfaces = (IHostApplication,);
}

impl IHostApplicationTrait for Application {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        let mut units = self.0.encode_utf16();
        // SAFETY: the plugin passes room for a name.
        unsafe { name.write(std::array::from_fn(|_| units.next().unwrap_or(0))) };
        kResultOk
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IHostApplicationTrait for Handler {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: the plugin's argument goes on unchanged.
        unsafe { Application(self.shared_journal.quirks.name).getName(name) }
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        self.shared_journal.on_main_thread("setDirty").is_dirty = is_dirty != 0;
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _name: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IPlugFrameTrait for Handler {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its view and a rectangle.
        unsafe {
            let Some(view) = ComRef::from_raw(view) else { return kInvalidArgument };
            let mut size = *size;
            let resizing = self.shared_journal.quirks.resizing;
            if resizing != Resizing::Plainly {
                let mut reported = size;
                view.getSize(&mut reported);
                if resizing == Resizing::ToReportedSize {
                    size = reported;
                } else if width_and_height(&reported) == width_and_height(&size) {
                    return kResultOk;
                }
            }
            let agrees = self.shared_journal.ask_for_size("resizeView", width_and_height(&size));
            if agrees { view.onSize(&mut size) } else { kResultFalse }
        }
    }
}

impl IRunLoopTrait for Handler {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        // SAFETY: the plugin passes a live handler.
        let source =
            unsafe { ComRef::from_raw(handler) }.map(|handler| Source::File(handler.to_com_ptr(), file));
        self.change_sources(|sources| sources.extend(source))
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        let stays = |source: &Source| !matches!(source, Source::File(known, _) if known.as_ptr() == handler);
        self.change_sources(|sources| sources.retain(stays))
    }

    unsafe fn registerTimer(&self, handler: *mut ITimerHandler, _milliseconds: TimerInterval) -> tresult {
        // SAFETY: the plugin passes a live handler.
        let source = unsafe { ComRef::from_raw(handler) }.map(|handler| Source::Timer(handler.to_com_ptr()));
        self.change_sources(|sources| sources.extend(source))
    }

    unsafe fn unregisterTimer(&self, handler: *mut ITimerHandler) -> tresult {
        let stays = |source: &Source| !matches!(source, Source::Timer(known) if known.as_ptr() == handler);
        self.change_sources(|sources| sources.retain(stays))
    }
}
