//! Keyboard navigation of the controls. The host keeps the computer's keyboard until the user turns
//! navigation on or types in a field. It gets Space even during navigation.

use egui::{Context, EventFilter, Id, Key, Modifiers, Popup, Response, Sense, StrokeKind, Ui};

use crate::look::theme::JADE;

/// Page Up and Page Down count as this many presses of an arrow.
const PAGE_STEPS: f32 = 10.0;

fn id() -> Id {
    Id::unique("keys")
}

pub(crate) fn is_navigation_on(context: &Context) -> bool {
    context.data(|data| data.get_temp(id())).unwrap_or(false)
}

pub(crate) fn set_navigation(context: &Context, on: bool) {
    context.data_mut(|data| data.insert_temp(id(), on));
    context.memory_mut(egui::Memory::stop_text_input);
    context.request_repaint();
}

/// Returns whether a control or a text field has the focus.
pub(crate) fn is_anything_focused(context: &Context) -> bool {
    context.memory(|memory| memory.focused().is_some())
}

/// Returns whether the window should have the keyboard, and not the host.
pub fn wants_keyboard(context: &Context) -> bool {
    is_navigation_on(context) || is_anything_focused(context)
}

/// Handles Escape and Space, and must be called before any control is shown. Escape ends navigation, unless
/// it has a text field, a menu or a dialog to close. Returns whether the host is to get a press of Space.
pub(crate) fn begin_frame(context: &Context, is_typing: bool) -> bool {
    let has_menu_or_dialog =
        Popup::is_any_open(context) || context.memory(|memory| memory.top_modal_layer().is_some());
    if !is_typing && !has_menu_or_dialog && context.input(|input| input.key_pressed(Key::Escape)) {
        set_navigation(context, false);
    }
    if !wants_keyboard(context) || context.text_edit_focused() {
        return false;
    }
    context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space))
}

/// Makes a clickable control's `sense` focusable while navigation is on, so that Tab stops there.
pub(crate) fn with_tab_stop(context: &Context, sense: Sense) -> Sense {
    if is_navigation_on(context) && sense.senses_click() { sense | Sense::FOCUSABLE } else { sense }
}

/// Returns the steps by which the arrows move a control, if it has the focus.
pub(crate) fn arrow_steps(response: &Response) -> f32 {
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
        (Key::PageUp, PAGE_STEPS),
        (Key::PageDown, -PAGE_STEPS),
    ];
    response.ctx.input(|input| keys.iter().map(|&(key, steps)| steps * input.num_presses(key) as f32).sum())
}

/// Returns whether this key has been pressed while the control has the focus.
pub(crate) fn is_pressed(response: &Response, key: Key) -> bool {
    response.has_focus() && response.ctx.input(|input| input.key_pressed(key))
}

/// Outlines the control that has the focus. This must be called after all controls are shown.
pub(crate) fn draw_focus_ring(ui: &Ui) {
    let focused = ui.memory(egui::Memory::focused).and_then(|id| ui.ctx().read_response(id));
    if is_navigation_on(ui.ctx())
        && let Some(response) = focused
    {
        let painter = ui.ctx().layer_painter(response.layer_id);
        painter.rect_stroke(response.rect, 6.0, (1.5, JADE), StrokeKind::Outside);
    }
}
