//! The kinds of recording that the window can load.

use silkgourd_files::audio::{EXTENSIONS, PartKind};
use silkgourd_plugin::editor::FileKind;

use crate::Attachments;

/// Of one button's cell, in points.
pub(super) const WIDTH: f32 = 180.0;

pub(super) const BODY: FileKind<Attachments> = FileKind {
    name: "Your Own Body",
    extensions: EXTENSIONS,
    help: "Plays the strings through the first second of an impulse response.",
    file_name: |attachments| attachments.recordings.name(PartKind::Body),
    choose: |attachments, path| attachments.recordings.choose(PartKind::Body, path),
};

pub(super) const PLUCK: FileKind<Attachments> = FileKind {
    name: "Your Own Pluck",
    extensions: EXTENSIONS,
    help: "Plucks the strings with the first 50 ms of a recording.",
    file_name: |attachments| attachments.recordings.name(PartKind::Pluck),
    choose: |attachments, path| attachments.recordings.choose(PartKind::Pluck, path),
};
