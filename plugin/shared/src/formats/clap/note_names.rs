//! Gives a CLAP host the names of the key switches, for its piano roll.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::c_char;

use clap_sys::ext::note_name::{clap_note_name, clap_plugin_note_name};
use clap_sys::plugin::clap_plugin;

use super::instance::Instance;
use crate::formats::{Exported, key_switches};

/// A name holds for every port and every channel.
const ALL: i16 = -1;

impl<P: Exported> Instance<P> {
    pub(super) const NOTE_NAMES: &clap_plugin_note_name =
        &clap_plugin_note_name { count: Some(Self::count_names), get: Some(Self::note_name) };

    /// Tells the host if the names that it has read are out of date.
    pub(super) fn report_note_names(&self) {
        let is_out_of_date = self
            .known_switches
            .borrow_mut()
            .take_if(|known| *known != key_switches::<P>(&self.params))
            .is_some();
        if is_out_of_date {
            self.host.announce_note_names();
        }
    }

    unsafe extern "C" fn count_names(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host passes a live plugin, on its main thread.
        let this = unsafe { Self::of(plugin) };
        this.known_switches.borrow_mut().insert(key_switches::<P>(&this.params)).len() as u32
    }

    unsafe extern "C" fn note_name(
        plugin: *const clap_plugin,
        index: u32,
        place: *mut clap_note_name,
    ) -> bool {
        // SAFETY: the host passes a live plugin.
        let switches = key_switches::<P>(&unsafe { Self::of(plugin) }.params);
        let Some(switch) = switches.get(index as usize).filter(|_| !place.is_null()) else { return false };
        // Every name is far shorter than its room, so zeros follow it.
        let mut bytes = switch.name.bytes();
        let name = std::array::from_fn(|_| bytes.next().unwrap_or(0) as c_char);
        // SAFETY: the host has made room for a name.
        unsafe { place.write(clap_note_name { name, port: ALL, key: switch.key.into(), channel: ALL }) };
        true
    }
}
