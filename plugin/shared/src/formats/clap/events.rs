//! Reads a CLAP block's events, where nice-plug's own reading does not do.
//!
//! nice-plug 0.4.2 would make each of its thousands of note events as large as the longest tuning message, so
//! those are read here.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use clap_sys::events::*;
use clap_sys::process::clap_process;
use silkgourd_dsp::Event;

/// Returns the type and the place of each event that CLAP itself defines.
///
/// # Safety
///
/// The list must be null, or alive for as long as the result is.
unsafe fn core_events(
    list: *const clap_input_events,
) -> impl Iterator<Item = (u16, *const clap_event_header)> {
    // SAFETY: the caller vouches for the list, and it gives live events or null.
    unsafe {
        let count = list.as_ref().and_then(|table| table.size).map_or(0, |size| size(list));
        (0..count).filter_map(move |index| {
            let event = (*list).get?(list, index);
            let header = event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)?;
            Some((header.type_, event))
        })
    }
}

/// Hands the events of each tuning message, with their sample, to `deliver`.
///
/// # Safety
///
/// The block's list of events must be alive, or null.
pub(super) unsafe fn read_sysex(block: &clap_process, deliver: &mut dyn FnMut(u32, Event)) {
    // SAFETY: the caller vouches for the list, and an event's type says what it is.
    unsafe {
        for (_, event) in core_events(block.in_events).filter(|&(kind, _)| kind == CLAP_EVENT_MIDI_SYSEX) {
            let message = &*event.cast::<clap_event_midi_sysex>();
            if !message.buffer.is_null() {
                let sample = message.header.time.min(block.frames_count.saturating_sub(1));
                let bytes = std::slice::from_raw_parts(message.buffer, message.size as usize);
                Event::read_sysex(bytes, |event| deliver(sample, event));
            }
        }
    }
}

/// # Safety
///
/// The list must be alive, or null.
pub(super) unsafe fn changes_a_parameter(list: *const clap_input_events) -> bool {
    // SAFETY: the caller vouches for the list.
    unsafe { core_events(list) }
        .any(|(kind, _)| kind == CLAP_EVENT_PARAM_VALUE || kind == CLAP_EVENT_PARAM_MOD)
}
