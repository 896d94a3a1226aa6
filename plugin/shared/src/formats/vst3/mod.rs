//! VST3.

mod changes;
mod component;
mod context;
mod controller;
mod factory;
mod forwarding;
mod frame;
mod key_names;
mod keys;
mod menu;
mod midi;
mod run_loop;
mod view;

use vst3::Steinberg::Vst::String128;
use vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};

pub use factory::{enter, factory};

/// Writes an answer to a place that the host has passed. With no answer, the host's question was not valid.
#[expect(unsafe_code, reason = "VST3 is a C interface")]
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !place.is_null()) else { return kInvalidArgument };
    // SAFETY: the host has made room for a `T` there.
    unsafe { place.write(value) };
    kResultOk
}

/// Returns a short text as VST3 wants it. Zeros follow it.
fn string_128(text: &str) -> String128 {
    let mut units = text.encode_utf16().take(127);
    std::array::from_fn(|_| units.next().unwrap_or(0))
}
