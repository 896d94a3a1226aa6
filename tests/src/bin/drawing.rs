//! Measures what an open window costs while music plays, under software OpenGL.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use silkgourd_host::material::bars;
use silkgourd_host::{Instance, Message, PLUGINS, Window, with_display};

/// This is set when this program runs itself again on a virtual screen.
const ON_SCREEN: &str = "SILKGOURD_ON_SCREEN";
const RATE: f32 = 48_000.0;
/// A block has so many samples, which is 10 ms.
const BLOCK: usize = 480;
/// Notes are so many samples apart, which is 200 ms.
const NOTE: usize = 9600;
const KEYS: [u8; 8] = [45, 57, 62, 66, 69, 74, 50, 81];

fn main() -> Result<()> {
    let bundles = std::env::args_os().nth(1).context("give the bundles' folder")?;
    if std::env::var_os(ON_SCREEN).is_none() {
        let mut again = Command::new(std::env::current_exe()?);
        ensure!(with_display(again.arg(&bundles).env(ON_SCREEN, "1"), true)?, "the measurement failed");
        return Ok(());
    }
    for name in PLUGINS {
        let mut plugin = Instance::load(&Path::new(&bundles).join(format!("{name}.clap")))?;
        plugin.activate(RATE)?;
        let closed = load(&mut plugin, None)?;
        let mut window = Window::open(&mut plugin)?;
        // The first frames compile shaders and draw the letters.
        load(&mut plugin, Some(&mut window))?;
        println!("{name}: {:.0} % of a core", 100.0 * (load(&mut plugin, Some(&mut window))? - closed));
        window.close(&mut plugin)?;
    }
    Ok(())
}

/// Returns the time that all this process's threads have used, the renderer's among them.
fn cpu_seconds() -> Result<f32> {
    const TICKS_A_SECOND: f32 = 100.0;
    let status = std::fs::read_to_string("/proc/self/stat").context("this needs Linux")?;
    let user_and_system = status.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(2);
    Ok(user_and_system.map(str::parse::<f32>).sum::<Result<f32, _>>()? / TICKS_A_SECOND)
}

/// Returns the fraction of a core that is used through three rounds of the keys, played in real time.
fn load(plugin: &mut Instance, mut window: Option<&mut Window>) -> Result<f32> {
    let notes = KEYS.map(|key| (key, bars(&[(0.0, key)], NOTE, RATE)));
    let start = Instant::now();
    let before = cpu_seconds()?;
    let mut due = Duration::ZERO;
    for (key, input) in notes.iter().cycle().take(3 * KEYS.len()) {
        for (index, block) in input.chunks(BLOCK).enumerate() {
            let stroke = [[0x90, *key, 100], [0x80, *key, 0]].map(|bytes| (0, Message::Midi(bytes)));
            plugin.run(if index == 0 && !plugin.is_effect() { &stroke } else { &[] }, block)?;
            if let Some(window) = &mut window {
                window.serve(plugin)?;
            }
            due += Duration::from_secs_f32(BLOCK as f32 / RATE);
            std::thread::sleep(due.saturating_sub(start.elapsed()));
        }
    }
    Ok((cpu_seconds()? - before) / start.elapsed().as_secs_f32())
}
