//! Ties one of `silkgourd-ui`'s views to what its plugin keeps in a project.

use egui::Vec2;
use silkgourd_dsp::scala::Tuning;
use silkgourd_files::preset::Product;
use silkgourd_ui::panel::View;

use super::file_chooser::FileKind;
use crate::{Extras, HostParams};

/// A plugin's window. The plugin's crate implements this on a type of its own.
pub trait HostedView: Sized + 'static {
    type View: View<Patch = Self::Patch>;
    type Patch: Product;
    type Extras: Extras;
    /// The view shares this with the audio thread.
    type Link: Default + Send + Sync + 'static;

    /// These load the files that the view has buttons for.
    const FILES: &'static [FileKind<Self::Extras>] = &[];

    /// These three are the view's own.
    const WINDOW_TITLE: &'static str = <Self::View as View>::TITLE;
    const WINDOW_SIZE: Vec2 = <Self::View as View>::SIZE;
    const FIRST_CONTROLS: &'static [&'static str] = <Self::View as View>::MAIN_CONTROLS;

    fn link(params: &ParamsOf<Self>) -> &<Self::View as View>::Link;

    /// Returns the tuning of an instrument's Scala files, if it has any.
    fn scala_tuning(_extras: &Self::Extras) -> Option<Tuning> {
        None
    }

    /// Makes an effect drop what it has learned of its track.
    fn forget_learning(_extras: &Self::Extras) {}
}

/// The type of the parameters of the plugin whose window is `V`.
pub type ParamsOf<V> =
    HostParams<<V as HostedView>::Patch, <V as HostedView>::Extras, <V as HostedView>::Link>;
