//! What the control under the pointer does. It is shown in the footer, where it covers nothing.

use egui::{Context, Id, Response};

use crate::look::language::tr;

fn id() -> Id {
    Id::unique("help")
}

pub trait Explained {
    /// Offers this text, translated, while the control is pointed at, in hand or has the keyboard.
    fn explained(self, text: &str) -> Self;
}

impl Explained for Response {
    fn explained(self, text: &str) -> Self {
        let is_pointed_at = (self.hovered() || self.dragged()) && !super::keys::has_a_control(&self.ctx);
        if is_pointed_at || self.has_focus() {
            self.ctx.data_mut(|data| data.insert_temp(id(), tr(text).to_owned()));
        }
        self
    }
}

/// What has been offered in this frame.
pub(crate) fn take(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(id()))
}
