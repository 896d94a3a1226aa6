//! The plugin as a CLAP host sees it.
//!
//! nice-plug 0.4.2 keeps the host's pointer to itself and never calls `mark_dirty`, and it reports a tail of
//! 0 until it has processed a block. It may also announce a latency outside `activate`, which CLAP forbids.
//! So its plugin is handed out with four functions replaced.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::{c_char, c_void};
use std::ptr::null;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};

use super::sysex;
use crate::clap_host::{ClapHost, is_same_id};
use crate::formats::{Exported, latency_samples, tail_samples};
use crate::lock;
use crate::window::EditorLink;

/// The host holds a pointer to `table`, which is therefore one to all of this.
#[repr(C)]
pub(super) struct Instance<P: Exported> {
    table: clap_plugin,
    /// This is nice-plug's own table, whose functions ours call.
    framework: clap_plugin,
    link: Arc<EditorLink<P::View>>,
    host: ClapHost,
    /// The host was told this latency, in samples, at the last activation.
    announced_latency: AtomicU32,
    /// The last block had this latency.
    latest_latency: AtomicU32,
}

impl<P: Exported> Instance<P> {
    const TAIL: &clap_plugin_tail = &clap_plugin_tail { get: Some(Self::tail) };

    const LATENCY: &clap_plugin_latency = &clap_plugin_latency { get: Some(Self::latency) };

    /// Returns the plugin for the host, which destroys it.
    pub(super) fn create(
        framework: clap_plugin,
        link: Arc<EditorLink<P::View>>,
        host: ClapHost,
    ) -> *const clap_plugin {
        let table = clap_plugin {
            destroy: Some(Self::destroy),
            activate: Some(Self::activate),
            process: Some(Self::process),
            get_extension: Some(Self::extension),
            ..framework
        };
        let instance =
            Self { table, framework, link, host, announced_latency: 0.into(), latest_latency: 0.into() };
        Box::into_raw(Box::new(instance)).cast()
    }

    unsafe extern "C" fn activate(plugin: *const clap_plugin, rate: f64, least: u32, most: u32) -> bool {
        // SAFETY: the host passes a live plugin that `create` made, on its main thread, and outlives it.
        unsafe {
            let this = &*plugin.cast::<Self>();
            let is_active =
                this.framework.activate.is_some_and(|activate| activate(plugin, rate, least, most));
            let latency = Self::latency(plugin);
            this.latest_latency.store(latency, Relaxed);
            if this.announced_latency.swap(latency, Relaxed) != latency {
                this.host.announce_latency();
            }
            is_active
        }
    }

    unsafe extern "C" fn process(
        plugin: *const clap_plugin,
        block: *const clap_process,
    ) -> clap_process_status {
        // SAFETY: the host passes a live plugin that `create` made, and a live block or null.
        unsafe {
            let this = &*plugin.cast::<Self>();
            if let (Some(block), Ok(mut inbox)) =
                (block.as_ref(), this.link.params.host_audio.inbox.try_borrow_mut())
            {
                inbox.receive(|deliver| sysex::read(block, deliver), |_| {});
            }
            let status = this.framework.process.map_or(CLAP_PROCESS_ERROR, |process| process(plugin, block));
            let latency = Self::latency(plugin);
            if this.latest_latency.swap(latency, Relaxed) != latency {
                this.host.request_restart();
            }
            status
        }
    }

    unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host passes a live plugin that `create` made.
        latency_samples::<P>(&unsafe { &*plugin.cast::<Self>() }.link.params)
    }

    unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
        // SAFETY: this is the box that `create` made, and the host destroys it once.
        unsafe {
            let this = Box::from_raw(plugin.cast::<Self>().cast_mut());
            *lock(&this.link.clap_host) = None;
            if let Some(destroy) = this.framework.destroy {
                destroy(&this.framework);
            }
        }
    }

    unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
        // SAFETY: the host passes a live plugin that `create` made.
        unsafe {
            if is_same_id(id, CLAP_EXT_LATENCY) {
                return std::ptr::from_ref(Self::LATENCY).cast();
            }
            if is_same_id(id, CLAP_EXT_TAIL) {
                return std::ptr::from_ref(Self::TAIL).cast();
            }
            (*plugin.cast::<Self>()).framework.get_extension.map_or(null(), |get| get(plugin, id))
        }
    }

    unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host passes a live plugin that `create` made.
        tail_samples::<P>(unsafe { &(*plugin.cast::<Self>()).link })
    }
}
