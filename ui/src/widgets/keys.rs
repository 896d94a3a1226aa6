//! Working the controls from the computer's keyboard. The keys are the host's until the user asks for them, and
//! Space is the host's even then.

use egui::{Context, EventFilter, Id, Key, Modifiers, Popup, Response, Sense, StrokeKind, Ui};

use crate::look::theme::JADE;

/// Page Up and Page Down count as this many presses of an arrow.
const PAGE: f32 = 10.0;

fn id() -> Id {
    Id::unique("keys")
}

pub(crate) fn are_on(context: &Context) -> bool {
    context.data(|data| data.get_temp(id())).unwrap_or(false)
}

pub(crate) fn turn(context: &Context, on: bool) {
    context.data_mut(|data| data.insert_temp(id(), on));
    context.memory_mut(egui::Memory::stop_text_input);
    context.request_repaint();
}

/// Whether a control or a text field has the focus.
pub(crate) fn has_a_control(context: &Context) -> bool {
    context.memory(|memory| memory.focused().is_some())
}

/// Whether the window should have the keyboard, and not the host.
pub fn are_wanted(context: &Context) -> bool {
    are_on(context) || has_a_control(context)
}

/// Call before any control is shown. `is_busy` says that Escape has a field or a dialog to close. Returns whether
/// Space was pressed, which the host is to get.
pub(crate) fn begin_frame(context: &Context, is_busy: bool) -> bool {
    let is_covered =
        Popup::is_any_open(context) || context.memory(|memory| memory.top_modal_layer().is_some());
    if !is_busy && !is_covered && context.input(|input| input.key_pressed(Key::Escape)) {
        turn(context, false);
    }
    are_wanted(context)
        && !context.text_edit_focused()
        && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space))
}

/// `sense`, and while the keys are on, a stop for Tab if it can be clicked.
pub(crate) fn reachable(context: &Context, sense: Sense) -> Sense {
    if are_on(context) && sense.senses_click() { sense | Sense::FOCUSABLE } else { sense }
}

/// The steps by which the arrows move a control, if it has the focus.
pub(crate) fn steps(response: &Response) -> f32 {
    if !response.has_focus() {
        return 0.0;
    }
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    response.ctx.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    let keys = [
        (Key::ArrowUp, 1.0),
        (Key::ArrowRight, 1.0),
        (Key::ArrowDown, -1.0),
        (Key::ArrowLeft, -1.0),
        (Key::PageUp, PAGE),
        (Key::PageDown, -PAGE),
    ];
    response.ctx.input(|input| keys.iter().map(|&(key, steps)| steps * input.num_presses(key) as f32).sum())
}

/// Whether this key has been pressed on a control.
pub(crate) fn is_pressed(response: &Response, key: Key) -> bool {
    response.has_focus() && response.ctx.input(|input| input.key_pressed(key))
}

/// Rings the control that has the focus. Call after all are shown.
pub(crate) fn mark_focus(ui: &Ui) {
    let focused = ui.memory(egui::Memory::focused).and_then(|id| ui.ctx().read_response(id));
    if let Some(response) = focused.filter(|_| are_on(ui.ctx())) {
        let painter = ui.ctx().layer_painter(response.layer_id);
        painter.rect_stroke(response.rect, 6.0, (1.5, JADE), StrokeKind::Outside);
    }
}
