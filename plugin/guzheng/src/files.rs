//! The kinds of recording that the window can load.

use silkgourd_files::audio::{EXTENSIONS, PartKind};
use silkgourd_plugin::editor::FileKind;
use silkgourd_ui::panel::FileSlot;

use crate::Attachments;

pub(super) const BODY: FileKind<Attachments> = FileKind {
    name: FileSlot::BODY.name,
    extensions: EXTENSIONS,
    help: FileSlot::BODY.help,
    file_name: |attachments| attachments.recordings.name(PartKind::Body),
    choose: |attachments, path| attachments.recordings.choose(PartKind::Body, path),
};

pub(super) const PLUCK: FileKind<Attachments> = FileKind {
    name: FileSlot::PLUCK.name,
    extensions: EXTENSIONS,
    help: FileSlot::PLUCK.help,
    file_name: |attachments| attachments.recordings.name(PartKind::Pluck),
    choose: |attachments, path| attachments.recordings.choose(PartKind::Pluck, path),
};
