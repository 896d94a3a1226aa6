//! What a window asks of a CLAP host.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use clap_sys::id::clap_id;
use nice_plug::editor::dpi::NativeSize;
use silkgourd_ui::panel::MenuItem;

use super::edits::Edits;
use super::host::ClapHost;
use crate::window::{EditQueue, HostFrame, MenuRequest, Timer};

/// The menu that the window has last asked for. A host may fill it in and act on it after `popup` has
/// returned.
#[derive(Clone)]
pub(super) struct OpenMenu {
    pub id: clap_id,
    pub items: Vec<(MenuItem, &'static str)>,
    pub choose: Rc<dyn Fn(MenuItem)>,
}

pub(super) struct ClapFrame {
    pub edits: Arc<Edits>,
    pub menu: RefCell<Option<OpenMenu>>,
}

impl HostFrame for ClapFrame {
    fn edit_queue(&self) -> Arc<dyn EditQueue> {
        self.edits.clone()
    }

    fn deliver_edits(&self) {
        self.edits.request_flush();
    }

    fn mark_changed(&self) {
        if let Some(host) = self.edits.host() {
            host.mark_dirty();
        }
    }

    fn ask_for_size(&self, size: NativeSize<u32>) -> bool {
        self.edits.host().is_some_and(|host| host.request_resize(size.width, size.height))
    }

    fn has_menus(&self) -> bool {
        self.edits.host().is_some_and(ClapHost::can_show_menu)
    }

    fn show_menu(&self, request: MenuRequest, choose: Rc<dyn Fn(MenuItem)>) -> bool {
        let id = self.edits.params[request.index].id;
        self.menu.replace(Some(OpenMenu { id, items: request.items, choose }));
        self.edits.host().is_some_and(|host| host.show_menu(id, request.position))
    }

    /// The plugin's `on_timer` serves the window, and so does its callback in a host that has no timers.
    fn start_timer(&self, interval: Duration, _tick: Rc<dyn Fn()>) -> Result<Timer, Box<dyn Error>> {
        let start =
            |host: ClapHost| Some(HostTimer { host, id: host.register_timer(interval.as_millis() as u32)? });
        Ok(Box::new(self.edits.host().and_then(start)))
    }
}

struct HostTimer {
    host: ClapHost,
    id: clap_id,
}

impl Drop for HostTimer {
    fn drop(&mut self) {
        self.host.unregister_timer(self.id);
    }
}
