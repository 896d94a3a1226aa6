//! The host's own menu for a parameter, to which a CLAP plugin adds its items.

use clack_extensions::context_menu::*;
use clack_host::prelude::*;

use crate::Menu;
use crate::journal::SharedJournal;

/// Each item has its label, and the id of its action.
#[derive(Default)]
struct Items(Vec<(String, ClapId)>);

impl ContextMenuBuilderImpl for Items {
    fn supports(&mut self, kind: ItemKind) -> bool {
        kind == ItemKind::Entry
    }

    fn add_item(&mut self, item: Item) -> Result<(), ContextMenuError> {
        let Item::Entry { label, action_id, .. } = item else { return Err(ContextMenuError::Builder) };
        self.0.push((label.to_string_lossy().into_owned(), action_id));
        Ok(())
    }
}

/// Notes the menu in the journal, and chooses the item that the journal names.
pub(super) fn show(
    plugin: &PluginMainThreadHandle,
    id: ClapId,
    position: [i32; 2],
    shared_journal: &SharedJournal,
) {
    let menus: PluginContextMenu = plugin.get_extension().expect("a plugin that opens a menu adds to it");
    let target = ContextMenuTarget::Param(id);
    let mut items = Items::default();
    menus.populate(plugin, target, &mut ContextMenuBuilder::new(&mut items)).unwrap();
    let labels = items.0.iter().map(|(label, _)| label.clone()).collect();
    shared_journal.journal().menus.push(Menu { id: id.get(), position, labels });
    let choice = shared_journal.journal().menu_choice.take();
    if let Some(&(_, action)) = items.0.iter().find(|(label, _)| Some(label.as_str()) == choice) {
        menus.perform(plugin, target, action).unwrap();
    }
}
