//! Each editor in a real window, on a virtual screen, while audio runs.

use std::process::Command;
use std::time::{Duration, Instant};

use silkgourd_host::{Instance, Window, edit_state, with_display};
use silkgourd_measure::{assert_within, level_db};

use crate::{BUNDLES, RATE, activate};

const WARMTHS: [&str; 2] = ["Warmth.clap", "Warmth.vst3"];

/// Places in the header, from the window's top right corner.
const NEXT_PRESET: [i16; 2] = [-167, 28];
const ZOOM: [i16; 2] = [-46, 28];
const ZOOM_100: [i16; 2] = [-50, 82];
const ZOOM_125: [i16; 2] = [-50, 106];
/// Warmth's Tone knob and its number, from the top left corner.
const TONE: [i16; 2] = [450, 160];
const TONE_VALUE: [i16; 2] = [450, 243];

/// Its Use Tab button.
const KEYS: [i16; 2] = [526, 594];

/// X key codes.
const ESCAPE: u8 = 9;
const FOUR: u8 = 13;
const ENTER: u8 = 36;
const SPACE: u8 = 65;

/// The display is a setting of the whole process, so each test runs itself again in one that has its own. That
/// process exits as soon as its last window has closed.
fn on_a_screen(has_opengl: bool, body: impl FnOnce()) {
    const INSIDE: &str = "SILKGOURD_TEST_SCREEN";
    if std::env::var_os(INSIDE).is_some() {
        return body();
    }
    let home = tempfile::tempdir().unwrap();
    let test = std::thread::current();
    let mut again = Command::new(std::env::current_exe().unwrap());
    again.args(["--exact", test.name().unwrap()]).env(INSIDE, "1").env("XDG_DATA_HOME", home.path());
    assert!(with_display(&mut again, has_opengl).unwrap());
}

/// A plugin with its window open.
struct Desk {
    plugin: Instance,
    window: Window,
}

impl Desk {
    fn open(mut plugin: Instance) -> Self {
        let mut desk = Self { window: Window::open(&mut plugin).unwrap(), plugin };
        desk.until(Self::is_drawn);
        desk
    }

    /// Keeps the audio running and the host answering for a twentieth of a second.
    fn step(&mut self) {
        assert_within!(level_db(&self.plugin.phrase(&[], 0.05, RATE).unwrap()[0]), -70.0..0.0);
        self.window.serve(&mut self.plugin).unwrap();
        std::thread::sleep(Duration::from_millis(50));
    }

    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            self.step();
            assert!(start.elapsed().as_secs() < 60, "{} never got there", self.plugin.id);
        }
    }

    fn is_drawn(&mut self) -> bool {
        self.window.pixels().unwrap().chunks(3).filter(|pixel| pixel[0] > 100).count() > 5000
    }

    /// Whether the gold and the pale text reach to within a tenth of the right and the bottom, and no further.
    fn is_filled(&mut self) -> bool {
        let [width, height] = self.window.size.map(usize::from);
        let pixels = self.window.pixels().unwrap();
        let lit = || pixels.chunks(3).enumerate().filter(|(_, pixel)| pixel[0] > 60).map(|(index, _)| index);
        let reaches =
            |end: Option<usize>, size: usize| end.is_some_and(|end| (size * 9 / 10..size - 4).contains(&end));
        reaches(lit().map(|index| index % width).max(), width)
            && reaches(lit().map(|index| index / width).max(), height)
    }

    /// `scale` is the window's zoom. Places with a negative x count from the right.
    fn point(&mut self, [x, y]: [i16; 2], scale: f32) {
        let from = if x < 0 { self.window.size[0] as i16 } else { 0 };
        self.window.point([from + (f32::from(x) * scale) as i16, (f32::from(y) * scale) as i16]).unwrap();
        (0..6).for_each(|_| self.step());
    }

    fn click(&mut self, place: [i16; 2], scale: f32) {
        self.point(place, scale);
        self.window.button(true).unwrap();
        self.window.button(false).unwrap();
        (0..8).for_each(|_| self.step());
    }

    fn values(&mut self) -> Vec<String> {
        self.plugin.params().unwrap().iter().map(|param| self.plugin.shown(&param.name).unwrap()).collect()
    }

    fn close(mut self) -> Instance {
        self.window.close(&mut self.plugin).unwrap();
        // A CLAP plugin sends its gestures with a block.
        self.plugin.run(&[], &[0.0]).unwrap();
        self.plugin
    }
}

#[test]
fn each_editor_steps_to_a_preset_zooms_with_its_frame_and_reopens_at_its_size() {
    on_a_screen(true, || {
        for name in BUNDLES {
            let mut desk = Desk::open(activate(name));
            let before = desk.values();
            let small = desk.window.size;
            desk.click(NEXT_PRESET, 1.0);
            desk.until(|desk| desk.values() != before && desk.plugin.journal().is_dirty);
            assert!(!desk.plugin.journal().gestures.is_empty(), "{name}");

            desk.click(ZOOM, 1.0);
            desk.click(ZOOM_125, 1.0);
            let large = small.map(|pixels| pixels / 4 * 5);
            desk.until(|desk| desk.window.size == large && desk.is_filled());

            let mut reopened = activate(name);
            reopened.restore(&desk.close().save().unwrap()).unwrap();
            let mut desk = Desk::open(reopened);
            assert_eq!(desk.window.size, large, "{name}");
            desk.click(ZOOM, 1.25);
            desk.click(ZOOM_100, 1.25);
            desk.until(|desk| desk.window.size == small && desk.is_filled());
            desk.close();
        }
    });
}

#[test]
fn the_corner_resizes_the_window_down_to_three_quarters() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut desk = Desk::open(activate(name));
            let size = desk.window.size;
            let corner = size.map(|pixels| pixels as i16 - 8);
            desk.point(corner, 1.0);
            desk.window.button(true).unwrap();
            for (pulled, percent) in [(1.0, 100), (1.5, 150), (1.1, 110), (0.4, 75)] {
                desk.point(corner, pulled);
                let wanted = size.map(|pixels| (u32::from(pixels) * percent / 100) as u16);
                desk.until(|desk| desk.window.size == wanted && desk.is_filled());
            }
            desk.window.button(false).unwrap();
            desk.close();
        }
    });
}

#[test]
fn the_content_fits_a_frame_that_refuses_a_size_or_sets_its_own() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut desk = Desk::open(activate(name));
            let size = desk.window.size;
            desk.plugin.journal().refuses_sizes = true;
            desk.click(ZOOM, 1.0);
            desk.click(ZOOM_125, 1.0);
            desk.until(|desk| desk.plugin.journal().is_dirty);
            desk.point([1, 1], 1.0);
            assert!(desk.window.size == size && desk.is_filled(), "{name}");

            desk.window.impose_size(&mut desk.plugin, size.map(|pixels| u32::from(pixels) / 4 * 3)).unwrap();
            desk.until(Desk::is_filled);
            // The zoom button is still there, and asks again.
            desk.plugin.journal().refuses_sizes = false;
            desk.click(ZOOM, 0.75);
            desk.click(ZOOM_125, 0.75);
            desk.until(|desk| desk.window.size == size.map(|pixels| pixels / 4 * 5) && desk.is_filled());
            desk.close();
        }
    });
}

#[test]
fn a_drag_is_one_gesture_in_order_and_ends_when_the_window_closes_under_it() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut desk = Desk::open(activate(name));
            desk.point(TONE, 1.0);
            desk.window.button(true).unwrap();
            (0..=3).for_each(|step| desk.point([TONE[0], TONE[1] - 15 * step], 1.0));
            desk.until(|desk| desk.plugin.shown("Tone").unwrap() == "45 %");
            assert!(desk.plugin.journal().in_hand.is_some(), "{name}");
            let mut plugin = desk.close();

            let tone = plugin.param("Tone").unwrap().id;
            let gestures = plugin.journal().gestures.clone();
            let [drag] = gestures.as_slice() else { panic!("{name} made {gestures:?}") };
            assert!(
                drag.id == tone && drag.values.len() > 1 && drag.values.is_sorted(),
                "{name} made {drag:?}"
            );
            let desk = Desk::open(plugin);
            desk.window.button(false).unwrap();
            desk.close();
        }
    });
}

#[test]
fn keys_go_to_the_host_unless_the_window_wants_them_and_space_even_then() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut desk = Desk::open(activate(name));
            let press_space = |desk: &mut Desk| {
                desk.until(|desk| desk.window.host_has_focus().unwrap());
                desk.window.key(SPACE).unwrap();
                desk.until(|desk| !desk.window.keys.is_empty());
                assert_eq!(std::mem::take(&mut desk.window.keys), [SPACE], "{name}");
            };
            desk.click(TONE, 1.0);
            press_space(&mut desk);

            desk.click(TONE_VALUE, 1.0);
            desk.until(|desk| !desk.window.host_has_focus().unwrap());
            [FOUR, FOUR, SPACE, ENTER].into_iter().for_each(|key| desk.window.key(key).unwrap());
            desk.until(|desk| desk.plugin.shown("Tone").unwrap() == "44 %");
            press_space(&mut desk);

            desk.click(KEYS, 1.0);
            desk.until(|desk| !desk.window.host_has_focus().unwrap());
            [FOUR, SPACE].into_iter().for_each(|key| desk.window.key(key).unwrap());
            desk.until(|desk| desk.window.keys == [SPACE]);
            desk.window.key(ESCAPE).unwrap();
            desk.until(|desk| desk.window.host_has_focus().unwrap());
            desk.close();
        }
    });
}

#[test]
fn a_window_that_a_busy_host_maps_late_is_drawn() {
    on_a_screen(true, || {
        for name in WARMTHS {
            let mut plugin = activate(name);
            let zoomed = edit_state(&plugin.save().unwrap(), |state| state["fields"]["zoom"] = "1.25".into());
            plugin.restore(&zoomed).unwrap();
            let window = Window::open(&mut plugin).unwrap();
            // The host goes on loading its project.
            std::thread::sleep(Duration::from_millis(500));
            let mut desk = Desk { plugin, window };
            desk.until(Desk::is_filled);
            desk.close();
        }
    });
}

#[test]
fn a_window_opens_and_closes_while_automation_plays_and_its_thread_has_ended_by_then() {
    // A thread has its parent's name, so the window's has this test's.
    let threads = || {
        let name = |folder: std::path::PathBuf| std::fs::read_to_string(folder.join("comm")).ok();
        let all = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        all.filter(|thread| name(thread.path()) == name("/proc/thread-self".into())).count()
    };
    on_a_screen(true, || {
        for name in ["Gyil.clap", "Gyil.vst3"] {
            let mut plugin = activate(name);
            let gain = plugin.param("Gain").unwrap();
            let open_and_close = |plugin: &mut Instance| {
                for turns in 0..8 {
                    let before = threads();
                    let mut window = Window::open(plugin).unwrap();
                    let while_open = threads();
                    for _ in 0..turns {
                        window.serve(plugin).unwrap();
                        std::thread::sleep(Duration::from_millis(20));
                    }
                    window.close(plugin).unwrap();
                    assert!(while_open > before && threads() < while_open, "{name}");
                }
            };
            plugin.while_automating(&gain, open_and_close).unwrap();
        }
    });
}

#[test]
fn with_no_opengl_the_host_survives_and_the_audio_goes_on() {
    on_a_screen(false, || {
        for name in BUNDLES {
            let mut plugin = activate(name);
            if let Ok(window) = Window::open(&mut plugin) {
                let mut desk = Desk { plugin, window };
                (0..4).for_each(|_| desk.step());
                plugin = desk.close();
            }
            assert_within!(level_db(&plugin.phrase(&[], 0.5, RATE).unwrap()[0]), -45.0..-10.0, "{name}");
        }
    });
}
