//! The Gyil Gourd's window: the gourd and its membranes, the fold curve, and the input against the thresholds.

use egui::{Align2, CursorIcon, Rect, Stroke, Ui, Vec2, pos2, vec2};
use silkgourd_dsp::gourd::{Gourd, GourdPatch, GourdReadout};
use silkgourd_plugin::editor::theme::{self, EDGE, GOLD, JADE, LACQUER_SHEEN, SILK, SILK_DIM};
use silkgourd_plugin::editor::{MARGIN, Panel, View, button, sensitive, shapes};
use silkgourd_plugin::{Memory, Meters};

/// Where each part of the readout starts among the meters.
const PRESSURE: usize = 0;
const THRESHOLDS: usize = 1;
const LEARNED: usize = 6;
const LEVEL: usize = 8;

/// The level meter's range in dB, against a stroke that suits the sensitivity.
const METER_DB: [f32; 2] = [-42.0, 12.0];
/// Learn ends this many seconds after the loudest stroke so far.
const LEARN_SECONDS: f64 = 3.0;

/// Each membrane's place on the belly and its size, in the belly's radii.
const HOLES: [(Vec2, f32); 5] = [
    (vec2(-0.34, 0.02), 0.23),
    (vec2(0.3, -0.2), 0.19),
    (vec2(0.2, 0.42), 0.16),
    (vec2(-0.3, 0.56), 0.12),
    (vec2(0.66, 0.18), 0.11),
];

const FRONT: [&str; 6] = ["buzz", "sustain", "asymmetry", "variation", "mix", "output"];
const PAGES: [(&str, &[&str]); 3] = [
    ("Membranes", &["model", "shape", "membranes", "age", "similarity"]),
    ("Gourds", &["arrangement", "resonance", "mouth", "feedback", "bleed"]),
    ("Levels", &["bar_level", "gourd_level", "membrane_level", "bypass"]),
];

pub(crate) fn publish(meters: &Meters, readout: &GourdReadout) {
    // Below the meter nothing is shown, so nothing need change and repaint.
    let is_heard = meter_height(readout.pressure) > 0.0;
    meters.publish(PRESSURE, [if is_heard { readout.pressure } else { 0.0 }]);
    meters.publish(THRESHOLDS, if is_heard { readout.thresholds } else { [1.0; 5] });
    meters.publish(LEARNED, readout.learned.map_or([0.0; 2], |sensitivity| [1.0, sensitivity]));
    meters.publish(LEVEL, readout.level.map_or([0.0; 2], |level| [1.0, level.round()]));
}

fn meter_height(pressure: f32) -> f32 {
    egui::remap_clamp(20.0 * pressure.max(1e-9).log10(), METER_DB[0]..=METER_DB[1], 0.0..=1.0)
}

#[derive(Default)]
pub(crate) struct GourdView {
    /// What Learn has found, and since when.
    learned: Option<(f32, f64)>,
}

impl View for GourdView {
    type Patch = GourdPatch;
    type Extras = Memory<Gourd>;
    const MAIN_CONTROLS: &[&str] =
        &["buzz", "asymmetry", "variation", "sensitivity", "resonance", "age", "mix", "output"];
    const TITLE: &str = "Gyil Gourd";
    const SIZE: Vec2 = vec2(1000.0, 540.0);

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        let (pictures, controls) = area.split_top_bottom_at_y(area.bottom() - 144.0);
        let pictures = pictures.with_max_y(pictures.bottom() - MARGIN);
        let column = |rect: Rect, from: f32, to: f32| {
            Rect::from_x_y_ranges(rect.left() + from..=rect.left() + to, rect.y_range())
        };
        let [pressure] = panel.params.meters.get(PRESSURE);
        self.input(ui, column(pictures, 0.0, 250.0), pressure, panel);
        gourd(ui, column(pictures, 266.0, 602.0), pressure, panel);
        fold_curve(ui, column(pictures, 618.0, area.width()), pressure, panel);
        panel.group(ui, column(controls, 0.0, 466.0), "Sound", &FRONT);
        let (page, space) =
            panel.tabs(ui, column(controls, 482.0, area.width()), &PAGES.map(|(name, _)| name));
        panel.row(ui, space, PAGES[page].1);
    }
}

impl GourdView {
    fn input(&mut self, ui: &mut Ui, rect: Rect, pressure: f32, panel: &mut Panel<Self>) {
        shapes::well(ui.painter(), rect);
        shapes::caption(ui.painter(), rect, "Input against the membranes");
        let meter = Rect::from_min_max(rect.min + vec2(24.0, 42.0), rect.left_bottom() + vec2(58.0, -20.0));
        let travel = vec2(0.0, -meter.height() * 60.0 / (METER_DB[1] - METER_DB[0]));
        panel
            .handle(ui, meter, "Input meter", "sensitivity", travel)
            .on_hover_cursor(CursorIcon::ResizeVertical);
        let y = |pressure: f32| egui::lerp(meter.bottom()..=meter.top(), meter_height(pressure));
        ui.painter().rect_filled(meter, 3.0, LACQUER_SHEEN);
        let first = panel.patch.thresholds().fold(f32::MAX, f32::min);
        ui.painter().rect_filled(meter.with_min_y(y(pressure)), 3.0, GOLD);
        ui.painter().rect_filled(meter.with_min_y(y(pressure.min(first))), 3.0, JADE);
        let mut last_label = f32::MIN;
        for (threshold, number) in
            panel.patch.thresholds().zip(1..).filter(|&(threshold, _)| meter_height(threshold) > 0.0)
        {
            ui.painter().hline(meter.x_range().expand(5.0), y(threshold), Stroke::new(1.5, SILK));
            if y(threshold) - last_label > 11.0 {
                ui.painter().text(
                    pos2(meter.right() + 10.0, y(threshold)),
                    Align2::LEFT_CENTER,
                    number,
                    theme::text(11.0),
                    SILK_DIM,
                );
                last_label = y(threshold);
            }
        }
        panel.knob(ui, Rect::from_min_size(rect.min + vec2(104.0, 36.0), vec2(124.0, 116.0)), "sensitivity");
        panel.row(ui, Rect::from_min_size(rect.min + vec2(104.0, 160.0), vec2(124.0, 72.0)), &["auto_level"]);
        let place = Rect::from_min_size(rect.min + vec2(100.0, 244.0), vec2(132.0, 32.0));
        if panel.patch.auto_level { forget(ui, place, panel) } else { self.learn(ui, place, panel) }
    }

    /// The audio thread cannot set a parameter, so the window writes down what it has learned.
    fn learn(&mut self, ui: &Ui, rect: Rect, panel: &mut Panel<Self>) {
        let (is_on, now, [has_heard, found]) =
            (panel.patch.learn, ui.input(|input| input.time), panel.params.meters.get(LEARNED));
        if !is_on && has_heard > 0.0 {
            panel.set("sensitivity", found);
            panel.params.meters.publish(LEARNED, [0.0; 2]);
        }
        self.learned = (is_on && has_heard > 0.0)
            .then(|| self.learned.filter(|&(known, _)| known == found).unwrap_or((found, now)));
        let text = if self.learned.is_some() {
            "Listening…"
        } else if is_on {
            "Play loudly"
        } else {
            "Learn"
        };
        let is_clicked = button(ui, rect, "Learn", text, is_on)
            .on_hover_text("Play your loudest strokes, and it sets the sensitivity.")
            .clicked();
        if let Some((sensitivity, since)) = self.learned {
            ui.ctx().request_repaint_after_secs(0.25);
            if is_clicked || now - since > LEARN_SECONDS {
                panel.set("sensitivity", sensitivity);
                panel.set("learn", 0.0);
            }
        } else if is_clicked {
            panel.set("learn", f32::from(!is_on));
        }
    }
}

/// Shows what Auto Level has found, and drops it at a click.
fn forget(ui: &Ui, rect: Rect, panel: &Panel<GourdView>) {
    let [has_heard, level] = panel.params.meters.get(LEVEL);
    let text =
        if has_heard > 0.0 { format!("Forget {level:.0} dB") } else { "Waiting for a stroke".to_owned() };
    let help = "Drops the level that Auto Level has found, and finds it again.";
    if button(ui, rect, "Forget", &text, false).on_hover_text(help).clicked() {
        panel.params.extras.forget();
        panel.params.meters.publish(LEVEL, [0.0; 2]);
        panel.mark_changed();
    }
}

fn gourd(ui: &Ui, rect: Rect, pressure: f32, panel: &mut Panel<GourdView>) {
    shapes::well(ui.painter(), rect);
    shapes::caption(ui.painter(), rect, "Drag the gourd to resize it");
    panel
        .handle(ui, rect.shrink(30.0), "Gourd", "resonance", vec2(0.0, 500.0))
        .on_hover_cursor(CursorIcon::ResizeVertical);
    let radius = (96.0 * (400.0 / panel.patch.resonance).powf(0.09)).min(108.0);
    let belly = shapes::gourd(ui.painter(), rect.center() - vec2(0.0, 1.14 * radius - 14.0), radius);
    let thresholds = panel.params.meters.get::<5>(THRESHOLDS);
    for (((place, size), threshold), number) in HOLES.into_iter().zip(thresholds).zip(1..) {
        let (centre, size) = (belly + radius * place, radius * size);
        let hole = sensitive(
            ui,
            Rect::from_center_size(centre, Vec2::splat(2.0 * size)),
            &format!("Membrane {number}"),
            egui::Sense::CLICK,
        );
        if hole.on_hover_text("Click to cover the holes up to this one.").clicked() {
            panel.set("membranes", number as f32);
        }
        if number <= panel.patch.membranes {
            let buzz = if pressure > threshold { 0.45 + 0.55 * (1.0 - threshold / pressure) } else { 0.0 };
            shapes::membrane(ui.painter(), centre, size, buzz);
        } else {
            ui.painter().circle_stroke(centre, size, Stroke::new(1.5, theme::ROSEWOOD));
        }
    }
}

fn fold_curve(ui: &Ui, rect: Rect, pressure: f32, panel: &mut Panel<GourdView>) {
    const REACH: f32 = 1.2;
    shapes::well(ui.painter(), rect);
    shapes::caption(ui.painter(), rect, "How the silk folds: drag sideways for Asymmetry");
    let plot = rect.with_min_y(rect.top() + 22.0).shrink(20.0);
    panel
        .handle(ui, plot, "Fold curve", "asymmetry", vec2(-0.6 * plot.width(), 0.0))
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    let pressures = (-120..=120).map(|step| REACH * step as f32 / 120.0);
    let curve: Vec<_> = pressures.map(|pressure| (pressure, panel.patch.displacement(pressure))).collect();
    let tallest = curve.iter().fold(0.05, |tallest, (_, displacement)| displacement.abs().max(tallest));
    let point = |&(pressure, displacement): &(f32, f32)| {
        plot.center() + 0.5 * plot.size() * vec2(pressure / REACH, -0.9 * displacement / tallest)
    };

    let painter = ui.painter();
    painter.hline(plot.x_range(), plot.center().y, (1.0, EDGE));
    painter.vline(plot.center().x, plot.y_range(), (1.0, EDGE));
    painter.text(
        plot.right_center() + vec2(0.0, -5.0),
        Align2::RIGHT_BOTTOM,
        "pressure",
        theme::text(10.5),
        SILK_DIM,
    );
    painter.text(
        plot.center_top() + vec2(-6.0, 0.0),
        Align2::RIGHT_TOP,
        "motion",
        theme::text(10.5),
        SILK_DIM,
    );
    let area: Vec<_> = curve.iter().map(|sample| [point(sample), point(&(sample.0, 0.0))]).collect();
    shapes::fill_between(painter, &area, [GOLD.gamma_multiply(0.22), GOLD.gamma_multiply(0.02)]);
    painter.line(curve.iter().map(point).collect(), Stroke::new(1.5, SILK_DIM));
    painter.line(
        curve.iter().filter(|sample| sample.0.abs() < pressure).map(point).collect(),
        Stroke::new(3.0, GOLD),
    );
}

#[cfg(test)]
mod tests {
    use silkgourd_plugin::editor::rig::Rig;
    use silkgourd_plugin::{Extras, Fields, numbers};

    use super::*;

    #[test]
    fn every_parameter_has_a_control_and_an_idle_window_rests() {
        let mut window = Rig::<GourdView>::open(None);
        assert!(!window.wants_repaint());
        window.click("Auto Level");
        window.assert_reaches_every_parameter(&PAGES.map(|(name, _)| name));
    }

    #[test]
    fn the_pictures_are_controls() {
        let mut window = Rig::<GourdView>::open(None);
        window.drag(window.rect("Fold curve").center(), vec2(200.0, 0.0));
        window.click("Membrane 5");
        assert_eq!((window.patch().asymmetry, window.patch().membranes), (0.0, 5));
        assert_eq!(window.gestures(), ["asymmetry", "membranes"]);
    }

    #[test]
    fn learn_writes_what_it_found_into_sensitivity_and_ends() {
        let mut window = Rig::<GourdView>::open(None);
        window.click("Auto Level");
        window.click("Learn");
        window.params.meters.publish(LEARNED, [1.0, 9.5]);
        window.wait();
        assert_eq!((window.patch().learn, window.patch().sensitivity), (true, 0.0));
        (0..4).for_each(|_| window.wait());
        assert_eq!((window.patch().learn, window.patch().sensitivity), (false, 9.5));
    }

    #[test]
    fn what_learn_found_while_the_window_was_closed_shows_in_sensitivity() {
        let mut window = Rig::<GourdView>::open(None);
        window.click("Auto Level");
        window.params.meters.publish(LEARNED, [1.0, 9.5]);
        window.wait();
        assert_eq!(window.patch().sensitivity, 9.5);
    }

    #[test]
    fn one_click_forgets_the_level() {
        let mut window = Rig::<GourdView>::open(None);
        let mut saved = Fields::from([("learned".to_owned(), numbers::to_text(&[1.0; 4]))]);
        window.params.extras.load(&saved);
        window.click("Forget");
        saved.clear();
        window.params.extras.save(&mut saved);
        assert!(saved.is_empty() && window.was_marked_changed());
    }
}
