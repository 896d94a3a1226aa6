//! Adds the window's items to the menu that a VST3 host has made for a parameter.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::rc::Rc;

use silkgourd_ui::panel::MenuItem;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use super::string_128;
use crate::window::MenuRequest;

/// Returns whether the host shows the menu.
pub(super) fn show(menu: &ComPtr<IContextMenu>, request: MenuRequest, choose: Rc<dyn Fn(MenuItem)>) -> bool {
    let items = request.items.iter().map(|&(item, _)| item).collect();
    let Some(target) = ComWrapper::new(Target { items, choose }).to_com_ptr::<IContextMenuTarget>() else {
        return false;
    };
    let [x, y] = request.position;
    // SAFETY: the menu copies each item, and keeps a reference of its own to the target.
    unsafe {
        for ((_, label), tag) in request.items.into_iter().zip(0..) {
            menu.addItem(&IContextMenuItem { name: string_128(label), tag, flags: 0 }, target.as_ptr());
        }
        menu.popup(x, y) == kResultOk
    }
}

/// An item's tag is its place in the list.
struct Target {
    items: Vec<MenuItem>,
    choose: Rc<dyn Fn(MenuItem)>,
}

impl Class for Target {
    type Interfaces = (IContextMenuTarget,);
}

impl IContextMenuTargetTrait for Target {
    unsafe fn executeMenuItem(&self, tag: int32) -> tresult {
        let Some(&item) = self.items.get(tag as usize) else { return kInvalidArgument };
        (self.choose)(item);
        kResultOk
    }
}
