//! CLAP's extensions for a window, and for its timer.
//!
//! nice-plug 0.4.2's own calls the host from inside a draw, and needs the host's callback for every edit.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{CStr, c_char};
use std::num::NonZeroIsize;
use std::ptr::NonNull;

use clap_sys::ext::gui::*;
use clap_sys::ext::timer_support::clap_plugin_timer_support;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;
use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;

use super::host::is_same_id;
use super::instance::Instance;
use crate::formats::Exported;
use crate::window::system;

const API: &CStr = if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};

/// The host passes each of these functions a live plugin that `Instance::create` made, on its main thread.
impl<P: Exported> Instance<P> {
    pub(super) const GUI: &clap_plugin_gui = &clap_plugin_gui {
        is_api_supported: Some(Self::is_api_supported),
        get_preferred_api: Some(Self::preferred_api),
        // The window opens only once it has a parent.
        create: Some(Self::is_api_supported),
        destroy: Some(Self::close_window),
        set_scale: Some(Self::set_scale),
        get_size: Some(Self::size),
        can_resize: Some(Self::can_resize),
        get_resize_hints: Some(Self::resize_hints),
        adjust_size: Some(Self::adjust_size),
        set_size: Some(Self::set_size),
        set_parent: Some(Self::set_parent),
        set_transient: Some(Self::set_transient),
        suggest_title: Some(Self::suggest_title),
        show: Some(Self::show),
        hide: Some(Self::hide),
    };

    pub(super) const TIMER: &clap_plugin_timer_support =
        &clap_plugin_timer_support { on_timer: Some(Self::on_timer) };

    unsafe extern "C" fn is_api_supported(
        _: *const clap_plugin,
        api: *const c_char,
        is_floating: bool,
    ) -> bool {
        // SAFETY: the host has passed `api`.
        !is_floating && unsafe { is_same_id(api, API) } && system::can_open_windows()
    }

    unsafe extern "C" fn preferred_api(
        _: *const clap_plugin,
        api: *mut *const c_char,
        is_floating: *mut bool,
    ) -> bool {
        if api.is_null() || is_floating.is_null() {
            return false;
        }
        // SAFETY: the host has made room for both.
        unsafe {
            api.write(API.as_ptr());
            is_floating.write(false);
        }
        true
    }

    unsafe extern "C" fn close_window(plugin: *const clap_plugin) {
        // SAFETY: see the top of this block.
        let this = unsafe { Self::of(plugin) };
        this.frame.menu.take();
        this.window.close();
    }

    unsafe extern "C" fn set_scale(plugin: *const clap_plugin, factor: f64) -> bool {
        // SAFETY: see the top of this block.
        unsafe { Self::of(plugin) }.window.set_scale_factor(factor as f32)
    }

    unsafe extern "C" fn size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
        if width.is_null() || height.is_null() {
            return false;
        }
        // SAFETY: see the top of this block. The host has made room for both numbers.
        unsafe {
            let size = Self::of(plugin).window.size();
            width.write(size.width);
            height.write(size.height);
        }
        true
    }

    /// A window is resized by its own corner, and not by the host's frame.
    extern "C" fn can_resize(_: *const clap_plugin) -> bool {
        false
    }

    extern "C" fn resize_hints(_: *const clap_plugin, _: *mut clap_gui_resize_hints) -> bool {
        false
    }

    extern "C" fn adjust_size(_: *const clap_plugin, _width: *mut u32, _height: *mut u32) -> bool {
        false
    }

    unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
        // SAFETY: see the top of this block.
        width > 0 && height > 0 && unsafe { Self::of(plugin) }.window.set_size(NativeSize::new(width, height))
    }

    unsafe extern "C" fn set_parent(plugin: *const clap_plugin, parent: *const clap_window) -> bool {
        // SAFETY: see the top of this block. The host passes a live window or null, whose API says which
        // field of the union it has.
        unsafe {
            let Some(parent) = parent.as_ref().filter(|parent| is_same_id(parent.api, API)) else {
                return false;
            };
            let handle = if cfg!(windows) {
                NonZeroIsize::new(parent.specific.win32 as isize).map(ParentWindowHandle::Win32Hwnd)
            } else if cfg!(target_os = "macos") {
                NonNull::new(parent.specific.cocoa).map(ParentWindowHandle::AppKitNsView)
            } else {
                Some(ParentWindowHandle::XlibWindow(parent.specific.x11))
            };
            // A host may move an open window to another parent.
            let window = &Self::of(plugin).window;
            window.close();
            handle.is_some_and(|handle| window.open(handle))
        }
    }

    /// This and the next are for floating windows, which are not offered.
    extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
        false
    }

    extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

    unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
        // SAFETY: see the top of this block.
        unsafe { Self::of(plugin) }.window.set_visible(true)
    }

    unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
        // SAFETY: see the top of this block.
        unsafe { Self::of(plugin) }.window.set_visible(false)
    }

    unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: clap_id) {
        // SAFETY: see the top of this block.
        unsafe { Self::of(plugin) }.handle_requests();
    }
}
