//! The header and the footer that every window has, around its product's own view.

mod footer;
mod header;
mod letter_keys;
mod resizing;

use egui::{Rect, Ui, vec2};

use crate::look::language::Language;
use crate::look::{shapes, theme};
use crate::panel::{Panel, PanelState, Surroundings, View};
use crate::presets::{PresetBar, PresetStore};
use crate::widgets::keys;
use footer::Footer;
use letter_keys::LetterKeys;
use resizing::Corner;

/// The space at the sides of a window, and the heights of its header and footer, are in points.
pub const SIDE_MARGIN: f32 = 16.0;
const HEADER_HEIGHT: f32 = 56.0;
const FOOTER_HEIGHT: f32 = 52.0;

/// All that is inside a window.
pub struct WindowContent<V: View> {
    view: V,
    presets: PresetBar<V::Patch>,
    footer: Footer,
    corner: Corner,
    letter_keys: LetterKeys,
    state: PanelState,
}

impl<V: View> WindowContent<V> {
    pub fn new(presets: Box<dyn PresetStore<V::Patch>>, language: Language) -> Self {
        Self {
            view: V::default(),
            presets: PresetBar::new(presets),
            footer: Footer { language },
            corner: Corner::default(),
            letter_keys: LetterKeys::default(),
            state: PanelState::default(),
        }
    }

    pub fn language(&self) -> Language {
        self.footer.language
    }

    pub fn set_language(&mut self, language: Language) {
        self.footer.language = language;
    }

    /// Shows a message until it is clicked away.
    pub fn say(&mut self, message: impl std::fmt::Display) {
        self.state.message = Some(format!("{message:#}"));
    }

    /// Returns whether the user has chosen a zoom since the last call, even if it was the current one.
    pub fn take_has_chosen_zoom(&mut self) -> bool {
        std::mem::take(&mut self.state.has_chosen_zoom)
    }

    /// Draws the content in the middle of `screen`, which is wider or taller than the view if the host has
    /// chosen its shape. Returns whether a press of Space has to be passed on to the host.
    pub fn show(&mut self, ui: &mut Ui, screen: Rect, surroundings: Surroundings<V>) -> bool {
        self.footer.language.make_current();
        let is_space_pressed = keys::begin_frame(ui.ctx(), self.state.typing.is_some());
        self.state.has_drawn_field = false;
        let mut panel = Panel::new(surroundings, &mut self.state);
        if panel.host.is_application() {
            self.letter_keys.play(ui.ctx(), |event| V::play(panel.params, event));
        }

        let window = Rect::from_center_size(screen.center(), V::SIZE).shrink2(vec2(SIDE_MARGIN, 0.0));
        let (header, rest) = window.split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
        let has_footer = !V::OUTPUT.is_empty();
        let footer_height = if has_footer { FOOTER_HEIGHT } else { SIDE_MARGIN };
        let (body, footer) = rest.split_top_bottom_at_y(rest.bottom() - footer_height);
        shapes::gradient(
            ui.painter(),
            screen.with_max_y(header.bottom()),
            theme::LACQUER_SHEEN,
            theme::LACQUER,
        );
        // The parts are shown in the order in which Tab reaches them.
        header::show(ui, header.shrink2(vec2(0.0, 13.0)), &mut self.presets, &mut panel);
        self.view.show(ui, body, &mut panel);
        match panel.platform.show_file_dialog(ui, panel.host) {
            Some(Ok(())) => panel.mark_changed(),
            Some(Err(error)) => panel.say(error),
            None => {}
        }
        self.corner.show(ui, screen, &mut panel);
        if has_footer {
            self.footer.show(ui, footer.shrink2(vec2(0.0, 8.0)), &mut panel);
        }
        panel.show_menu(ui);
        keys::draw_focus_ring(ui);
        if !ui.input(|input| input.pointer.any_down()) {
            panel.end_drag();
        }
        let has_edited = panel.end_edit(ui.input(|input| input.time));
        if has_edited || ui.input(|input| input.pointer.any_released()) {
            // The controls that were drawn earlier in this frame still show the old values.
            ui.ctx().request_repaint();
        }
        is_space_pressed
    }

    /// Ends whatever gesture is under way, as the window closes.
    pub fn close(&mut self, surroundings: Surroundings<V>) {
        self.view.close(surroundings.link);
        let mut panel = Panel::new(surroundings, &mut self.state);
        panel.end_drag();
        // An infinite time keeps this edit from being merged with the one before.
        panel.end_edit(f64::INFINITY);
    }
}
