//! Warmth's window: one large knob over the curve that it applies, with the centroid before and after.

mod plot;

use egui::{Align2, Color32, Rect, Sense, Ui, Vec2, vec2};
use silkgourd_dsp::warmth::{Follow, WarmthModel, WarmthPatch, WarmthReadout};

use crate::link::Latest;
use crate::look::language::tr;
use crate::look::shapes;
use crate::look::theme::{self, CINNABAR, EDGE, GOLD, JADE, SILK, SILK_DIM};
use crate::panel::{Panel, View};
use crate::widgets::{Explained, GAP, button, sensitive};
use plot::{BANDS, Plot, Spectra};

const CENTROID_HELP: &str = "The frequency at which the sound's bass and treble balance. Higher is brighter.";
const SPECTRUM_HELP: &str = "Grey is the track before and the coloured line after, in dB under its recent peak. White is the boost or cut.";
/// The centroids, and the controls under them, stand this many points to each side of the Tone knob.
const COLUMN_OFFSET: f32 = 230.0;

/// What the window shows of the sound. The window repaints only when this changes.
#[derive(Clone, Copy, PartialEq)]
pub struct WarmthDisplay {
    /// The public fields mean the same as in [`WarmthReadout`].
    pub centroids: [f32; 2],
    pub curve: [f32; BANDS],
    pub learned: f32,
    pub is_learning: bool,
    spectra: Spectra,
}

impl Default for WarmthDisplay {
    fn default() -> Self {
        Self {
            centroids: [0.0; 2],
            curve: [0.0; BANDS],
            learned: 0.0,
            is_learning: false,
            spectra: Spectra::SILENT,
        }
    }
}

impl WarmthDisplay {
    /// Takes one frame's readout. The audio thread may call this.
    pub fn update(&mut self, readout: &WarmthReadout) {
        self.centroids = readout.centroids;
        self.curve = readout.curve;
        self.learned = readout.learned;
        self.is_learning = readout.is_learning;
        self.spectra.update(&readout.spectra);
    }
}

#[derive(Default)]
pub struct WarmthView;

impl View for WarmthView {
    type Patch = WarmthPatch;
    type Link = Latest<WarmthDisplay>;
    const MAIN_CONTROLS: &[&str] = &["tone", "harmonics", "mix", "output"];
    const TITLE: &str = "Warmth";
    const SIZE: Vec2 = vec2(900.0, 620.0);
    const OUTPUT: &str = "output";

    fn clear_meters(link: &Self::Link) {
        link.edit(|display| {
            display.spectra = Spectra::SILENT;
            display.is_learning = false;
        });
    }

    fn is_idle(patch: &WarmthPatch, id: &str) -> bool {
        match id {
            "bypass" => false,
            _ if patch.bypass => true,
            "mix" => false,
            _ if patch.mix == 0.0 => true,
            "harmonics" => patch.tone <= 0.0 && patch.model == WarmthModel::Measured,
            _ => false,
        }
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (picture, controls) = area.split_top_bottom_at_y(area.bottom() - 112.0);
        let picture = picture.with_max_y(picture.bottom() - GAP);
        shapes::well(ui.painter(), picture);
        let rect = Rect::from_min_max(picture.min + vec2(1.0, 204.0), picture.max - vec2(1.0, 24.0));
        let display = panel.params.get();
        let is_measured = panel.patch.model == WarmthModel::Measured;
        let colour = GOLD.lerp_to_gamma(
            if panel.patch.tone < 0.0 { CINNABAR } else { JADE },
            0.01 * panel.patch.tone.abs(),
        );
        let plot = Plot::with_grid(ui.painter(), rect);
        let show_centroid = |hz: f32, name: &str, offset: f32, colour: Color32| {
            plot.marker(hz, colour);
            let middle = picture.center_top() + vec2(offset, 64.0);
            centroid(ui, Rect::from_center_size(middle, vec2(170.0, 60.0)), name, hz, colour);
        };
        let [hz_before, hz_after] = display.centroids;
        let levels_db = display.spectra.relative_db();
        plot.before(&levels_db[0]);
        show_centroid(hz_before, "Brightness before", -COLUMN_OFFSET, SILK_DIM);
        if is_measured {
            plot.after(&levels_db, colour);
            show_centroid(hz_after, "Brightness after", COLUMN_OFFSET, colour);
            plot.curve(&display.curve, SILK);
        }
        plot.label_scale();
        sensitive(ui, rect, "Spectrum", Sense::hover()).explained(SPECTRUM_HELP);
        learning(
            ui,
            Rect::from_center_size(picture.center_top() + vec2(-COLUMN_OFFSET, 142.0), vec2(170.0, 28.0)),
            panel,
        );
        forget(
            ui,
            Rect::from_center_size(picture.center_top() + vec2(COLUMN_OFFSET, 142.0), vec2(110.0, 28.0)),
            panel,
        );

        let knob = Rect::from_center_size(picture.center_top() + vec2(0.0, 104.0), vec2(170.0, 184.0));
        shapes::glow(ui.painter(), knob.center(), 100.0, colour.gamma_multiply(0.25));
        panel.knob(ui, knob, "tone");
        for (word, side, align) in
            [("Warm", -1.0, Align2::RIGHT_CENTER), ("Bright", 1.0, Align2::LEFT_CENTER)]
        {
            let place = knob.center() + vec2(72.0 * side, 72.0);
            ui.painter().text(place, align, tr(word), theme::serif(19.0), SILK_DIM);
        }
        shapes::well(ui.painter(), controls);
        let ids = ["follow", "harmonics", "match_loudness", "model", "mix", "bypass"];
        panel.row(ui, controls.shrink(10.0), &ids);
    }
}

fn centroid(ui: &Ui, rect: Rect, name: &str, hz: f32, colour: Color32) {
    sensitive(ui, rect, name, Sense::hover()).explained(CENTROID_HELP);
    ui.painter().text(rect.center_top(), Align2::CENTER_TOP, tr(name), theme::text(12.0), SILK_DIM);
    let value = if hz > 0.0 { format!("{hz:.0} Hz") } else { "–".to_owned() };
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, value, theme::text(28.0), colour);
}

/// Shows what stretch of sound the centroids are measured over, and how far learning has come.
fn learning(ui: &Ui, rect: Rect, panel: &Panel<WarmthView>) {
    let WarmthDisplay { learned, is_learning, .. } = panel.params.get();
    let follow = panel.patch.follow;
    let text = match follow {
        Follow::Note => "Following each note",
        _ if learned == 0.0 => "Waiting for sound",
        _ if is_learning => "Learning the track…",
        Follow::Hold => "Holding what it learned",
        _ => "Following the last 10 s",
    };
    sensitive(ui, rect, text, Sense::hover());
    ui.painter().text(rect.center_top(), Align2::CENTER_TOP, tr(text), theme::text(12.5), SILK);
    if follow != Follow::Note {
        let bar = rect.with_min_y(rect.bottom() - 4.0);
        ui.painter().rect_filled(bar, 2.0, EDGE);
        let colour = if is_learning { GOLD } else { JADE };
        ui.painter().rect_filled(bar.with_max_x(bar.left() + learned * bar.width()), 2.0, colour);
    }
}

fn forget(ui: &Ui, rect: Rect, panel: &Panel<WarmthView>) {
    let help = "Drops what has been learned of the track, and learns it again.";
    if panel.patch.follow != Follow::Note
        && button(ui, rect, "Listen Again", tr("Listen Again"), false).explained(help).clicked()
    {
        panel.platform.forget_learning();
        panel.params.edit(|display| {
            display.learned = 0.0;
            display.is_learning = false;
        });
        panel.mark_changed();
    }
}
