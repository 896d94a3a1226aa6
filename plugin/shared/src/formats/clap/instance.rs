//! The plugin as a CLAP host sees it: nice-plug's own, with some functions replaced and some extensions
//! added.
//!
//! nice-plug 0.4.2 reports a tail of 0 until it has processed a block, and may announce a latency outside
//! `activate`, which CLAP forbids. The other files in this folder say what else it lacks.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::context_menu::CLAP_EXT_CONTEXT_MENU;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_name::CLAP_EXT_NOTE_NAME;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::timer_support::CLAP_EXT_TIMER_SUPPORT;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::clap_istream;

use super::edits::{Edits, HostedParam};
use super::events;
use super::frame::ClapFrame;
use super::host::{ClapHost, is_same_id};
use crate::desktop::ParamsOf;
use crate::formats::{Exported, KeySwitch, has_key_switches, latency_samples, tail_samples};
use crate::lock;
use crate::window::EmbeddedWindow;

/// The tables of functions that both nice-plug and we have.
#[repr(C)]
#[derive(Clone, Copy)]
struct Tables {
    plugin: clap_plugin,
    params: clap_plugin_params,
    state: clap_plugin_state,
}

/// The host holds a pointer to the first of `tables`, which is therefore one to all of this.
#[repr(C)]
pub(super) struct Instance<P: Exported> {
    tables: Tables,
    /// These are nice-plug's own, whose functions ours call.
    framework: Tables,
    pub params: Arc<ParamsOf<P::View>>,
    pub host: ClapHost,
    edits: Arc<Edits>,
    has_key_switches: bool,
    /// The host was told this latency, in samples, at the last activation.
    announced_latency: AtomicU32,
    /// The last block had this latency.
    latest_latency: AtomicU32,

    // Only the main thread touches the rest.
    pub frame: Rc<ClapFrame>,
    pub window: Rc<EmbeddedWindow<P::View>>,
    /// The host has read the names of these key switches, and has not been told of a change since.
    pub known_switches: RefCell<Option<Vec<KeySwitch>>>,
}

/// # Safety
///
/// `plugin` must be nice-plug's live table, and `T` the table of the extension `id`.
unsafe fn framework_extension<T: Copy>(plugin: &clap_plugin, id: &CStr) -> Option<T> {
    // SAFETY: the caller vouches for both.
    unsafe { plugin.get_extension?(plugin, id.as_ptr()).cast::<T>().as_ref().copied() }
}

impl<P: Exported> Instance<P> {
    const TAIL: &clap_plugin_tail = &clap_plugin_tail { get: Some(Self::tail) };

    const LATENCY: &clap_plugin_latency = &clap_plugin_latency { get: Some(Self::latency) };

    /// Returns the plugin for the host, which destroys it.
    ///
    /// # Safety
    ///
    /// `plugin` must be the table of a live plugin of nice-plug's.
    pub(super) unsafe fn create(
        plugin: clap_plugin,
        params: Arc<ParamsOf<P::View>>,
        host: ClapHost,
    ) -> Option<*const clap_plugin> {
        // SAFETY: the caller vouches for the plugin, and the types are those of the ids.
        let framework = unsafe {
            Tables {
                plugin,
                params: framework_extension(&plugin, CLAP_EXT_PARAMS)?,
                state: framework_extension(&plugin, CLAP_EXT_STATE)?,
            }
        };
        let get_info = framework.params.get_info?;
        // SAFETY: a description is plain numbers and a pointer that may be null.
        let describe = |index| unsafe {
            let mut info: clap_param_info = std::mem::zeroed();
            get_info(&plugin, index as u32, &mut info);
            HostedParam { id: info.id, max_value: info.max_value }
        };
        let edits = Arc::new(Edits::new(host, (0..params.slots.len()).map(describe).collect()));
        let frame = Rc::new(ClapFrame { edits: edits.clone(), menu: RefCell::default() });
        let tables = Tables {
            plugin: clap_plugin {
                destroy: Some(Self::destroy),
                activate: Some(Self::activate),
                process: Some(Self::process),
                get_extension: Some(Self::extension),
                on_main_thread: Some(Self::on_main_thread),
                ..plugin
            },
            params: clap_plugin_params {
                get_info: Some(Self::param_info),
                flush: Some(Self::flush),
                ..framework.params
            },
            state: clap_plugin_state { load: Some(Self::load), ..framework.state },
        };
        let instance = Self {
            tables,
            framework,
            window: EmbeddedWindow::new(params.clone(), frame.clone()),
            frame,
            params,
            host,
            edits,
            has_key_switches: has_key_switches::<P>(),
            announced_latency: 0.into(),
            latest_latency: 0.into(),
            known_switches: RefCell::default(),
        };
        Some(Box::into_raw(Box::new(instance)).cast())
    }

    /// # Safety
    ///
    /// `plugin` must be one that [`Self::create`] made, and must outlive the result.
    pub(super) unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the caller vouches for it.
        unsafe { &*plugin.cast::<Self>() }
    }

    /// Does what waits for the main thread.
    pub(super) fn handle_requests(&self) {
        // The host may destroy the plugin in either call, and the window then has nothing left to do.
        let window = self.window.clone();
        self.report_note_names();
        window.handle_requests();
    }

    /// Sends the window's edits after the host's own events, so that both sides end with the user's value.
    ///
    /// # Safety
    ///
    /// Both lists must be alive, or null.
    unsafe fn finish_events(&self, input: *const clap_input_events, output: *const clap_output_events) {
        // SAFETY: the caller vouches for the lists.
        unsafe {
            self.edits.send(output, |index, normalized| self.params.set_normalized(index, normalized));
            if events::changes_a_parameter(input) {
                self.params.meters.notifier.request_repaint();
                // The main thread then sees whether the key switches have been turned off or on.
                if self.has_key_switches {
                    self.host.request_callback();
                }
            }
        }
    }

    unsafe extern "C" fn activate(
        plugin: *const clap_plugin,
        rate: f64,
        min_frames: u32,
        max_frames: u32,
    ) -> bool {
        // SAFETY: the host passes a live plugin, on its main thread.
        unsafe {
            let this = Self::of(plugin);
            let is_active = this
                .framework
                .plugin
                .activate
                .is_some_and(|activate| activate(plugin, rate, min_frames, max_frames));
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
        // SAFETY: the host passes a live plugin, and a live block or null.
        unsafe {
            let this = Self::of(plugin);
            let Some(block) = block.as_ref() else { return CLAP_PROCESS_ERROR };
            if let Ok(mut inbox) = this.params.host_audio.inbox.try_borrow_mut() {
                inbox.receive(|deliver| events::read_sysex(block, deliver), |_| {});
            }
            let status =
                this.framework.plugin.process.map_or(CLAP_PROCESS_ERROR, |process| process(plugin, block));
            this.finish_events(block.in_events, block.out_events);
            let latency = Self::latency(plugin);
            if this.latest_latency.swap(latency, Relaxed) != latency {
                this.host.request_restart();
            }
            status
        }
    }

    /// nice-plug panics at the index just past the last parameter.
    unsafe extern "C" fn param_info(
        plugin: *const clap_plugin,
        index: u32,
        info: *mut clap_param_info,
    ) -> bool {
        // SAFETY: the host passes a live plugin, and its other arguments go on unchanged.
        unsafe {
            let this = Self::of(plugin);
            let exists = (index as usize) < this.params.slots.len();
            exists && this.framework.params.get_info.is_some_and(|get_info| get_info(plugin, index, info))
        }
    }

    unsafe extern "C" fn flush(
        plugin: *const clap_plugin,
        input: *const clap_input_events,
        output: *const clap_output_events,
    ) {
        // SAFETY: the host passes a live plugin, and lists that are alive or null.
        unsafe {
            let this = Self::of(plugin);
            if let Some(flush) = this.framework.params.flush {
                flush(plugin, input, output);
            }
            this.finish_events(input, output);
        }
    }

    unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
        // SAFETY: the host passes a live plugin on its main thread, and its stream goes on unchanged.
        unsafe {
            let this = Self::of(plugin);
            let is_loaded =
                this.edits.around_load(|| this.framework.state.load.is_some_and(|load| load(plugin, stream)));
            this.report_note_names();
            is_loaded
        }
    }

    unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
        // SAFETY: the host passes a live plugin, on its main thread.
        unsafe {
            let this = Self::of(plugin);
            if let Some(on_main_thread) = this.framework.plugin.on_main_thread {
                on_main_thread(plugin);
            }
            this.handle_requests();
        }
    }

    unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host passes a live plugin.
        latency_samples::<P>(&unsafe { Self::of(plugin) }.params)
    }

    unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host passes a live plugin.
        tail_samples::<P>(&unsafe { Self::of(plugin) }.params)
    }

    unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
        // SAFETY: this is the box that `create` made, and the host destroys it once.
        unsafe {
            let this = Box::from_raw(plugin.cast::<Self>().cast_mut());
            // A host may destroy the plugin with its window open, and then wants to hear no more of it.
            *lock(&this.edits.host) = None;
            this.window.close();
            if let Some(destroy) = this.framework.plugin.destroy {
                destroy(&this.framework.plugin);
            }
        }
    }

    unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
        // SAFETY: the host passes a live plugin and a string, and the tables live as long as the plugin.
        unsafe {
            let this = Self::of(plugin);
            let note_names = if this.has_key_switches { from_ref(Self::NOTE_NAMES).cast() } else { null() };
            let ours: [(&CStr, *const c_void); 8] = [
                (CLAP_EXT_CONTEXT_MENU, from_ref(Self::MENU).cast()),
                (CLAP_EXT_GUI, from_ref(Self::GUI).cast()),
                (CLAP_EXT_LATENCY, from_ref(Self::LATENCY).cast()),
                (CLAP_EXT_NOTE_NAME, note_names),
                (CLAP_EXT_PARAMS, from_ref(&this.tables.params).cast()),
                (CLAP_EXT_STATE, from_ref(&this.tables.state).cast()),
                (CLAP_EXT_TAIL, from_ref(Self::TAIL).cast()),
                (CLAP_EXT_TIMER_SUPPORT, from_ref(Self::TIMER).cast()),
            ];
            match ours.into_iter().find(|(own, _)| is_same_id(id, own)) {
                Some((_, table)) => table,
                None => this.framework.plugin.get_extension.map_or(null(), |get| get(plugin, id)),
            }
        }
    }
}
