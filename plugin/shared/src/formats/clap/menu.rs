//! Adds the window's items to the menu that a CLAP host shows for a parameter.
#![expect(unsafe_code, reason = "CLAP is a C interface")]

use std::ffi::CString;

use clap_sys::ext::context_menu::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::frame::OpenMenu;
use super::instance::Instance;
use crate::formats::Exported;

impl<P: Exported> Instance<P> {
    pub(super) const MENU: &clap_plugin_context_menu =
        &clap_plugin_context_menu { populate: Some(Self::populate), perform: Some(Self::perform) };

    /// Returns the menu that the window has asked for, if that is for `target`.
    ///
    /// # Safety
    ///
    /// The host must have passed both pointers, on its main thread.
    unsafe fn menu_for(
        plugin: *const clap_plugin,
        target: *const clap_context_menu_target,
    ) -> Option<OpenMenu> {
        // SAFETY: the caller vouches for them.
        unsafe {
            let target =
                target.as_ref().filter(|target| target.kind == CLAP_CONTEXT_MENU_TARGET_KIND_PARAM)?;
            Self::of(plugin).frame.menu.borrow().clone().filter(|menu| menu.id == target.id)
        }
    }

    /// An item's action is its place in the list.
    unsafe extern "C" fn populate(
        plugin: *const clap_plugin,
        target: *const clap_context_menu_target,
        builder: *const clap_context_menu_builder,
    ) -> bool {
        // SAFETY: the host has passed the pointers, and each entry outlives its call.
        unsafe {
            let Some(add_item) = builder.as_ref().and_then(|builder| builder.add_item) else { return false };
            let items = Self::menu_for(plugin, target).map(|menu| menu.items).unwrap_or_default();
            for ((_, label), action_id) in items.into_iter().zip(0..) {
                let label = CString::new(label).unwrap_or_default();
                let entry = clap_context_menu_entry { label: label.as_ptr(), is_enabled: true, action_id };
                add_item(builder, CLAP_CONTEXT_MENU_ITEM_ENTRY, std::ptr::from_ref(&entry).cast());
            }
        }
        true
    }

    unsafe extern "C" fn perform(
        plugin: *const clap_plugin,
        target: *const clap_context_menu_target,
        action: clap_id,
    ) -> bool {
        // SAFETY: the host has passed the pointers.
        let Some(menu) = (unsafe { Self::menu_for(plugin, target) }) else { return false };
        let Some(&(item, _)) = menu.items.get(action as usize) else { return false };
        (menu.choose)(item);
        true
    }
}
