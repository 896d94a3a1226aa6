//! Items of earlier releases, which programs that were written against those still use.

#![allow(deprecated)]

mod audio;
mod macros;
mod views;

pub(crate) use audio::NumberedMeters;
pub use audio::{Insert, Stage};
pub use macros::Showing;
pub use views::{FileButtons, FilePicker, MARGIN, Panel, Play, View, cover};
