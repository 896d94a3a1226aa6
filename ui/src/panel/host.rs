//! All that a window needs of the program around it.

use anyhow::Result;
use egui::{Pos2, Ui};
use silkgourd_dsp::scala::Tuning;

use super::ZOOMS;
use crate::link::OutputMeter;
use crate::look::language::{Language, tr};

/// The owner of the parameters. A parameter is named by its index, and values are in the displayed unit.
pub trait Host {
    fn value(&self, index: usize) -> f32;
    /// Starts a gesture, which the host records as one edit until [`Self::end`].
    fn begin(&self, index: usize);
    fn set(&self, index: usize, value: f32);
    fn end(&self, index: usize);
    /// Tells the host that the project needs saving.
    fn mark_changed(&self);

    /// Returns whether the system's own file dialog may be used.
    fn has_desktop(&self) -> bool;

    /// Returns whether the window is a standalone application, and not a plugin in a host.
    fn is_application(&self) -> bool;

    /// Returns the largest zoom at which the window fits its screen.
    fn largest_zoom(&self) -> f32 {
        *ZOOMS.end()
    }

    /// Returns egui's zoom factor at a zoom of 100 %. It is 1 unless the host's scale differs from the
    /// system's.
    fn zoom_unit(&self) -> f32 {
        1.0
    }

    /// Has the host show its own menu for a parameter, with our `items` added. Returns whether the host has
    /// such menus.
    fn open_menu(&self, _index: usize, _position: Pos2, _items: &[MenuItem]) -> bool {
        false
    }

    /// Returns what has come of [`Self::open_menu`], if anything has since this was last called.
    fn take_menu_outcome(&self) -> Option<MenuOutcome> {
        None
    }
}

/// One of our items in a control's menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MenuItem {
    Reset,
    TypeValue,
}

impl MenuItem {
    /// Returns the label in the window's language.
    pub fn label(self) -> &'static str {
        tr(match self {
            Self::Reset => "Reset",
            Self::TypeValue => "Type a Value",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MenuOutcome {
    Chosen(MenuItem),
    /// The host did not show its menu after all.
    Refused,
}

/// A place in the project for one of the user's files.
#[derive(Clone, Copy, PartialEq)]
pub struct FileSlot {
    pub name: &'static str,
    pub help: &'static str,
}

impl FileSlot {
    pub const SCALE: Self = Self {
        name: "Scala Scale",
        help: "Tunes the keys to a .scl file, which is then kept in the project.",
    };
    pub const MAPPING: Self =
        Self { name: "Scala Mapping", help: "Lays the scale out on the keys by a .kbm file." };
    pub const BODY: Self = Self {
        name: "Your Own Body",
        help: "Plays the strings through the first second of an impulse response.",
    };
    pub const PLUCK: Self =
        Self { name: "Your Own Pluck", help: "Plucks the strings with the first 50 ms of a recording." };
}

/// The files, the settings and the rest of the project.
pub trait Platform {
    /// Returns the name of the file in this slot, if any.
    fn file_name(&self, slot: FileSlot) -> Option<String>;
    /// Lets the user choose a file, and loads it. That may take many frames.
    fn ask_for_file(&self, slot: FileSlot);
    /// Draws the file dialog, if one is open. Once a file is chosen, it returns the result of loading it.
    fn show_file_dialog(&self, ui: &Ui, host: &dyn Host) -> Option<Result<()>>;
    fn remove_file(&self, slot: FileSlot) -> Result<()>;

    /// Returns the tuning of the project's MTS-ESP master, if there is one.
    fn master_tuning(&self) -> Option<Tuning>;
    /// Returns the tuning of the Scala files, if there are any.
    fn scala_tuning(&self) -> Option<Tuning>;

    /// Makes an effect drop what it has learned of its track.
    fn forget_learning(&self);
    fn output_meter(&self) -> &OutputMeter;
    /// Saves the language for the next time that any window opens.
    fn keep_language(&self, language: Language) -> Result<()>;
}
