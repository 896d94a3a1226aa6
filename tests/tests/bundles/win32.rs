//! An editor in a Win32 window, in a host that repaints it at every call.

use std::time::{Duration, Instant};

use silkgourd_host::{Instance, Win32Window};

use crate::layout::{self, Layout};
use crate::{RATE, activate};

struct Session {
    plugin: Instance,
    window: Win32Window,
    layout: Box<dyn Layout>,
}

impl Session {
    fn click(&mut self, label: &str) {
        let place = self.layout.rect(label).center();
        self.window.click([place.x as i16, place.y as i16]);
        self.layout.click(label);
    }

    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            self.plugin.phrase(&[], 0.01, RATE).unwrap();
            self.window.serve(&mut self.plugin);
            std::thread::sleep(Duration::from_millis(10));
            assert!(start.elapsed().as_secs() < 60, "{} never got there", self.plugin.id);
        }
    }
}

#[test]
#[ignore = "it needs OpenGL 3.2, which Wine has and a Windows server lacks; `cargo xtask windows` runs it"]
fn a_host_that_repaints_when_it_is_called_gets_edits_a_size_and_its_keyboard() {
    for name in ["Warmth.vst3", "Warmth.clap"] {
        let mut plugin = activate(name);
        let window = Win32Window::open(&mut plugin).unwrap();
        let mut session = Session { layout: layout::of(&plugin.name), plugin, window };
        session.click("Bypass");
        session
            .until(|session| session.plugin.journal().gestures.len() == 1 && session.window.host_has_focus());
        assert_eq!(session.plugin.shown("Bypass").unwrap(), "On", "{name}");

        let [frame, _] = session.window.sizes();
        session.click("Zoom");
        session.click("75 %");
        session.until(|session| session.window.sizes() == [frame.map(|pixels| pixels / 4 * 3); 2]);
        session.window.close(&mut session.plugin).unwrap();
    }
}
