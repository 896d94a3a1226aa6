//! A window with no display, and a host that writes down what it is told. For tests.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use egui::{Event, Modifiers, PointerButton, Pos2, Rect, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use silkgourd_dsp::param::Patch;
use silkgourd_files::preset::Folder;
use silkgourd_ui::look::{self, language::Language};
use silkgourd_ui::panel::Host;
use silkgourd_ui::widgets::keys;

use crate::desktop::{DesktopWindow, HostedView, ParamsOf, system_fonts};

#[derive(Default)]
struct Recorder<P: Patch> {
    patch: Cell<P>,
    /// This is the index of the parameter whose gesture has begun and not ended.
    open_gesture: Cell<Option<usize>>,
    gestures: RefCell<Vec<&'static str>>,
    is_marked_changed: Cell<bool>,
    is_application: Cell<bool>,
}

impl<P: Patch> Host for Recorder<P> {
    fn value(&self, index: usize) -> f32 {
        self.patch.get().values().nth(index).unwrap()
    }

    fn begin(&self, index: usize) {
        assert_eq!(self.open_gesture.replace(Some(index)), None, "a gesture began inside another");
    }

    fn set(&self, index: usize, value: f32) {
        assert_eq!(self.open_gesture.get(), Some(index), "a value was set outside its gesture");
        self.patch.set(self.patch.get().with(index, value));
    }

    fn end(&self, index: usize) {
        assert_eq!(self.open_gesture.take(), Some(index), "a gesture ended that had not begun");
        self.gestures.borrow_mut().push(P::PARAMS[index].id);
    }

    fn mark_changed(&self) {
        self.is_marked_changed.set(true);
    }

    fn is_application(&self) -> bool {
        self.is_application.get()
    }

    fn has_desktop(&self) -> bool {
        false
    }
}

pub struct Rig<V: HostedView> {
    pub params: Arc<ParamsOf<V>>,
    harness: Harness<'static>,
    host: Rc<Recorder<V::Patch>>,
}

impl<V: HostedView> Rig<V> {
    /// Opens a window with the user's presets in `folder`, if there is one.
    pub fn open(folder: Option<&Path>) -> Self {
        let params = Arc::<ParamsOf<V>>::default();
        let host = Rc::new(Recorder::default());
        let folder = folder.map(|folder| Folder(folder.to_owned()));
        let mut content = DesktopWindow::<V>::new(params.clone(), folder, Language::English);
        let recorder = host.clone();
        params.meters.set_window_open(true);
        let builder = Harness::builder()
            .with_size(V::WINDOW_SIZE + Vec2::splat(16.0))
            .with_step_dt(0.02)
            .allow_missing_glyphs();
        let harness =
            builder.with_context_setup(|context| look::install(context, system_fonts::find)).build_ui(
                move |ui| _ = content.show(ui, Rect::from_min_size(Pos2::ZERO, V::WINDOW_SIZE), &*recorder),
            );
        Self { params, harness, host }
    }

    /// Tells the plugin the host's sample rate, in Hz.
    pub fn set_sample_rate(&self, sample_rate: f32) {
        self.params.meters.set_sample_rate(sample_rate);
    }

    /// Makes the window an application of its own, or a plugin's.
    pub fn set_alone(&self, is_application: bool) {
        self.host.is_application.set(is_application);
    }

    pub fn patch(&self) -> V::Patch {
        self.host.patch.get()
    }

    /// Returns the id of each gesture that has ended since this was last asked.
    pub fn gestures(&self) -> Vec<&'static str> {
        self.host.gestures.take()
    }

    /// Returns whether the project has been marked as changed since this was last asked.
    pub fn was_marked_changed(&self) -> bool {
        self.host.is_marked_changed.take()
    }

    /// Lets long enough pass for two clicks not to be a double one.
    pub fn wait(&mut self) {
        self.harness.run_steps(35);
    }

    pub fn wants_repaint(&mut self) -> bool {
        self.wait();
        self.harness.ctx.has_requested_repaint()
    }

    pub fn wants_keys(&self) -> bool {
        keys::wants_keyboard(&self.harness.ctx)
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Returns what a screen reader would give as a control's value.
    pub fn value(&self, label: &str) -> String {
        self.harness.get_by_label(label).value().unwrap_or_default()
    }

    pub fn has_focus(&self, label: &str) -> bool {
        self.harness.get_by_label(label).is_focused()
    }

    /// Returns every text that the last frame has painted.
    pub fn texts(&self) -> Vec<String> {
        let text = |shape: &egui::Shape| {
            if let egui::Shape::Text(text) = shape { Some(text.galley.text().to_owned()) } else { None }
        };
        self.harness.output().shapes.iter().filter_map(|clipped| text(&clipped.shape)).collect()
    }

    pub fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    pub fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.harness.run_steps(2);
    }

    /// Presses, unless it has, lets go at `pos`, and leaves for `next`, between two frames.
    pub fn tap(&mut self, pos: Pos2, next: Pos2, is_pressed_already: bool) {
        let button = |pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.send(Event::PointerMoved(pos));
        let events = [button(true), button(false), Event::PointerMoved(next)];
        self.harness.input_mut().events.extend(events.into_iter().skip(is_pressed_already.into()));
        self.harness.run_steps(2);
    }

    pub fn press(&mut self, pos: Pos2, pressed: bool) {
        self.send(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    /// Presses at `from`, moves `by` in ten steps, and lets go.
    pub fn drag(&mut self, from: Pos2, by: Vec2) {
        self.send(Event::PointerMoved(from));
        self.press(from, true);
        if by != Vec2::ZERO {
            for step in 1..=10 {
                self.send(Event::PointerMoved(from + by * 0.1 * step as f32));
            }
        }
        self.press(from + by, false);
    }

    pub fn click(&mut self, label: &str) {
        self.wait();
        self.drag(self.rect(label).center(), Vec2::ZERO);
    }

    /// Right-clicks a control, and waits for its menu.
    pub fn right_click(&mut self, label: &str) {
        let pos = self.rect(label).center();
        self.send(Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.send(Event::PointerButton {
                pos,
                button: PointerButton::Secondary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        self.wait();
    }

    pub fn key(&mut self, key: egui::Key) {
        for pressed in [true, false] {
            self.send(Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: Modifiers::NONE,
            });
        }
    }

    /// Types into the field that has the keys, and presses Enter.
    pub fn enter(&mut self, text: &str) {
        self.send(Event::Text(text.to_owned()));
        self.key(egui::Key::Enter);
    }

    pub fn click_text_field(&mut self) {
        self.wait();
        self.drag(self.harness.get_by_role(egui::accesskit::Role::TextInput).rect().center(), Vec2::ZERO);
    }

    /// Asserts that, with these tabs clicked in turn, every parameter has had a control inside the window.
    pub fn assert_reaches_every_parameter(&mut self, tabs: &[&str]) {
        let mut missing: Vec<&str> = V::Patch::PARAMS.iter().map(|param| param.name).collect();
        for tab in [None].into_iter().chain(tabs.iter().map(Some)) {
            if let Some(tab) = tab {
                self.click(&format!("{tab} tab"));
            }
            let window = Rect::from_min_size(Pos2::ZERO, V::WINDOW_SIZE);
            missing.retain(|name| {
                !self.harness.query_by_label(name).is_some_and(|node| window.contains_rect(node.rect()))
            });
        }
        assert!(missing.is_empty(), "no control for {missing:?}");
    }

    /// Switches the language, and asserts that no English is left under any of these tabs.
    pub fn assert_speaks_chinese(&mut self, tabs: &[&str]) {
        const KEPT: [&str; 6] = ["Silk", "Gourd", "English", "Scala", "MIDI", "MPE"];
        self.click("Language");
        for tab in [None].into_iter().chain(tabs.iter().map(Some)) {
            if let Some(tab) = tab {
                self.click(&super::fill("{} tab", &[&super::tr(tab)]));
            }
            let text = self.texts().join(" ");
            let words = text.split(|letter: char| !letter.is_ascii_alphabetic());
            let english: Vec<_> = words.filter(|word| word.len() > 3 && !KEPT.contains(word)).collect();
            assert!(english.is_empty() && text.contains("保存"), "{english:?}");
        }
    }
}
