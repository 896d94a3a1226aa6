//! Warmth's window: one large knob over the live spectrum, with the centroid before and after.

use egui::{Align2, Color32, Painter, Rect, Stroke, Ui, Vec2, pos2, vec2};
use silkgourd_dsp::warmth::{WarmthModel, WarmthPatch, WarmthReadout};
use silkgourd_plugin::Meters;
use silkgourd_plugin::editor::theme::{self, CINNABAR, EDGE, GOLD, JADE, SILK_DIM, WELL};
use silkgourd_plugin::editor::{MARGIN, Panel, View, shapes};

/// Where each part of the readout starts among the meters.
const CENTROIDS: usize = 0;
const SPECTRA: usize = 2;
const BANDS: usize = WarmthReadout::BANDS;

/// The spectrum is drawn down to this many dB under full scale.
const FLOOR_DB: f32 = 96.0;

pub(crate) fn publish(meters: &Meters, readout: &WarmthReadout) {
    meters.publish(CENTROIDS, readout.centroids);
    meters.publish(SPECTRA, readout.spectra.into_iter().flatten());
}

#[derive(Default)]
pub(crate) struct WarmthView;

impl View for WarmthView {
    type Patch = WarmthPatch;
    type Extras = ();
    const MAIN_CONTROLS: &[&str] = &["tone", "harmonics", "mix", "output"];
    const TITLE: &str = "Warmth";
    const SIZE: Vec2 = vec2(760.0, 600.0);

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (picture, controls) = area.split_top_bottom_at_y(area.bottom() - 112.0);
        let picture = picture.with_max_y(picture.bottom() - MARGIN);
        shapes::well(ui.painter(), picture);
        let plot = Rect::from_min_max(picture.min + vec2(1.0, 196.0), picture.max - vec2(1.0, 24.0));
        let (meters, is_measured) = (&panel.params.meters, panel.patch.model == WarmthModel::Measured);
        let colour = GOLD.lerp_to_gamma(
            if panel.patch.tone < 0.0 { CINNABAR } else { JADE },
            0.01 * panel.patch.tone.abs(),
        );
        grid(ui.painter(), plot);
        for (index, name, colour) in
            [(0, "Before", SILK_DIM), (1, "After", colour)].into_iter().take(1 + usize::from(is_measured))
        {
            spectrum(ui.painter(), plot, &meters.get::<BANDS>(SPECTRA + index * BANDS), colour, index == 0);
            let [centroid] = meters.get(CENTROIDS + index);
            let place = picture.center_top() + vec2(if index == 0 { -230.0 } else { 230.0 }, 66.0);
            ui.painter().text(place, Align2::CENTER_BOTTOM, name, theme::text(12.0), SILK_DIM);
            ui.painter().text(
                place,
                Align2::CENTER_TOP,
                if centroid > 0.0 { format!("{centroid:.0} Hz") } else { "–".to_owned() },
                theme::text(28.0),
                colour,
            );
            if centroid > 0.0 {
                let x = x_of(centroid, plot);
                ui.painter().vline(x, plot.top() + 10.0..=plot.bottom(), Stroke::new(2.0, colour));
                ui.painter().circle(pos2(x, plot.bottom()), 4.5, colour, Stroke::new(1.0, WELL));
            }
        }

        let knob = Rect::from_center_size(picture.center_top() + vec2(0.0, 104.0), vec2(170.0, 184.0));
        shapes::glow(ui.painter(), knob.center(), 100.0, colour.gamma_multiply(0.25));
        panel.knob(ui, knob, "tone");
        for (word, side, align) in
            [("warm", -1.0, Align2::RIGHT_CENTER), ("bright", 1.0, Align2::LEFT_CENTER)]
        {
            ui.painter().text(
                knob.center() + vec2(68.0 * side, 58.0),
                align,
                word,
                theme::serif(19.0),
                SILK_DIM,
            );
        }
        shapes::well(ui.painter(), controls);
        panel.row(
            ui,
            controls.shrink(10.0),
            &["model", "harmonics", "match_loudness", "mix", "output", "bypass"],
        );
    }
}

fn x_of(hz: f32, plot: Rect) -> f32 {
    let [low, high] = WarmthReadout::RANGE;
    egui::lerp(plot.x_range(), (hz / low).log(high / low))
}

fn grid(painter: &Painter, plot: Rect) {
    painter.hline(plot.x_range(), plot.bottom(), (1.0, EDGE));
    for (hz, label) in [
        (50.0, "50 Hz"),
        (100.0, "100"),
        (200.0, "200"),
        (500.0, "500"),
        (1e3, "1k"),
        (2e3, "2k"),
        (5e3, "5k"),
        (1e4, "10k"),
    ] {
        let x = x_of(hz, plot);
        shapes::gradient(
            painter,
            Rect::from_x_y_ranges(x - 0.5..=x + 0.5, plot.y_range()),
            Color32::TRANSPARENT,
            EDGE,
        );
        painter.text(
            pos2(x, plot.bottom() + 12.0),
            Align2::CENTER_CENTER,
            label,
            theme::text(10.5),
            SILK_DIM,
        );
    }
}

fn spectrum(painter: &Painter, plot: Rect, powers: &[f32; BANDS], colour: Color32, is_filled: bool) {
    let point = |(band, power): (usize, &f32)| {
        plot.lerp_inside(vec2(
            band as f32 / (BANDS - 1) as f32,
            1.0 - shapes::loudness(power.sqrt(), FLOOR_DB),
        ))
    };
    let line: Vec<_> = powers.iter().enumerate().map(point).collect();
    let area: Vec<_> = line.iter().map(|&point| [point, pos2(point.x, plot.bottom())]).collect();
    if is_filled {
        shapes::fill_between(painter, &area, [colour.gamma_multiply(0.45), colour.gamma_multiply(0.12)]);
    } else {
        painter.line(line, Stroke::new(1.6, colour));
    }
}

#[cfg(test)]
mod tests {
    use silkgourd_plugin::editor::rig::Rig;

    use super::*;

    #[test]
    fn every_parameter_has_a_control_and_an_idle_window_rests() {
        let mut window = Rig::<WarmthView>::open(None);
        assert!(!window.wants_repaint());
        window.assert_reaches_every_parameter(&[]);
    }

    #[test]
    fn the_large_knob_sets_tone_and_a_switch_flips() {
        let mut window = Rig::<WarmthView>::open(None);
        window.drag(window.rect("Tone").center(), vec2(0.0, 150.0));
        window.click("Bypass");
        assert_eq!(
            (window.patch().tone, window.patch().bypass, window.gestures()),
            (-100.0, true, vec!["tone", "bypass"])
        );
    }
}
