//! The host's own menu for a parameter, to which a VST3 plugin adds its items.

use std::cell::RefCell;
use std::sync::Arc;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use crate::Menu;
use crate::journal::SharedJournal;

struct AddedItem {
    label: String,
    tag: int32,
    target: ComPtr<IContextMenuTarget>,
}

pub(super) struct ContextMenu {
    shared_journal: Arc<SharedJournal>,
    id: ParamID,
    items: RefCell<Vec<AddedItem>>,
}

impl ContextMenu {
    pub(super) fn new(shared_journal: Arc<SharedJournal>, id: ParamID) -> Self {
        Self { shared_journal, id, items: RefCell::default() }
    }
}

impl Class for ContextMenu {
    type Interfaces = (IContextMenu,);
}

impl IContextMenuTrait for ContextMenu {
    unsafe fn getItemCount(&self) -> int32 {
        self.items.borrow().len() as int32
    }

    unsafe fn getItem(&self, _: int32, _: *mut IContextMenuItem, _: *mut *mut IContextMenuTarget) -> tresult {
        kNotImplemented
    }

    unsafe fn addItem(&self, item: *const IContextMenuItem, target: *mut IContextMenuTarget) -> tresult {
        // SAFETY: the plugin passes a live item.
        let item = unsafe { &*item };
        // SAFETY: the plugin passes a live target, or null for a separator.
        if let Some(target) = unsafe { ComRef::from_raw(target) } {
            let label = super::text(&item.name);
            self.items.borrow_mut().push(AddedItem { label, tag: item.tag, target: target.to_com_ptr() });
        }
        kResultOk
    }

    unsafe fn removeItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kNotImplemented
    }

    /// Notes the menu in the journal, and chooses the item that the journal names.
    unsafe fn popup(&self, x: UCoord, y: UCoord) -> tresult {
        let items = self.items.borrow();
        let labels = items.iter().map(|item| item.label.clone()).collect();
        self.shared_journal.on_main_thread("popup").menus.push(Menu {
            id: self.id,
            position: [x, y],
            labels,
        });
        let choice = self.shared_journal.journal().menu_choice.take();
        if let Some(item) = items.iter().find(|item| Some(item.label.as_str()) == choice) {
            // SAFETY: it takes no pointer.
            unsafe { item.target.executeMenuItem(item.tag) };
        }
        kResultOk
    }
}
