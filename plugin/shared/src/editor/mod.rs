//! The plugins' windows: one frame with the presets and the zoom, around each plugin's own [`View`].
//!
//! A window has a fixed layout in points, is drawn as vectors, and is scaled as a whole.

mod app;
mod buttons;
mod file_buttons;
mod file_picker;
mod header;
mod knob;
mod mount;
mod outbox;
mod panel;
mod presets;
#[cfg(feature = "rig")]
pub mod rig;
pub mod shapes;
pub mod theme;
mod window;
#[cfg(target_os = "linux")]
mod x11;

use std::sync::Arc;

use egui::{Rect, Ui, Vec2};
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_files::preset::{Folder, Product};

pub use crate::formats::clap::Window;
pub use buttons::{button, sensitive};
pub use file_buttons::{FileButtons, FileKind};
pub use panel::Panel;
pub(crate) use {mount::Mount, outbox::Daw, window::OpenWindow};

use crate::{Extras, HostParams};
use header::Header;
use panel::{Host, PanelState};

/// The space around and between the parts of a window, and the height of its header, in points.
pub const MARGIN: f32 = 16.0;
const HEADER_HEIGHT: f32 = 56.0;

/// One plugin's picture and controls. A fresh one is made whenever the window opens.
pub trait View: Default + Send + 'static {
    type Patch: Product;
    type Extras: Extras;
    const TITLE: &'static str;
    /// The whole window's, in points.
    const SIZE: Vec2;
    /// The ids of up to eight parameters that a hardware controller gets first.
    const MAIN_CONTROLS: &'static [&'static str] = &[];

    /// Fills `area`, which is the window less its header and margins.
    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>);

    /// Lets go of whatever the pointer was holding as the window closes.
    fn close(&mut self, _extras: &Self::Extras) {}
}

/// A plugin's parameters, by its view.
pub type ParamsOf<V> = HostParams<<V as View>::Patch, <V as View>::Extras>;

/// All that is inside a window.
struct Frame<V: View> {
    params: Arc<ParamsOf<V>>,
    view: V,
    header: Header<V::Patch>,
    state: PanelState,
    /// The unusable sample rate that the user has been told of.
    told_rate: Option<f32>,
}

impl<V: View> Frame<V> {
    fn new(params: Arc<ParamsOf<V>>, presets: Option<Folder>) -> Self {
        Self {
            params,
            view: V::default(),
            header: Header::new(presets),
            state: PanelState::default(),
            told_rate: None,
        }
    }

    /// In the middle of `screen`, which is wider or taller than the view if the host has chosen its shape.
    fn show(&mut self, ui: &mut Ui, screen: Rect, host: &dyn Host) {
        let window = Rect::from_center_size(screen.center(), V::SIZE);
        shapes::gradient(ui.painter(), screen, theme::LACQUER_SHEEN, theme::LACQUER);
        let mut panel = Panel::new(&self.params, host, &mut self.state);
        let unusable = self.params.meters.unusable_rate();
        if std::mem::replace(&mut self.told_rate, unusable) != unusable
            && let Some(rate) = unusable
        {
            let (name, (low, high)) = (V::TITLE, SAMPLE_RATES.into_inner());
            panel.say(format!("{name} is off at {rate} Hz. It needs a sample rate from {low} to {high} Hz."));
        }
        if self.params.has_later_state.swap(false, std::sync::atomic::Ordering::Relaxed) {
            panel.say("This project was saved by a later version. Update before you save it, or settings may be lost.");
        }
        let (header, body) = window.split_top_bottom_at_y(HEADER_HEIGHT);
        self.view.show(ui, body.shrink(MARGIN).with_min_y(HEADER_HEIGHT), &mut panel);
        self.header.show(ui, header.shrink2(egui::vec2(MARGIN, 13.0)), &mut panel);
        if !ui.input(|input| input.pointer.any_down()) {
            panel.end_drag();
        }
    }
}
