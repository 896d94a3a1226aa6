//! An instrument as an application. nice-plug's wrapper would take no MIDI keyboard and assume 48 kHz, even of JACK, so the devices
//! are chosen here, and handed to it as options.

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, HostTrait};
use nice_plug::prelude::{Plugin, nice_export_standalone_with_args};

use crate::desktop::{LACKS_SOUND_CARD, NO_SOUND_CARD};

/// Each option's long and short name, and its value.
type Options = Vec<([&'static str; 2], String)>;

const BACKEND: [&str; 2] = ["--backend", "-b"];
const RATE: [&str; 2] = ["--sample-rate", "-r"];
const SYSTEM_BACKEND: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};

/// Linux always has a port that only loops back.
fn is_keyboard(name: &str) -> bool {
    !name.to_lowercase().contains("through")
}

/// If a server is running.
fn jack() -> Option<Options> {
    let (client, _) = jack::Client::new("silkgourd", jack::ClientOptions::NO_START_SERVER).ok()?;
    let ports = client.ports(None, Some("midi"), jack::PortFlags::IS_OUTPUT | jack::PortFlags::IS_PHYSICAL);
    let keyboard =
        ports.into_iter().find(|name| is_keyboard(name)).map(|name| (["--connect-jack-midi-input"; 2], name));
    let period = (["--period-size", "-p"], client.buffer_size().to_string());
    let sound = [(BACKEND, "jack".to_owned()), (RATE, client.sample_rate().to_string()), period];
    Some(sound.into_iter().chain(keyboard).collect())
}

fn sound_card() -> Option<Options> {
    let rate = cpal::default_host().default_output_device()?.default_output_config().ok()?.sample_rate();
    let keyboard = midir::MidiInput::new("silkgourd").ok().and_then(|input| {
        input.ports().iter().filter_map(|port| input.port_name(port).ok()).find(|name| is_keyboard(name))
    });
    let sound = [(BACKEND, SYSTEM_BACKEND.to_owned()), (RATE, rate.to_string())];
    Some(sound.into_iter().chain(keyboard.map(|name| (["--midi-input"; 2], name))).collect())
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
    // SAFETY: no code of ours becomes a handler.
    HANG_UP_INTERRUPT_TERMINATE.into_iter().for_each(|number| _ = unsafe { signal(number, DEFAULT_ACTION) });
}

/// The user's own options win.
pub fn run<P: Plugin>() -> ExitCode {
    let mut arguments: Vec<String> =
        std::env::args_os().map(|argument| argument.to_string_lossy().into()).collect();
    let is_given =
        |names: &[&str; 2]| arguments.iter().any(|given| names.iter().any(|name| given.starts_with(name)));
    let asks_for_jack =
        arguments.iter().any(|given| ["jack", "--backend=jack", "-bjack"].contains(&given.as_str()));
    if (asks_for_jack || !is_given(&BACKEND)) && !is_given(&["--help", "-h"]) {
        let server = (asks_for_jack || cfg!(target_os = "linux")).then(jack).flatten();
        let mut options = server
            .or_else(|| if asks_for_jack { Some(Vec::new()) } else { sound_card() })
            .unwrap_or_else(|| {
                eprintln!("{NO_SOUND_CARD}");
                LACKS_SOUND_CARD.store(true, Relaxed);
                vec![(BACKEND, "dummy".to_owned())]
            });
        options.retain(|(names, _)| !is_given(names));
        let options: Vec<String> =
            options.into_iter().map(|([name, _], value)| format!("{name}={value}")).collect();
        eprintln!("Starting with {}", options.join(" "));
        arguments.extend(options);
    }
    if nice_export_standalone_with_args::<P, _>(arguments) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
