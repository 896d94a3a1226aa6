//! Each editor in a real window, on a virtual screen, while audio runs.

use std::process::Command;
use std::time::{Duration, Instant};

use silkgourd_host::{Instance, Window, with_display};
use silkgourd_measure::{assert_within, level_db};

use crate::{PLUGINS, RATE, activate};

/// The display is a setting of the whole process, so each test runs itself again in one that has its own.
fn on_a_screen(test: &str, has_opengl: bool, body: impl FnOnce()) {
    const INSIDE: &str = "SILKGOURD_TEST_SCREEN";
    if std::env::var_os(INSIDE).is_some() {
        body();
        // baseview does not always join a closed window's thread, and a process that exits under it can crash.
        return std::thread::sleep(Duration::from_secs(1));
    }
    let home = tempfile::tempdir().unwrap();
    let mut again = Command::new(std::env::current_exe().unwrap());
    again.args(["--exact", &format!("windows::{test}")]).env(INSIDE, "1").env("XDG_DATA_HOME", home.path());
    assert!(with_display(&mut again, has_opengl).unwrap());
}

/// Keeps the audio running and the host answering for at least `steps` twentieths of a second, and until `is_done`.
#[track_caller]
fn run(
    plugin: &mut Instance,
    window: &mut Window,
    steps: usize,
    mut is_done: impl FnMut(&mut Instance, &Window) -> bool,
) {
    let start = Instant::now();
    for step in 1.. {
        assert_within!(level_db(&plugin.phrase(&[], 0.05, RATE).unwrap()[0]), -70.0..0.0);
        window.serve(plugin).unwrap();
        std::thread::sleep(Duration::from_millis(50));
        if step >= steps && is_done(plugin, window) {
            break;
        }
        assert!(start.elapsed().as_secs() < 120, "{} never got there", plugin.id);
    }
}

fn is_drawn(_: &mut Instance, window: &Window) -> bool {
    window.pixels().unwrap().chunks(3).filter(|pixel| pixel[0] > 100).count() > 5000
}

fn field(plugin: &mut Instance, name: &str) -> serde_json::Value {
    serde_json::from_slice::<serde_json::Value>(&plugin.save().unwrap()[8..]).unwrap()["fields"][name].clone()
}

/// At a point measured from the window's top right corner.
fn click(plugin: &mut Instance, window: &mut Window, [from_right, y]: [i16; 2]) {
    window.point([window.size[0] as i16 - from_right, y]).unwrap();
    run(plugin, window, 8, |_, _| true);
    window.button(true).unwrap();
    window.button(false).unwrap();
    run(plugin, window, 8, |_, _| true);
}

#[test]
fn each_editor_opens_takes_clicks_and_reopens_at_its_size() {
    on_a_screen("each_editor_opens_takes_clicks_and_reopens_at_its_size", true, || {
        for name in PLUGINS {
            let mut plugin = activate(name);
            let values = |plugin: &mut Instance| {
                plugin
                    .params()
                    .unwrap()
                    .iter()
                    .map(|param| plugin.shown(&param.name).unwrap())
                    .collect::<Vec<_>>()
            };
            let (before, mut window) = (values(&mut plugin), Window::open(&mut plugin).unwrap());
            run(&mut plugin, &mut window, 1, is_drawn);
            click(&mut plugin, &mut window, [167, 28]);
            run(&mut plugin, &mut window, 1, |plugin, _| {
                field(plugin, "preset") != "" && values(plugin) != before
            });

            let [width, height] = window.size;
            click(&mut plugin, &mut window, [46, 28]);
            click(&mut plugin, &mut window, [50, 80]);
            run(&mut plugin, &mut window, 1, |_, window| window.size == [width / 4 * 5, height / 4 * 5]);
            window.close(&mut plugin).unwrap();

            let mut reopened = activate(name);
            reopened.restore(&plugin.save().unwrap()).unwrap();
            for plugin in [&mut plugin, &mut reopened] {
                let mut window = Window::open(plugin).unwrap();
                run(plugin, &mut window, 1, is_drawn);
                assert_eq!(window.size, [width / 4 * 5, height / 4 * 5], "{name}");
                window.close(plugin).unwrap();
            }
        }
    });
}

#[test]
fn with_no_opengl_the_host_survives_and_the_audio_goes_on() {
    on_a_screen("with_no_opengl_the_host_survives_and_the_audio_goes_on", false, || {
        for name in PLUGINS {
            let mut plugin = activate(name);
            if let Ok(mut window) = Window::open(&mut plugin) {
                run(&mut plugin, &mut window, 4, |_, _| true);
                window.close(&mut plugin).unwrap();
            }
            assert_within!(level_db(&plugin.phrase(&[], 0.5, RATE).unwrap()[0]), -45.0..-10.0, "{name}");
        }
    });
}
