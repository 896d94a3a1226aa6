//! The frame that every dialog has.

use egui::{Frame, Id, Modal, Ui, vec2};

/// A dialog's content stands this many points from its edge.
const MARGIN: i8 = 22;

/// Shows a dialog that is known by `name`, over a dimmed window.
pub fn dialog<T>(ui: &Ui, name: &str, content: impl FnOnce(&mut Ui) -> T) -> egui::ModalResponse<T> {
    let frame = Frame::popup(ui.style()).inner_margin(MARGIN).corner_radius(10);
    Modal::new(Id::unique(name)).frame(frame).show(ui.ctx(), |ui| {
        ui.spacing_mut().item_spacing = vec2(10.0, 8.0);
        content(ui)
    })
}
