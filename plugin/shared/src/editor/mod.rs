//! The plugins' windows: one header and footer around each plugin's own [`View`].
//!
//! A window has a fixed layout in points, is drawn as vectors, and is scaled as a whole.

mod app;
mod buttons;
mod canvas;
mod damage;
mod file_buttons;
pub(crate) mod file_picker;
pub(crate) mod fonts;
mod footer;
mod handle;
mod header;
mod help;
mod keys;
mod knob;
mod language;
mod layout;
mod letter_keys;
mod mount;
pub mod notes;
mod outbox;
mod panel;
mod preset_bar;
mod preset_dialog;
mod presets;
mod resizing;
#[cfg(feature = "rig")]
pub mod rig;
pub mod shapes;
mod system_dialog;
pub mod theme;
#[cfg(windows)]
mod win32;
mod window;
pub mod wood;
#[cfg(target_os = "linux")]
mod x11;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use egui::{Rect, Ui, Vec2, vec2};
use silkgourd_dsp::{Event, SAMPLE_RATES};
use silkgourd_files::preset::{Folder, Product};

pub use crate::formats::clap::Window;
#[allow(deprecated)]
pub use crate::released::{FilePicker, MARGIN};
pub use buttons::{arrow_button, button, playable, sensitive, touch};
pub use file_buttons::{FileButtons, FileKind};
pub use help::Explained;
pub use language::{fill, tr};
pub use layout::ROW_HEIGHT;
pub use panel::Panel;
pub(crate) use {mount::Mount, outbox::Daw, window::AskForSize, window::OpenWindow};

use crate::{Extras, HostParams};
use footer::Footer;
use letter_keys::LetterKeys;
use panel::{Host, PanelState};
use preset_bar::PresetBar;
use resizing::Corner;

/// In points: the space between the parts of a window and at its sides, and the heights of its header and footer.
pub const GAP: f32 = 12.0;
pub(crate) const SIDE_MARGIN: f32 = 16.0;
const HEADER_HEIGHT: f32 = 56.0;
const FOOTER_HEIGHT: f32 = 52.0;

/// Set by an application that has found none, for its window to say.
pub(crate) static LACKS_SOUND_CARD: AtomicBool = AtomicBool::new(false);
pub(crate) const NO_SOUND_CARD: &str =
    "No sound card was found, so nothing will be heard. Connect one, and start again.";

/// Sends a note to an instrument, by way of its extras.
pub type Play<E> = fn(&E, Event);

/// One plugin's picture and controls. A fresh one is made whenever the window opens.
pub trait View: Default + Send + 'static {
    type Patch: Product;
    type Extras: Extras;
    const TITLE: &'static str;
    /// The whole window's, in points: multiples of 20, so that every zoom gives whole pixels.
    const SIZE: Vec2;
    /// The ids of up to eight parameters that a hardware controller gets first.
    const MAIN_CONTROLS: &'static [&'static str] = &[];

    /// The id of the level that stands beside the meter. A view that names none has no footer.
    const OUTPUT: &'static str = "";
    /// `None` for an effect.
    const PLAY: Option<Play<Self::Extras>> = None;

    /// Whether a parameter can have no effect with these settings.
    fn is_idle(_patch: &Self::Patch, _id: &str) -> bool {
        false
    }

    /// Fills `area`, which is the window less its header, footer and margins.
    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>);

    /// Lets go of whatever the pointer was holding as the window closes.
    fn close(&mut self, _extras: &Self::Extras) {}
}

/// A plugin's parameters, by its view.
pub type ParamsOf<V> = HostParams<<V as View>::Patch, <V as View>::Extras>;

/// All that is inside a window.
struct WindowContent<V: View> {
    params: Arc<ParamsOf<V>>,
    view: V,
    presets: PresetBar<V::Patch>,
    footer: Footer,
    corner: Corner,
    letter_keys: LetterKeys,
    state: PanelState,
    /// The unusable sample rate that the user has been told of.
    told_rate: Option<f32>,
}

impl<V: View> WindowContent<V> {
    fn new(params: Arc<ParamsOf<V>>, presets: Option<Folder>, language_file: Option<PathBuf>) -> Self {
        Self {
            params,
            view: V::default(),
            presets: PresetBar::new(presets),
            footer: Footer::new(language_file),
            corner: Corner::default(),
            letter_keys: LetterKeys::default(),
            state: PanelState::default(),
            told_rate: None,
        }
    }

    /// In the middle of `screen`, which is wider or taller than the view if the host has chosen its shape. Returns
    /// whether a press of Space has to be passed on to the host.
    fn show(&mut self, ui: &mut Ui, screen: Rect, host: &dyn Host) -> bool {
        self.footer.language.speak();
        let has_space = keys::begin_frame(ui.ctx(), self.state.typing.is_some());
        let mut panel = Panel::new(&self.params, host, &mut self.state);
        let unusable = self.params.meters.unusable_rate();
        if std::mem::replace(&mut self.told_rate, unusable) != unusable
            && let Some(rate) = unusable
        {
            let name = tr(V::TITLE);
            let (low, high) = SAMPLE_RATES.into_inner();
            panel.say(fill(
                "{} is off at {} Hz. It needs a sample rate from {} to {} Hz.",
                &[&name, &rate, &low, &high],
            ));
        }
        if self.params.has_later_state.swap(false, Relaxed) {
            panel.say(tr("This project was saved by a later version. Update before you save it, or settings may be lost."));
        }

        if LACKS_SOUND_CARD.swap(false, Relaxed) {
            panel.say(tr(NO_SOUND_CARD));
        }
        if let Some(play) = V::PLAY.filter(|_| host.is_application()) {
            self.letter_keys.play(ui.ctx(), |event| play(&self.params.extras, event));
        }

        let window = Rect::from_center_size(screen.center(), V::SIZE).shrink2(vec2(SIDE_MARGIN, 0.0));
        let (header, rest) = window.split_top_bottom_at_y(window.top() + HEADER_HEIGHT);
        let has_footer = !V::OUTPUT.is_empty();
        let footer_height = if has_footer { FOOTER_HEIGHT } else { SIDE_MARGIN };
        let (body, footer) = rest.split_top_bottom_at_y(rest.bottom() - footer_height);
        shapes::gradient(
            ui.painter(),
            screen.with_max_y(header.bottom()),
            theme::LACQUER_SHEEN,
            theme::LACQUER,
        );
        // In the order in which Tab reaches them.
        header::show(ui, header.shrink2(vec2(0.0, 13.0)), &mut self.presets, &mut panel);
        self.view.show(ui, body, &mut panel);
        self.corner.show(ui, screen, &mut panel);
        if has_footer {
            self.footer.show(ui, footer.shrink2(vec2(0.0, 8.0)), &mut panel);
        }
        keys::mark_focus(ui);
        if !ui.input(|input| input.pointer.any_down()) {
            panel.end_drag();
        }
        if panel.end_edit(ui.input(|input| input.time)) || ui.input(|input| input.pointer.any_released()) {
            // What was drawn before the change has yet to show it.
            ui.ctx().request_repaint();
        }
        has_space
    }
}
