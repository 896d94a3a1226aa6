//! Takes pictures of the windows while they play.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use silkgourd_host::material::bars;
use silkgourd_host::{Cue, Instance, Message, PLUGINS, Window, edit_state, with_display};

/// When this program runs itself again on a virtual screen, this variable holds the ending of the pictures'
/// names.
const ON_SCREEN: &str = "SILKGOURD_ON_SCREEN";

const RATE: f32 = 48_000.0;
/// This is long enough for a software renderer to draw the largest window.
const DRAWING_TIME: Duration = Duration::from_millis(2500);

fn main() -> Result<()> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [bundles, folder] = paths.as_slice() else {
        bail!("give the bundles' folder, and one for the pictures")
    };
    ensure!(cfg!(target_os = "linux"), "this needs Linux, with Xvfb");
    if let Ok(ending) = std::env::var(ON_SCREEN) {
        return take(bundles, folder, &ending);
    }
    // With a folder of its own, no choice of the user's shows.
    let no_settings = std::path::absolute(bundles.with_file_name("screenshots"))?;
    for (language, ending) in [("en_US", ""), ("zh_CN", "-zh")] {
        let mut again = Command::new(std::env::current_exe()?);
        again
            .args(&paths)
            .env(ON_SCREEN, ending)
            .env("LANGUAGE", language)
            .env("XDG_DATA_HOME", &no_settings);
        ensure!(with_display(&mut again, true)?, "the screenshots failed");
    }
    Ok(())
}

/// Writes each window at 100 % into `folder`, and at other sizes and in Chinese beside the bundles, for a
/// closer look. Of the Chinese windows, only the Guzheng's is in the manual.
fn take(bundles: &Path, folder: &Path, ending: &str) -> Result<()> {
    let other_folder = bundles.with_file_name("screenshots");
    for name in PLUGINS {
        for zoom in ["0.75", "1", "1.5"] {
            let is_for_manual = zoom == "1" && (ending.is_empty() || name == "Guzheng");
            let folder = if is_for_manual { folder.to_owned() } else { other_folder.join(zoom) };
            let mut plugin = Instance::load(&bundles.join(format!("{name}.clap")))?;
            let state = edit_state(&plugin.save()?, |state| state["fields"]["zoom"] = zoom.into());
            plugin.restore(&state)?;
            plugin.activate(RATE)?;
            let mut window = Window::open(&mut plugin)?;
            std::thread::sleep(DRAWING_TIME / 2);
            window.serve(&mut plugin)?;
            play(&mut plugin, name)?;
            hold(&mut plugin)?;

            std::fs::create_dir_all(&folder)?;
            let path = folder.join(name.to_lowercase().replace(' ', "-") + ending).with_extension("png");
            let mut encoder = png::Encoder::new(
                std::fs::File::create(&path)?,
                window.size[0].into(),
                window.size[1].into(),
            );
            encoder.set_color(png::ColorType::Rgb);
            encoder.write_header()?.write_image_data(&window.pixels()?)?;
            println!("Wrote {}", path.display());
            window.close(&mut plugin)?;
        }
    }
    Ok(())
}

/// Gives the window time to draw. A sample now and then keeps its readings from coming to rest.
fn hold(plugin: &mut Instance) -> Result<()> {
    const STEPS: u32 = 25;
    for _ in 0..STEPS {
        plugin.run(&[], &[0.0])?;
        std::thread::sleep(DRAWING_TIME / STEPS);
    }
    Ok(())
}

/// Stops just after a note, so that the window shows it ringing.
fn play(plugin: &mut Instance, name: &str) -> Result<()> {
    let note = |seconds: f32, key| ((seconds * RATE) as usize, Message::Midi([0x90, key, 110]));
    let mut input = bars(&[(0.3, 57)], (0.42 * RATE) as usize, RATE);
    let cues: Vec<Cue> = match name {
        "Guzheng" => {
            // Key 65 is pressed up from the string below, and the last note is a tremolo.
            let tremolo = ((0.15 * RATE) as usize, plugin.setting("Technique", "Tremolo")?);
            vec![note(0.0, 45), note(0.05, 57), note(0.1, 65), tremolo, note(0.2, 74)]
        }
        "Gyil" => vec![note(0.3, 55), note(0.36, 67), note(0.38, 62)],
        "Warmth" => {
            input =
                bars(&[45, 57, 64, 69, 73, 76, 81, 88].map(|key| (0.3, key)), input.len(), RATE).repeat(40);
            vec![(0, plugin.setting("Tone", "60")?)]
        }
        _ => {
            // Each stroke fades out, because a sudden end would count as another stroke.
            let sound = bars(&[(0.0, 57)], input.len(), RATE);
            let fade = |index: usize| 1.0 - index as f32 / sound.len() as f32;
            let stroke =
                |gain: f32| sound.iter().enumerate().map(move |(index, sample)| gain * fade(index) * sample);
            input = [1.0, 0.4, 0.03, 0.8, 0.05, 0.2, 0.02]
                .into_iter()
                .cycle()
                .take(15)
                .flat_map(stroke)
                .collect();
            input.truncate(input.len() - 3 * sound.len() / 4);
            Vec::new()
        }
    };
    plugin.run(&cues, &input).map(drop)
}
