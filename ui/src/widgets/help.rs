//! The help text of the control under the pointer. It is shown in the footer, where it covers nothing.

use egui::{Context, Id, Response};

use crate::look::language::tr;

fn id() -> Id {
    Id::unique("help")
}

pub trait Explained {
    /// Shows this text in the footer, translated, while the control is hovered, dragged or focused.
    fn explained(self, text: &str) -> Self;
}

impl Explained for Response {
    fn explained(self, text: &str) -> Self {
        let is_pointed_at =
            (self.hovered() || self.dragged()) && !super::keys::is_anything_focused(&self.ctx);
        if is_pointed_at || self.has_focus() {
            self.ctx.data_mut(|data| data.insert_temp(id(), tr(text).to_owned()));
        }
        self
    }
}

/// Takes the help text that a control has set in this frame, if any.
pub(crate) fn take(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(id()))
}
