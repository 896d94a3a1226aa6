//! What a window asks of a VST3 host.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::Vst3Plugin;
use silkgourd_ui::panel::MenuItem;
use vst3::ComPtr;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::controller::Controller;
use super::{menu, run_loop};
use crate::formats::Exported;
use crate::lock;
use crate::window::{Edit, EditQueue, HostFrame, MenuRequest, Timer};

/// The window's timer empties it, whether the host sends blocks or not.
#[derive(Default)]
struct Edits(Mutex<VecDeque<Edit>>);

impl EditQueue for Edits {
    fn push(&self, edit: Edit) {
        lock(&self.0).push_back(edit);
    }
}

pub(super) fn rect(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

pub(super) struct Vst3Frame<P: Vst3Plugin + Exported> {
    controller: Arc<Controller<P>>,
    edits: Arc<Edits>,
    /// The host knows the view by this pointer. It is not a counted reference, and is null once the view is
    /// gone.
    pub view: Cell<*mut IPlugView>,
    pub plug_frame: RefCell<Option<ComPtr<IPlugFrame>>>,
}

impl<P: Vst3Plugin + Exported> Vst3Frame<P> {
    pub(super) fn new(controller: Arc<Controller<P>>) -> Self {
        Self {
            controller,
            edits: Arc::default(),
            view: Cell::new(std::ptr::null_mut()),
            plug_frame: RefCell::default(),
        }
    }

    /// Returns the host's handler as another of its interfaces, if it has that.
    fn handler_as<I: vst3::Interface>(&self) -> Option<ComPtr<I>> {
        self.controller.handler()?.cast()
    }
}

impl<P: Vst3Plugin + Exported> HostFrame for Vst3Frame<P> {
    fn edit_queue(&self) -> Arc<dyn EditQueue> {
        self.edits.clone()
    }

    fn deliver_edits(&self) {
        let ids = &self.controller.ids;
        // The queue is not locked while the host runs.
        let next_edit = || lock(&self.edits.0).pop_front();
        while let Some(edit) = next_edit() {
            let Some(handler) = self.controller.handler() else { continue };
            // SAFETY: this is the UI thread, as the handler requires.
            unsafe {
                match edit {
                    Edit::Begin(index) => handler.beginEdit(ids[index]),
                    Edit::Set(index, normalized) => handler.performEdit(ids[index], normalized.into()),
                    Edit::End(index) => handler.endEdit(ids[index]),
                };
            }
        }
        self.controller.report_changes();
    }

    fn mark_changed(&self) {
        if let Some(handler) = self.handler_as::<IComponentHandler2>() {
            // SAFETY: this is the UI thread.
            unsafe { handler.setDirty(1) };
        }
    }

    fn ask_for_size(&self, size: NativeSize<u32>) -> bool {
        let plug_frame = self.plug_frame.borrow().clone().filter(|_| !self.view.get().is_null());
        // SAFETY: the view is alive, and the rectangle outlives the call.
        plug_frame
            .is_some_and(|frame| unsafe { frame.resizeView(self.view.get(), &mut rect(size)) } == kResultOk)
    }

    fn has_menus(&self) -> bool {
        self.handler_as::<IComponentHandler3>().is_some()
    }

    fn show_menu(&self, request: MenuRequest, choose: Rc<dyn Fn(MenuItem)>) -> bool {
        let Some(handler) = self.handler_as::<IComponentHandler3>().filter(|_| !self.view.get().is_null())
        else {
            return false;
        };
        // SAFETY: the view is alive, and the host returns a new reference to a menu, or null.
        let menu = unsafe {
            ComPtr::from_raw(handler.createContextMenu(self.view.get(), &self.controller.ids[request.index]))
        };
        menu.is_some_and(|menu| menu::show(&menu, request, choose))
    }

    fn start_timer(&self, interval: Duration, tick: Rc<dyn Fn()>) -> Result<Timer, Box<dyn Error>> {
        let run_loop = self.plug_frame.borrow().as_ref().and_then(|frame| frame.cast());
        let timer = run_loop.and_then(|run_loop| run_loop::start_timer(run_loop, interval, tick));
        Ok(timer.ok_or("the host has no run loop, so edits could not reach it")?)
    }
}
