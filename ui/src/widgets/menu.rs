//! The menu that a right-click on a control opens. It is the host's own, with our items added, where the host
//! has one.

use egui::{Id, Popup, PopupAnchor, PopupKind, Response, Ui};
use silkgourd_dsp::param::{Param, Patch, Range};

use crate::panel::{MenuItem, MenuOutcome, Panel, View};

fn popup_id() -> Id {
    Id::unique("control menu")
}

fn items_for(param: &Param) -> &'static [MenuItem] {
    match param.range {
        Range::Switch | Range::Choice(_) => &[MenuItem::Reset],
        _ => &[MenuItem::Reset, MenuItem::TypeValue],
    }
}

impl<V: View> Panel<'_, V> {
    /// Opens a parameter's menu if its control has been right-clicked.
    pub(crate) fn offer_menu(&mut self, response: &Response, id: &str) {
        if response.secondary_clicked()
            && let Some(position) = response.interact_pointer_pos()
        {
            let (index, param, _) = self.find(id);
            self.state.menu = Some((index, position));
            if !self.host.open_menu(index, position, items_for(param)) {
                Popup::open_id(&response.ctx, popup_id());
            }
        }
    }

    /// Draws the window's own menu if that is open, and acts on what was chosen in either menu. Call it after
    /// the controls.
    pub(crate) fn show_menu(&mut self, ui: &mut Ui) {
        let Some((index, position)) = self.state.menu else { return };
        let param = &V::Patch::PARAMS[index];
        self.floating_field(ui, param.id, position);

        let mut chosen = None;
        match self.host.take_menu_outcome() {
            Some(MenuOutcome::Chosen(item)) => chosen = Some(item),
            Some(MenuOutcome::Refused) => Popup::open_id(ui.ctx(), popup_id()),
            None => {}
        }
        Popup::new(popup_id(), ui.ctx().clone(), PopupAnchor::Position(position), ui.layer_id())
            .kind(PopupKind::Menu)
            .layout(egui::Layout::top_down_justified(egui::Align::Min))
            .open_memory(None)
            .show(|ui| {
                for &item in items_for(param) {
                    if ui.selectable_label(false, item.label()).clicked() {
                        chosen = Some(item);
                    }
                }
            });
        match chosen {
            Some(MenuItem::Reset) => self.set(param.id, param.default),
            Some(MenuItem::TypeValue) => self.begin_typing(ui, param.id),
            None => {}
        }
    }
}
