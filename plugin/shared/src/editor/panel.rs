//! A view's way to its parameters: their values, and gestures that a host can record and undo.

use egui::{Align2, Event, Rect, Response, Sense, Ui, vec2};
use silkgourd_dsp::param::{Param, Patch, Range};

use super::theme::{self, GOLD, SILK, SILK_DIM};
use super::{ParamsOf, View, shapes};

/// With Shift, a drag or the wheel moves this much less.
const FINE: f32 = 0.1;
/// A notch of the wheel moves a knob by this share of its travel. A trackpad's notch is this many points.
const WHEEL_STEP: f32 = 0.02;
const NOTCH_POINTS: f32 = 30.0;

/// A list needs this many times the width of a knob.
const LIST_WIDTH: f32 = 1.45;
pub(super) const TAB_HEIGHT: f32 = 32.0;

/// Parameters go by their index, and values are in the displayed unit.
pub(super) trait Host {
    fn value(&self, index: usize) -> f32;
    fn begin(&self, index: usize);
    fn set(&self, index: usize, value: f32);
    fn end(&self, index: usize);
    fn mark_changed(&self);
}

#[derive(Default)]
pub(super) struct PanelState {
    /// The parameter in hand and its position. A host takes a while to report a value back.
    drag: Option<(usize, f32)>,
    /// The parameter whose value is being typed, and the text so far.
    pub typing: Option<(usize, String)>,
    pub message: Option<String>,
    /// Whether the host has yet to be asked for the size that has just been chosen.
    pub has_chosen_zoom: bool,
    tab: usize,
    /// The part of a notch that the wheel has turned over a parameter that moves in steps.
    notches: f32,
}

pub struct Panel<'a, V: View> {
    pub params: &'a ParamsOf<V>,
    pub patch: V::Patch,
    host: &'a dyn Host,
    pub(super) state: &'a mut PanelState,
}

impl<'a, V: View> Panel<'a, V> {
    pub(super) fn new(params: &'a ParamsOf<V>, host: &'a dyn Host, state: &'a mut PanelState) -> Self {
        let patch = V::Patch::from_fn(|index| host.value(index));
        let patch = state.drag.map_or(patch, |(index, position)| {
            patch.with(index, V::Patch::PARAMS[index].at_position(position))
        });
        Self { params, patch, host, state }
    }

    /// A parameter's index, description and value.
    pub(super) fn find(&self, id: &str) -> (usize, &'static Param, f32) {
        let index = V::Patch::index_of(id).expect("a view names only its own patch's parameters");
        (index, &V::Patch::PARAMS[index], self.patch.values().nth(index).unwrap_or_default())
    }

    /// Sets a parameter in one whole gesture, unless it has that value already.
    pub fn set(&mut self, id: &str, value: f32) {
        let (index, param, old) = self.find(id);
        if param.clamp(value) != old {
            self.end_drag();
            self.host.begin(index);
            self.host.set(index, param.clamp(value));
            self.host.end(index);
            self.patch = self.patch.with(index, value);
        }
    }

    pub(super) fn end_drag(&mut self) {
        if let Some((index, _)) = self.state.drag.take() {
            self.host.end(index);
        }
    }

    /// Tells the host that the project needs saving, after a change to anything in it but a parameter.
    pub fn mark_changed(&self) {
        self.host.mark_changed();
    }

    /// Shows a message until it is clicked away.
    pub fn say(&mut self, message: impl std::fmt::Display) {
        self.state.message = Some(format!("{message:#}"));
    }

    /// Makes `rect` a handle for a parameter: drag, fine drag, wheel, double-click and tooltip. `travel` is
    /// how far, and which way, the pointer moves over the parameter's whole range.
    pub fn handle(&mut self, ui: &Ui, rect: Rect, label: &str, id: &str, travel: egui::Vec2) -> Response {
        let (index, param, value) = self.find(id);
        let response = ui.interact(rect, egui::Id::unique(label), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| egui::WidgetInfo::slider(true, value.into(), label));
        let care = if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
        if response.drag_started() {
            self.end_drag();
            self.host.begin(index);
            self.state.drag = Some((index, param.position(value)));
        }
        if let Some((_, position)) = self
            .state
            .drag
            .as_mut()
            .filter(|_| response.dragged() && response.drag_delta() != egui::Vec2::ZERO)
        {
            *position =
                (*position + care * response.drag_delta().dot(travel) / travel.length_sq()).clamp(0.0, 1.0);
            self.host.set(index, param.at_position(*position));
            ui.ctx().request_repaint();
        }
        if response.double_clicked() {
            self.set(id, param.default);
        }
        self.follow_wheel(ui, &response, id, care);
        response.on_hover_text(param.help)
    }

    pub(super) fn follow_wheel(&mut self, ui: &Ui, response: &Response, id: &str, care: f32) {
        // Shift turns the wheel sideways on some systems.
        let turn = |event: &Event| match event {
            Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
                (delta.x + delta.y) / NOTCH_POINTS
            }
            Event::MouseWheel { delta, .. } => delta.x + delta.y,
            _ => 0.0,
        };
        let notches: f32 = ui.input(|input| input.events.iter().map(turn).sum());
        let (_, param, value) = self.find(id);
        if notches != 0.0 && response.hovered() && param.is_continuous() {
            self.set(id, param.at_position(param.position(value) + notches * care * WHEEL_STEP));
        } else if notches != 0.0 && response.hovered() {
            let turned = self.state.notches + notches;
            self.state.notches = turned.fract();
            self.set(id, value + turned.trunc());
        }
    }

    /// Spreads controls across `rect`, each of the kind that suits its parameter.
    pub fn row(&mut self, ui: &mut Ui, rect: Rect, ids: &[&str]) {
        let ranges: Vec<Range> = ids.iter().map(|id| self.find(id).1.range).collect();
        let width = |range: &Range| if matches!(range, Range::Choice(_)) { LIST_WIDTH } else { 1.0 };
        let (unit, mut left) = (rect.width() / ranges.iter().map(width).sum::<f32>(), rect.left());
        for (id, range) in ids.iter().zip(&ranges) {
            let cell = Rect::from_x_y_ranges(left..=left + unit * width(range), rect.y_range());
            left = cell.right();
            match range {
                Range::Choice(labels) => self.list(ui, cell, id, labels),
                Range::Switch => self.switch(ui, cell, id),
                _ => self.knob(ui, cell, id),
            }
        }
    }

    /// A well with a heading and one row of controls.
    pub fn group(&mut self, ui: &mut Ui, rect: Rect, heading: &str, ids: &[&str]) {
        shapes::well(ui.painter(), rect);
        shapes::caption(ui.painter(), rect, heading);
        self.row(ui, rect.with_min_y(rect.top() + TAB_HEIGHT).shrink(8.0), ids);
    }

    /// A well with these tabs. Returns the chosen one, and the space under them.
    pub fn tabs(&mut self, ui: &Ui, rect: Rect, names: &[&str]) -> (usize, Rect) {
        shapes::well(ui.painter(), rect);
        let (strip, page) = rect.split_top_bottom_at_y(rect.top() + TAB_HEIGHT);
        let size = vec2(strip.width() / names.len() as f32, TAB_HEIGHT);
        ui.painter().hline(strip.x_range(), strip.bottom(), (1.0, theme::EDGE));
        for (index, name) in names.iter().enumerate() {
            let tab = Rect::from_min_size(strip.min + vec2(index as f32 * size.x, 0.0), size);
            let response = super::buttons::clickable(ui, tab, &format!("{name} tab"));
            if response.clicked() {
                (self.state.tab, self.state.typing) = (index, None);
                ui.ctx().request_repaint();
            }
            let is_chosen = self.state.tab == index;
            let colour = if is_chosen {
                GOLD
            } else if response.hovered() {
                SILK
            } else {
                SILK_DIM
            };
            ui.painter().text(tab.center(), Align2::CENTER_CENTER, name, theme::text(13.0), colour);
            if is_chosen {
                ui.painter().hline(tab.shrink(12.0).x_range(), tab.bottom(), (2.0, GOLD));
            }
        }
        (self.state.tab, page.shrink(8.0))
    }
}
