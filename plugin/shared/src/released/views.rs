//! The views of earlier releases, and the widgets that only they use.

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::Event;
use silkgourd_files::preset::Product;
use silkgourd_ui::look::fonts;
use silkgourd_ui::panel::{self, FileSlot};
use silkgourd_ui::widgets::{FileAction, file_button};

use crate::desktop::file_chooser::{FileChooser, FileKind};
use crate::desktop::file_picker;
use crate::{Extras, HostParams, HostedView};

/// Sends a note to an instrument, by way of its extras.
#[deprecated = "it belongs to the deprecated `View`"]
pub type Play<E> = fn(&E, Event);

/// One plugin's picture and controls. Its items are those of [`panel::View`], with the plugin's extras for a
/// link.
#[deprecated = "implement `HostedView`"]
pub trait View: Default + Send + 'static {
    type Patch: Product;
    type Extras: Extras;
    const TITLE: &'static str;
    const SIZE: Vec2;
    const MAIN_CONTROLS: &'static [&'static str] = &[];
    const OUTPUT: &'static str = "";
    /// This is `None` for an effect.
    const PLAY: Option<Play<Self::Extras>> = None;

    fn is_idle(_patch: &Self::Patch, _id: &str) -> bool {
        false
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>);

    fn close(&mut self, _extras: &Self::Extras) {}
}

#[deprecated = "it belongs to the deprecated `View`"]
pub type Panel<'a, V> = panel::Panel<'a, Adapter<V>>;

/// Makes a [`View`] one of today's. Its link is all of the plugin's parameters.
#[derive(Default)]
pub struct Adapter<V>(V);

impl<V: View> panel::View for Adapter<V> {
    type Patch = V::Patch;
    type Link = HostParams<V::Patch, V::Extras>;
    const TITLE: &'static str = V::TITLE;
    const SIZE: Vec2 = V::SIZE;
    const MAIN_CONTROLS: &'static [&'static str] = V::MAIN_CONTROLS;
    const OUTPUT: &'static str = V::OUTPUT;

    fn is_idle(patch: &V::Patch, id: &str) -> bool {
        V::is_idle(patch, id)
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<V>) {
        self.0.show(ui, area, panel);
    }

    fn play(params: &Self::Link, event: Event) {
        if let Some(play) = V::PLAY {
            play(&params.extras, event);
        }
    }

    fn close(&mut self, params: &Self::Link) {
        self.0.close(&params.extras);
    }
}

impl<V: View> HostedView for V {
    type View = Adapter<V>;
    type Patch = V::Patch;
    type Extras = V::Extras;
    type Link = ();

    fn link(params: &HostParams<V::Patch, V::Extras>) -> &HostParams<V::Patch, V::Extras> {
        params
    }
}

/// The buttons that load a file into the project, and take it out again.
#[deprecated = "use `HostedView::FILES`"]
pub struct FileButtons<E: 'static>(FileChooser<E>);

impl<E> Default for FileButtons<E> {
    fn default() -> Self {
        Self(FileChooser::default())
    }
}

impl<E> FileButtons<E> {
    /// Puts them side by side across `rect`.
    pub fn show<V: View<Extras = E>>(
        &mut self,
        ui: &Ui,
        rect: Rect,
        kinds: &'static [FileKind<E>],
        panel: &mut Panel<V>,
    ) {
        let width = rect.width() / kinds.len() as f32;
        let extras = &panel.params.extras;
        let mut outcome = None;
        for (index, kind) in kinds.iter().enumerate() {
            let cell =
                Rect::from_min_size(rect.min + vec2(width * index as f32, 0.0), vec2(width, rect.height()));
            let slot = FileSlot { name: kind.name, help: kind.help };
            match file_button::<Adapter<V>>(ui, cell, slot, (kind.file_name)(extras).as_deref()) {
                Some(FileAction::Choose) => self.0.open(ui.ctx(), kind, panel.host.has_desktop()),
                Some(FileAction::Remove) => outcome = Some((kind.choose)(extras, None)),
                None => {}
            }
        }
        match self.0.show(ui, extras).or(outcome) {
            Some(Ok(())) => panel.mark_changed(),
            Some(Err(error)) => panel.say(error),
            None => {}
        }
    }
}

/// The space at the sides of a window, in points.
#[deprecated = "use `GAP` between the parts of a window"]
pub const MARGIN: f32 = silkgourd_ui::chrome::SIDE_MARGIN;

#[deprecated = "use `HostedView::FILES`"]
pub type FilePicker = file_picker::FilePicker;

/// Loads a system font, if `text` has letters that the window's own fonts lack.
#[deprecated = "the widgets do this themselves"]
pub fn cover(context: &egui::Context, text: &str) {
    fonts::cover(context, text);
}
