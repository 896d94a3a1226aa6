//! The `silkgourd` command line, which renders files with the same processors and presets as the plugins.

mod arguments;
mod batch;
mod effect;
mod listing;
mod morph;
mod output;
mod play;
mod settings;
mod song_settings;
mod terminal;
mod values;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use silkgourd_dsp::gourd::GourdPatch;
use silkgourd_dsp::guzheng::GuzhengPatch;
use silkgourd_dsp::gyil::GyilPatch;
use silkgourd_dsp::warmth::WarmthPatch;

use arguments::{Command, Plugin};

/// Calls a generic function with the patch type of the chosen plugin.
macro_rules! for_plugin {
    ($plugin:expr, $($function:ident)::+($($argument:expr),*)) => {
        match $plugin {
            Plugin::Guzheng => $($function)::+::<GuzhengPatch>($($argument),*),
            Plugin::Gyil => $($function)::+::<GyilPatch>($($argument),*),
            Plugin::Gourd => $($function)::+::<GourdPatch>($($argument),*),
            Plugin::Warmth => $($function)::+::<WarmthPatch>($($argument),*),
        }
    };
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Play(job) => play::play(&job),
        Command::Gourd(job) => effect::gourd(&job),
        Command::Warmth(job) => effect::warmth(&job),
        Command::Resynth(job) => play::resynth(&job),
        Command::Morph(job) => morph::morph(&job),
        Command::Params { plugin, markdown } => {
            listing::print(&for_plugin!(plugin, listing::params(markdown)))
        }
        Command::Presets { plugin } => listing::print(&for_plugin!(plugin, listing::presets())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "silkgourd", &mut script);
            listing::print(&String::from_utf8_lossy(&script))
        }
    }
}

fn main() -> ExitCode {
    terminal::clean_up_on_interrupt();
    let outcome = run(Command::parse());
    terminal::clear();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("silkgourd: {error:#}");
            ExitCode::FAILURE
        }
    }
}
