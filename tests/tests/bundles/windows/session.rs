//! A plugin with its window open, and a user at it. Every step waits for what it should bring about.

use std::process::Command;
use std::time::{Duration, Instant};

use egui::{Color32, Pos2, Rect, pos2, vec2};
use silkgourd_host::{Instance, Window, with_screen};
use silkgourd_measure::{assert_within, level_db};
use silkgourd_ui::look::theme::{LACQUER_SHEEN, ROSEWOOD};

use crate::RATE;
use crate::layout::{self, Layout};

/// The host plays a block of this length, and then rests as long, in each turn of its event loop.
const TURN: Duration = Duration::from_millis(50);
/// A condition that has not come about by then never will.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A pixel with more red than this is gold or pale text, and not the dark background.
const LIT_RED: u8 = 60;

/// The display is a setting of the whole process, so each test runs itself again in a process that has its
/// own. That process exits as soon as its last window has closed.
pub(super) fn on_a_screen(has_opengl: bool, body: impl FnOnce()) {
    on_a_screen_of([2560, 1440], has_opengl, body);
}

/// Does the same, on a screen of this width and height in pixels.
pub(super) fn on_a_screen_of(size: [u32; 2], has_opengl: bool, body: impl FnOnce()) {
    const INSIDE: &str = "SILKGOURD_TEST_SCREEN";
    if std::env::var_os(INSIDE).is_some() {
        return body();
    }
    let home = tempfile::tempdir().unwrap();
    let test = std::thread::current();
    let mut again = Command::new(std::env::current_exe().unwrap());
    again.args(["--exact", test.name().unwrap()]).env(INSIDE, "1").env("XDG_DATA_HOME", home.path());
    assert!(with_screen(&mut again, has_opengl, size).unwrap());
}

pub(super) struct Session {
    pub plugin: Instance,
    pub window: Window,
    pub layout: Box<dyn Layout>,
    /// While this is set, the host sends the plugin no blocks.
    pub is_stopped: bool,
}

impl Session {
    /// Opens the window, and waits until it has been drawn.
    pub(super) fn open(plugin: Instance) -> Self {
        Self::open_with_transport(plugin, false)
    }

    /// Does the same, in a host that sends no blocks.
    pub(super) fn open_stopped(plugin: Instance) -> Self {
        Self::open_with_transport(plugin, true)
    }

    fn open_with_transport(mut plugin: Instance, is_stopped: bool) -> Self {
        let window = Window::open(&mut plugin).unwrap();
        let mut session = Self { is_stopped, ..Self::new(plugin, window) };
        session.until(Self::is_filled);
        session
    }

    pub(super) fn new(plugin: Instance, window: Window) -> Self {
        Self { layout: layout::of(&plugin.name), plugin, window, is_stopped: false }
    }

    /// Plays a block, and does what the plugin has asked of its host.
    pub(super) fn turn(&mut self) {
        if !self.is_stopped {
            let sound = self.plugin.phrase(&[], TURN.as_secs_f32(), RATE).unwrap();
            assert_within!(level_db(&sound[0]), -70.0..0.0);
        }
        self.window.serve(&mut self.plugin).unwrap();
        std::thread::sleep(TURN);
    }

    #[track_caller]
    pub(super) fn until(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            self.turn();
            assert!(start.elapsed() < LONGEST_WAIT, "{} never got there", self.plugin.id);
        }
    }

    /// Returns whether the content reaches to within a tenth of the right and the bottom, and is not cut off
    /// there. The corner's grip does not count, since it is drawn in the corner at any scale.
    pub(super) fn is_filled(&mut self) -> bool {
        let [width, height] = self.window.size.map(usize::from);
        let mut pixels = self.window.pixels().unwrap();
        let grip = self.rect("Corner");
        for row in pixels.chunks_mut(3 * width).skip(grip.top() as usize) {
            row[3 * grip.left() as usize..].fill(0);
        }
        let lit =
            || pixels.chunks(3).enumerate().filter(|(_, pixel)| pixel[0] > LIT_RED).map(|(index, _)| index);
        let reaches =
            |end: Option<usize>, size: usize| end.is_some_and(|end| (size * 9 / 10..size - 4).contains(&end));
        reaches(lit().map(|index| index % width).max(), width)
            && reaches(lit().map(|index| index / width).max(), height)
    }

    /// Returns the window's pixels to a point.
    fn scale(&self) -> f32 {
        f32::from(self.window.size[0]) / self.layout.rect("Corner").right()
    }

    /// Returns where a control is, in pixels.
    pub(super) fn rect(&self, label: &str) -> Rect {
        self.layout.rect(label) * self.scale()
    }

    /// Returns the colours in a part of the window, row by row.
    pub(super) fn colours(&self, part: Rect) -> Vec<Color32> {
        let pixels = self.window.pixels().unwrap();
        let rows = pixels.chunks(3 * usize::from(self.window.size[0]));
        let rows = rows.take(part.bottom() as usize).skip(part.top() as usize);
        let pixels =
            rows.flat_map(|row| row.chunks(3).take(part.right() as usize).skip(part.left() as usize));
        pixels.map(|pixel| Color32::from_rgb(pixel[0], pixel[1], pixel[2])).collect()
    }

    pub(super) fn point(&mut self, place: Pos2) {
        self.window.point([place.x as i16, place.y as i16]).unwrap();
    }

    /// Presses the button on a control, and waits until a frame has seen that. A window takes the keyboard at
    /// every press, and hands it back after the next frame.
    pub(super) fn press(&mut self, label: &str) {
        self.point(self.rect(label).center());
        let before = self.window.focus_returns;
        self.window.button(true).unwrap();
        self.until(|session| session.window.focus_returns > before);
    }

    /// Clicks on a control. The caller waits for the outcome before it moves the pointer again.
    pub(super) fn click(&mut self, label: &str) {
        self.point(self.rect(label).center());
        self.window.button(true).unwrap();
        self.window.button(false).unwrap();
        self.layout.click(label);
    }

    /// Waits until the window has drawn two frames since all that it was sent so far. It does so by lighting
    /// a button with the pointer, and then letting it go dark.
    pub(super) fn catch_up(&mut self) {
        let is_lit = |session: &mut Self| session.colours(session.rect("Copy")).contains(&ROSEWOOD);
        self.point(self.rect("Copy").center());
        self.until(is_lit);
        self.point(pos2(1.0, 1.0));
        self.until(|session| !is_lit(session));
    }

    /// Opens a menu, chooses an item, and waits until the menu has closed.
    pub(super) fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        let row = self.layout.rect(item);
        let margin = Rect::from_center_size(row.left_center() - vec2(3.0, 0.0), vec2(2.0, row.height()));
        let is_open = move |session: &mut Self| {
            session.colours(margin * session.scale()).iter().all(|&colour| colour == LACQUER_SHEEN)
        };
        self.until(is_open);
        self.click(item);
        self.until(|session| !is_open(session));
    }

    /// Waits until the host shows this value for a parameter.
    #[track_caller]
    pub(super) fn until_shown(&mut self, name: &str, value: &str) {
        self.until(|session| session.plugin.shown(name).unwrap() == value);
    }

    /// Returns every parameter's value, as the host shows it.
    pub(super) fn values(&mut self) -> Vec<String> {
        self.plugin.params().unwrap().iter().map(|param| self.plugin.shown(&param.name).unwrap()).collect()
    }

    pub(super) fn close(mut self) -> Instance {
        self.window.close(&mut self.plugin).unwrap();
        if !self.is_stopped {
            // A CLAP plugin sends its gestures with a block.
            self.plugin.run(&[], &[0.0]).unwrap();
        }
        self.plugin
    }
}
