//! An instrument as an application.
//!
//! nice-plug's wrapper would take no MIDI keyboard, and assume 48 kHz and blocks of 512 samples on any
//! device. So the devices are chosen here, and handed to it as command-line options.

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{SupportedBufferSize, SupportedStreamConfigRange};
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

    /// Returns the value that the user has given it, as `--flag value`, `--flag=value` or `-fvalue`.
    fn value_in(self, arguments: &[String]) -> Option<&str> {
        arguments.iter().enumerate().find_map(|(index, argument)| {
            let rest = argument.strip_prefix(self.long).or_else(|| argument.strip_prefix(self.short?))?;
            if rest.is_empty() {
                arguments.get(index + 1).map(String::as_str)
            } else {
                Some(rest.trim_start_matches('='))
            }
        })
    }
}

/// Flags with their values.
type Options = Vec<(Flag, String)>;

const HELP: Flag = Flag { long: "--help", short: Some("-h") };
const BACKEND: Flag = Flag { long: "--backend", short: Some("-b") };
const RATE: Flag = Flag { long: "--sample-rate", short: Some("-r") };
const PERIOD: Flag = Flag { long: "--period-size", short: Some("-p") };
const OUTPUT_DEVICE: Flag = Flag { long: "--output-device", short: None };
const MIDI_INPUT: Flag = Flag { long: "--midi-input", short: None };
const JACK_MIDI_INPUT: Flag = Flag { long: "--connect-jack-midi-input", short: None };

/// A block has this many samples, if the sound card allows it. It is the wrapper's own default.
const USUAL_PERIOD: u32 = 512;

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

/// Returns the number of samples in a block, as near to the usual as a card allows at this `rate`. WASAPI
/// allows only its own period, which is usually 480.
fn choose_period(configs: impl Iterator<Item = SupportedStreamConfigRange>, rate: u32) -> u32 {
    let at_rate =
        configs.filter(|config| (config.min_sample_rate()..=config.max_sample_rate()).contains(&rate));
    let periods = at_rate.filter_map(|config| match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => Some(USUAL_PERIOD.max(min).min(max)),
        SupportedBufferSize::Unknown => None,
    });
    periods.min_by_key(|period| period.abs_diff(USUAL_PERIOD)).unwrap_or(USUAL_PERIOD)
}

/// Returns the options for the sound card that the user has named, or else for the default one, if there is
/// one.
fn sound_card(arguments: &[String]) -> Option<Options> {
    let host = cpal::default_host();
    let device = match OUTPUT_DEVICE.value_in(arguments) {
        None => host.default_output_device()?,
        Some(name) => {
            let is_named =
                |device: &cpal::Device| device.description().is_ok_and(|about| about.name() == name);
            match host.output_devices().ok()?.find(is_named) {
                Some(device) => device,
                // The wrapper then lists the names that there are.
                None => return Some(vec![(BACKEND, SYSTEM_BACKEND.to_owned())]),
            }
        }
    };
    let own_rate = device.default_output_config().ok()?.sample_rate();
    let rate = RATE.value_in(arguments).and_then(|rate| rate.parse().ok()).unwrap_or(own_rate);
    let period = choose_period(device.supported_output_configs().ok()?, rate);
    let keyboard = midir::MidiInput::new("silkgourd").ok().and_then(|input| {
        input.ports().iter().filter_map(|port| input.port_name(port).ok()).find(|name| is_keyboard(name))
    });
    let sound =
        [(BACKEND, SYSTEM_BACKEND.to_owned()), (RATE, rate.to_string()), (PERIOD, period.to_string())];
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
fn find_devices(arguments: &[String]) -> Options {
    let backend = BACKEND.value_in(arguments);
    if backend == Some("jack") {
        // With no server, the wrapper says what is wrong.
        return jack().unwrap_or_default();
    }
    let server = if cfg!(target_os = "linux") && backend.is_none() { jack() } else { None };
    server.or_else(|| sound_card(arguments)).unwrap_or_else(|| {
        eprintln!("{NO_SOUND_CARD}");
        LACKS_SOUND_CARD.store(true, Relaxed);
        vec![(BACKEND, "dummy".to_owned())]
    })
}

/// Without this, Windows draws the window small and stretches it. It does nothing on other systems.
#[expect(unsafe_code, reason = "it changes a setting of the whole process")]
fn become_dpi_aware() {
    // SAFETY: this is an application that loads no plugins, and has no other window library.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
}

/// Runs the application until its window is closed. Options that the user has given are kept.
pub fn run<P: Plugin>() -> ExitCode {
    let mut arguments: Vec<String> =
        std::env::args_os().map(|argument| argument.to_string_lossy().into()).collect();
    let is_ours_to_set_up =
        BACKEND.value_in(&arguments).is_none_or(|backend| ["jack", SYSTEM_BACKEND].contains(&backend));
    if is_ours_to_set_up && !HELP.is_among(&arguments) {
        let mut options = find_devices(&arguments);
        options.retain(|(flag, _)| !flag.is_among(&arguments));
        let options: Vec<String> =
            options.iter().map(|(flag, value)| format!("{}={value}", flag.long)).collect();
        eprintln!("Starting with {}", options.join(" "));
        arguments.extend(options);
    }
    become_dpi_aware();
    if nice_export_standalone_with_args::<P, _>(arguments) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_the_usual_one_or_the_nearest_that_the_card_allows_at_its_rate() {
        let config = |rate, min, max| {
            SupportedStreamConfigRange::new(
                2,
                rate,
                rate,
                SupportedBufferSize::Range { min, max },
                cpal::SampleFormat::F32,
            )
        };
        let wasapi = [config(44_100, 441, 441), config(48_000, 480, 480), config(96_000, 960, 960)];
        assert_eq!(choose_period(wasapi.into_iter(), 48_000), 480);
        assert_eq!(choose_period(wasapi.into_iter(), 96_000), 960);
        assert_eq!(choose_period([config(48_000, 32, 4096)].into_iter(), 48_000), 512);
    }

    #[test]
    fn a_flag_s_value_is_found_however_it_is_written() {
        for line in ["play --sample-rate 44100", "play --sample-rate=44100", "play -r 44100", "play -r44100"]
        {
            let arguments: Vec<String> = line.split(' ').map(str::to_owned).collect();
            assert_eq!(RATE.value_in(&arguments), Some("44100"), "{line}");
            assert_eq!(BACKEND.value_in(&arguments), None, "{line}");
        }
    }
}
