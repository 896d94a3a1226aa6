//! A CLAP block's tuning messages.
//!
//! nice-plug 0.4.2 would make each of its thousands of note events as large as the longest of these, so they
//! are read here.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use clap_sys::events::{CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_MIDI_SYSEX, clap_event_midi_sysex};
use clap_sys::process::clap_process;
use silkgourd_dsp::Event;

/// Hands each event and its sample to `deliver`.
///
/// # Safety
///
/// The block's list of events must be alive, or null.
pub(super) unsafe fn read(block: &clap_process, deliver: &mut dyn FnMut(u32, Event)) {
    // SAFETY: the caller vouches for the list, and an event's type says what it is.
    unsafe {
        let Some(list) = block.in_events.as_ref() else { return };
        let (Some(size), Some(get)) = (list.size, list.get) else { return };
        for index in 0..size(list) {
            let event = get(list, index);
            let Some(header) = event.as_ref() else { continue };
            if header.space_id != CLAP_CORE_EVENT_SPACE_ID || header.type_ != CLAP_EVENT_MIDI_SYSEX {
                continue;
            }
            let message = &*event.cast::<clap_event_midi_sysex>();
            if !message.buffer.is_null() {
                let sample = header.time.min(block.frames_count.saturating_sub(1));
                let bytes = std::slice::from_raw_parts(message.buffer, message.size as usize);
                Event::read_sysex(bytes, |event| deliver(sample, event));
            }
        }
    }
}
