//! The window as a VST3 view.
//!
//! nice-plug 0.4.2's own view does not say whether the host took a size, and cannot be told of edits while it
//! closes. On Linux it also panics on a worker thread if automation plays while it opens.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::ffi::{CStr, c_void};
use std::ptr::{NonNull, null_mut};
use std::rc::Rc;
use std::sync::Arc;

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::Vst3Plugin;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::controller::Controller;
use super::frame::{Vst3Frame, rect};
use super::{answer, keys};
use crate::formats::Exported;
use crate::window::EmbeddedWindow;

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

/// Returns a new reference to a view that is not yet attached.
pub(super) fn create<P: Vst3Plugin + Exported>(controller: Arc<Controller<P>>) -> *mut IPlugView {
    let params = controller.params.clone();
    let frame = Rc::new(Vst3Frame::new(controller));
    let view = ComWrapper::new(PlugView { window: EmbeddedWindow::new(params, frame.clone()), frame });
    view.frame.view.set(view.to_com_ptr().map_or(null_mut(), ComPtr::into_raw));
    view.frame.view.get()
}

/// Every call comes on the host's UI thread.
struct PlugView<P: Vst3Plugin + Exported> {
    frame: Rc<Vst3Frame<P>>,
    window: Rc<EmbeddedWindow<P::View>>,
}

impl<P: Vst3Plugin + Exported> Drop for PlugView<P> {
    fn drop(&mut self) {
        self.frame.view.set(null_mut());
    }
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
        let Some(parent) = NonNull::new(parent).filter(|_| is_supported) else { return kInvalidArgument };
        let parent = if cfg!(windows) {
            ParentWindowHandle::Win32Hwnd(parent.addr().cast_signed())
        } else if cfg!(target_os = "macos") {
            ParentWindowHandle::AppKitNsView(parent)
        } else {
            ParentWindowHandle::XlibWindow(parent.addr().get() as _)
        };
        result(self.window.open(parent))
    }

    unsafe fn removed(&self) -> tresult {
        result(self.window.close())
    }

    unsafe fn onWheel(&self, _distance: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, character: char16, code: int16, modifiers: int16) -> tresult {
        let stroke = keys::translate(character, code, modifiers);
        result(
            stroke.is_some_and(|stroke| self.window.offer_key(stroke.key, stroke.letter, stroke.modifiers)),
        )
    }

    unsafe fn onKeyUp(&self, _key: char16, _code: int16, _modifiers: int16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes room for a rectangle, or null.
        unsafe { answer(size, Some(rect(self.window.size()))) }
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle, or null.
        let Some(&ViewRect { left, top, right, bottom }) = (unsafe { size.as_ref() }) else {
            return kInvalidArgument;
        };
        let size = NativeSize::new(right.abs_diff(left), bottom.abs_diff(top));
        result(right > left && bottom > top && self.window.set_size(size))
    }

    unsafe fn onFocus(&self, _has_focus: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes a live frame, or null.
        self.frame.plug_frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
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
        result(self.window.set_scale_factor(scale_factor))
    }
}
