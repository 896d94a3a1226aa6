//! The library's CLAP entry point.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{CStr, c_char, c_void};
use std::marker::PhantomData;
use std::ptr::null;
use std::sync::OnceLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::instance::Instance;
use crate::formats::{Exported, take_mount};
use crate::lock;

pub type Entry = clap_plugin_entry;

/// What a library that holds this one plugin exports as `clap_entry`.
pub const fn entry<P: ClapPlugin + Exported>() -> Entry {
    Entry {
        clap_version: CLAP_VERSION,
        init: Some(Library::<P>::init),
        deinit: Some(Library::<P>::deinit),
        get_factory: Some(Library::<P>::factory),
    }
}

/// The host of a plugin that has not been destroyed.
#[derive(Clone, Copy)]
pub(crate) struct ClapHost(*const clap_host);

// SAFETY: the host's table never changes, and each method says which threads may call it.
unsafe impl Send for ClapHost {}

impl ClapHost {
    /// `T` must be the table of the extension `id`.
    unsafe fn extension<T: Copy>(self, id: &CStr) -> Option<T> {
        // SAFETY: a host and its extensions outlive the plugin, whose `destroy` takes this pointer away.
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// For the main thread.
    pub(crate) fn mark_dirty(self) {
        // SAFETY: the table is that of the id, and its function takes the host.
        unsafe {
            let mark = self.extension::<clap_host_state>(CLAP_EXT_STATE).and_then(|state| state.mark_dirty);
            mark.inspect(|mark| mark(self.0));
        }
    }

    /// For the main thread, during activation.
    pub(super) fn announce_latency(self) {
        // SAFETY: as in `mark_dirty`.
        unsafe {
            let changed =
                self.extension::<clap_host_latency>(CLAP_EXT_LATENCY).and_then(|latency| latency.changed);
            changed.inspect(|changed| changed(self.0));
        }
    }

    /// For any thread.
    pub(super) fn request_restart(self) {
        // SAFETY: the host outlives the plugin.
        unsafe { (*self.0).request_restart.inspect(|restart| restart(self.0)) };
    }
}

/// Whether a string that the host has passed, or null, is `wanted`.
pub(super) unsafe fn is(text: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: CLAP's strings end in a zero.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}

struct Library<P>(PhantomData<P>);

impl<P: ClapPlugin + Exported> Library<P> {
    const FACTORY: &clap_plugin_factory = &clap_plugin_factory {
        get_plugin_count: Some(Self::count),
        get_plugin_descriptor: Some(Self::describe),
        create_plugin: Some(Self::create),
    };

    fn descriptor() -> &'static PluginDescriptor {
        static ONLY_PLUGIN: OnceLock<PluginDescriptor> = OnceLock::new();
        ONLY_PLUGIN.get_or_init(PluginDescriptor::for_plugin::<P>)
    }

    extern "C" fn init(_path: *const c_char) -> bool {
        nice_plug::wrapper::setup_logger::<P>();
        true
    }

    extern "C" fn deinit() {}

    unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
        // SAFETY: the host has passed `id`.
        if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } {
            std::ptr::from_ref(Self::FACTORY).cast()
        } else {
            null()
        }
    }

    extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
        1
    }

    extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
        if index == 0 { Self::descriptor().clap_plugin_descriptor() } else { null() }
    }

    unsafe extern "C" fn create(
        _: *const clap_plugin_factory,
        host: *const clap_host,
        id: *const c_char,
    ) -> *const clap_plugin {
        // SAFETY: the host has passed `id`.
        if host.is_null() || !unsafe { is(id, Self::descriptor().clap_id()) } {
            return null();
        }
        // SAFETY: the host outlives the plugin.
        let wrapper = unsafe { Wrapper::<P>::new(host) };
        let Some(mount) = take_mount::<P::View>() else { return null() };
        *lock(&mount.clap_host) = Some(ClapHost(host));
        let framework = *wrapper.clap_plugin.borrow();
        // The framework's `destroy` takes this reference back.
        std::mem::forget(wrapper);
        Instance::<P>::create(framework, mount, ClapHost(host))
    }
}
