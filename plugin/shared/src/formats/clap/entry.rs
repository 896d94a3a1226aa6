//! The library's CLAP entry point.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{c_char, c_void};
use std::marker::PhantomData;
use std::ptr::null;
use std::sync::OnceLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::host::{ClapHost, is_same_id};
use super::instance::Instance;
use crate::formats::{Exported, take_params};

pub type Entry = clap_plugin_entry;

/// Returns what a library that holds this one plugin exports as `clap_entry`.
pub const fn entry<P: ClapPlugin + Exported>() -> Entry {
    Entry {
        clap_version: CLAP_VERSION,
        init: Some(Library::<P>::init),
        deinit: Some(Library::<P>::deinit),
        get_factory: Some(Library::<P>::factory),
    }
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
        if unsafe { is_same_id(id, CLAP_PLUGIN_FACTORY_ID) } {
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
        if host.is_null() || !unsafe { is_same_id(id, Self::descriptor().clap_id()) } {
            return null();
        }
        // SAFETY: the host outlives the plugin.
        let wrapper = unsafe { Wrapper::<P>::new(host) };
        let Some(params) = take_params::<P::View>() else { return null() };
        let framework = *wrapper.clap_plugin.borrow();
        // nice-plug's `destroy` takes this reference back.
        std::mem::forget(wrapper);
        // SAFETY: the wrapper has just made this table, and stays alive.
        unsafe { Instance::<P>::create(framework, params, ClapHost(host)) }.unwrap_or(null())
    }
}
