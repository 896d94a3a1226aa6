//! An instrument as an application.
//!
//! nice-plug's wrapper would take no MIDI keyboard and assume 48 kHz, even under JACK. So the devices are
//! chosen here, and handed to it as command-line options.

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, HostTrait};
use nice_plug::prelude::{Plugin, nice_export_standalone_with_args};

use crate::desktop::{LACKS_SOUND_CARD, NO_SOUND_CARD};

/// One of the wrapper's command-line options.
#[derive(Clone, Copy)]
struct Flag {
    long: &'static str,
    short: Option<&'static str>,
}

impl Flag {
    fn is_among(self, arguments: &[String]) -> bool {
        let is_given = |name: &str| arguments.iter().any(|argument| argument.starts_with(name));
        is_given(self.long) || self.short.is_some_and(is_given)
    }
}

/// Flags with their values.
type Options = Vec<(Flag, String)>;

const HELP: Flag = Flag { long: "--help", short: Some("-h") };
const BACKEND: Flag = Flag { long: "--backend", short: Some("-b") };
const RATE: Flag = Flag { long: "--sample-rate", short: Some("-r") };
const PERIOD: Flag = Flag { long: "--period-size", short: Some("-p") };
const MIDI_INPUT: Flag = Flag { long: "--midi-input", short: None };
const JACK_MIDI_INPUT: Flag = Flag { long: "--connect-jack-midi-input", short: None };

const SYSTEM_BACKEND: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};

/// Linux always has a MIDI port that only loops back, which is no keyboard.
fn is_keyboard(name: &str) -> bool {
    !name.to_lowercase().contains("through")
}

/// Returns the options for JACK, if a server is running.
fn jack() -> Option<Options> {
    let (client, _) = jack::Client::new("silkgourd", jack::ClientOptions::NO_START_SERVER).ok()?;
    let ports = client.ports(None, Some("midi"), jack::PortFlags::IS_OUTPUT | jack::PortFlags::IS_PHYSICAL);
    let keyboard = ports.into_iter().find(|name| is_keyboard(name)).map(|name| (JACK_MIDI_INPUT, name));
    let period = (PERIOD, client.buffer_size().to_string());
    let sound = [(BACKEND, "jack".to_owned()), (RATE, client.sample_rate().to_string()), period];
    Some(sound.into_iter().chain(keyboard).collect())
}

/// Returns the options for the default sound card, if there is one.
fn sound_card() -> Option<Options> {
    let rate = cpal::default_host().default_output_device()?.default_output_config().ok()?.sample_rate();
    let keyboard = midir::MidiInput::new("silkgourd").ok().and_then(|input| {
        input.ports().iter().filter_map(|port| input.port_name(port).ok()).find(|name| is_keyboard(name))
    });
    let sound = [(BACKEND, SYSTEM_BACKEND.to_owned()), (RATE, rate.to_string())];
    Some(sound.into_iter().chain(keyboard.map(|name| (MIDI_INPUT, name))).collect())
}

/// The wrapper catches Ctrl-C, and then ignores it while there is a window. Call once it has done so.
#[cfg(unix)]
#[expect(unsafe_code, reason = "a call to the C library")]
pub(crate) fn let_signals_end_the_program() {
    const HANG_UP_INTERRUPT_TERMINATE: [i32; 3] = [1, 2, 15];
    const DEFAULT_ACTION: usize = 0;
    unsafe extern "C" {
        fn signal(number: i32, action: usize) -> usize;
    }
    for number in HANG_UP_INTERRUPT_TERMINATE {
        // SAFETY: no code of ours becomes a handler.
        unsafe { signal(number, DEFAULT_ACTION) };
    }
}

/// Returns the options for the best devices that can be found.
fn find_devices(asks_for_jack: bool) -> Options {
    if asks_for_jack {
        // With no server, the wrapper says what is wrong.
        return jack().unwrap_or_default();
    }
    let server = if cfg!(target_os = "linux") { jack() } else { None };
    server.or_else(sound_card).unwrap_or_else(|| {
        eprintln!("{NO_SOUND_CARD}");
        LACKS_SOUND_CARD.store(true, Relaxed);
        vec![(BACKEND, "dummy".to_owned())]
    })
}

/// Runs the application until its window is closed. Options that the user has given are kept.
pub fn run<P: Plugin>() -> ExitCode {
    let mut arguments: Vec<String> =
        std::env::args_os().map(|argument| argument.to_string_lossy().into()).collect();
    let asks_for_jack =
        arguments.iter().any(|given| ["jack", "--backend=jack", "-bjack"].contains(&given.as_str()));
    let has_other_backend = BACKEND.is_among(&arguments) && !asks_for_jack;
    if !has_other_backend && !HELP.is_among(&arguments) {
        let mut options = find_devices(asks_for_jack);
        options.retain(|(flag, _)| !flag.is_among(&arguments));
        let options: Vec<String> =
            options.iter().map(|(flag, value)| format!("{}={value}", flag.long)).collect();
        eprintln!("Starting with {}", options.join(" "));
        arguments.extend(options);
    }
    if nice_export_standalone_with_args::<P, _>(arguments) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
