//! The window as a VST3 view.
//!
//! nice-plug 0.4.2's own view does not say whether the host took a size, and cannot be told of edits while it
//! closes. On Linux it also panics on a worker thread if automation plays while it opens.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::ptr::{NonNull, null_mut};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::{NativeSize, PhysicalSize};
use nice_plug::prelude::Vst3Plugin;
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::edits::Edits;
use crate::formats::Exported;
use crate::window::{EditorLink, OpenWindow};

/// A Linux host's UI thread fetches the window's edits at this interval, which is about once a frame.
const TIMER_MILLISECONDS: u64 = 15;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// Returns a new reference to a view that is not yet attached.
pub(super) fn create<P: Vst3Plugin + Exported>(
    link: Arc<EditorLink<P::View>>,
    edits: Arc<Edits<P>>,
) -> *mut IPlugView {
    let view = ComWrapper::new(PlugView {
        link,
        edits,
        this: Cell::new(null_mut()),
        frame: Rc::default(),
        scale_factor: Cell::default(),
        timer: Cell::default(),
        window: RefCell::default(),
    });
    view.this.set(view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw));
    view.this.get()
}

/// Every call comes on the host's UI thread. No cell is borrowed while the host runs, for it may call back.
struct PlugView<P: Vst3Plugin + Exported> {
    link: Arc<EditorLink<P::View>>,
    edits: Arc<Edits<P>>,
    /// The host knows the view by this pointer. It is not a counted reference.
    this: Cell<*mut IPlugView>,
    frame: Rc<RefCell<Option<ComPtr<IPlugFrame>>>>,
    /// This is the scale factor that the host has given. It is used if the system gives none.
    scale_factor: Cell<Option<f64>>,
    timer: Cell<Option<Timer>>,
    window: RefCell<Option<Rc<OpenWindow<P::View>>>>,
}

impl<P: Vst3Plugin + Exported> PlugView<P> {
    fn window(&self) -> Option<Rc<OpenWindow<P::View>>> {
        self.window.borrow().clone()
    }

    fn open(&self, parent: NonNull<c_void>) -> Result<(), Box<dyn Error>> {
        let parent = if cfg!(windows) {
            ParentWindowHandle::Win32Hwnd(parent.addr().cast_signed())
        } else if cfg!(target_os = "macos") {
            ParentWindowHandle::AppKitNsView(parent)
        } else {
            ParentWindowHandle::XlibWindow(parent.addr().get() as _)
        };
        let this = self.this.get();
        let frame = self.frame.clone();
        let ask_for_size = move |size: PhysicalSize<u32>, scale_factor| {
            let mut rect = rect(NativeSize::from_size(size.into(), scale_factor));
            let frame = frame.borrow().clone();
            // SAFETY: the view outlives its window, which calls this.
            frame.is_some_and(|frame| unsafe { frame.resizeView(this, &mut rect) } == kResultOk)
        };
        let connection = Box::new(self.edits.clone());
        let scale_factor = self.scale_factor.get();
        let window = Rc::new(OpenWindow::open(
            &self.link,
            Some(parent),
            scale_factor,
            connection,
            Some(Rc::new(ask_for_size)),
        )?);
        if cfg!(target_os = "linux") {
            let run_loop = self.frame.borrow().as_ref().and_then(|frame| frame.cast());
            let timer = run_loop.and_then(|run_loop| {
                Timer::start(run_loop, Tick { window: Rc::downgrade(&window), edits: self.edits.clone() })
            });
            self.timer.set(Some(timer.ok_or("the host has no run loop, so edits could not reach it")?));
        }
        window.show()?;
        self.window.replace(Some(window.clone()));
        // Where no timer comes by, this is when a frame of the wrong scale is put right.
        window.serve();
        Ok(())
    }
}

fn rect(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

fn result(is_ok: bool) -> tresult {
    if is_ok { kResultOk } else { kResultFalse }
}

impl<P: Vst3Plugin + Exported> Class for PlugView<P> {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl<P: Vst3Plugin + Exported> IPlugViewTrait for PlugView<P> {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: both strings end in a zero.
        result(!platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the host has passed `platform`.
        let is_supported = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        let Some(parent) = NonNull::new(parent).filter(|_| is_supported && self.window().is_none()) else {
            return kInvalidArgument;
        };
        let opened = self.open(parent);
        result(opened.inspect_err(|error| nice_plug::nice_error!("The window cannot open: {error}")).is_ok())
    }

    unsafe fn removed(&self) -> tresult {
        self.timer.take();
        result(self.window.take().is_some())
    }

    unsafe fn onWheel(&self, _distance: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _key: char16, _code: int16, _modifiers: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _key: char16, _code: int16, _modifiers: int16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes room for a rectangle, or null.
        result(unsafe { size.as_mut() }.map(|size| *size = rect(self.link.size())).is_some())
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle, or null.
        let Some(&ViewRect { left, top, right, bottom }) = (unsafe { size.as_ref() }) else {
            return kInvalidArgument;
        };
        let size = NativeSize::new(right.abs_diff(left), bottom.abs_diff(top));
        result(
            right > left && bottom > top && self.window().is_none_or(|window| window.set_size(size).is_ok()),
        )
    }

    unsafe fn onFocus(&self, _has_focus: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes a live frame, or null.
        self.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultFalse
    }

    unsafe fn checkSizeConstraint(&self, _size: *mut ViewRect) -> tresult {
        // The content fits itself into any size.
        kResultOk
    }
}

impl<P: Vst3Plugin + Exported> IPlugViewContentScaleSupportTrait for PlugView<P> {
    unsafe fn setContentScaleFactor(&self, scale_factor: f32) -> tresult {
        // macOS scales a window by itself.
        if cfg!(target_os = "macos") || !(scale_factor > 0.0 && scale_factor.is_finite()) {
            return kResultFalse;
        }
        self.scale_factor.set(Some(scale_factor.into()));
        match self.window() {
            Some(window) => {
                result(window.suggest_scale_factor(scale_factor.into()).inspect(|()| window.serve()).is_ok())
            }
            None => {
                self.link.set_scale_factor(scale_factor.into());
                kResultOk
            }
        }
    }
}

/// Serves a window from a Linux host's run loop, until it is dropped.
struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    fn start<P: Vst3Plugin + Exported>(run_loop: ComPtr<IRunLoop>, tick: Tick<P>) -> Option<Self> {
        let handler = ComWrapper::new(tick).to_com_ptr()?;
        // SAFETY: the handler is kept until it has been unregistered.
        let is_running = unsafe { run_loop.registerTimer(handler.as_ptr(), TIMER_MILLISECONDS) } == kResultOk;
        is_running.then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: this is the handler that was registered.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}

struct Tick<P: Vst3Plugin + Exported> {
    window: Weak<OpenWindow<P::View>>,
    edits: Arc<Edits<P>>,
}

impl<P: Vst3Plugin + Exported> Class for Tick<P> {
    type Interfaces = (ITimerHandler,);
}

impl<P: Vst3Plugin + Exported> ITimerHandlerTrait for Tick<P> {
    unsafe fn onTimer(&self) {
        if let Some(window) = self.window.upgrade() {
            window.serve();
        }
        self.edits.report_latency();
    }
}
