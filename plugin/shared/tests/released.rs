//! Code that was written against the first or the second release still compiles, and still runs.

#![allow(deprecated)]

use std::sync::Arc;

use egui::{Rect, Ui, Vec2, vec2};
use nice_plug::prelude::{Buffer, BufferConfig, ProcessMode, ProcessStatus};
use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_dsp::gyil::Gyil;
use silkgourd_plugin::editor::rig::Rig;
use silkgourd_plugin::editor::{FilePicker, MARGIN, Panel, View, theme};
use silkgourd_plugin::{HostParams, INSERT_LAYOUTS, Insert, Memory, Meters, Stage};

const CONFIG: BufferConfig = BufferConfig {
    sample_rate: 44_100.0,
    min_buffer_size: None,
    max_buffer_size: 256,
    process_mode: ProcessMode::Realtime,
};

#[test]
fn an_insert_takes_the_arguments_of_either_release() {
    let meters = Meters::default();
    let mut first = Insert::<Gourd>::activate(&INSERT_LAYOUTS[0], &CONFIG, &meters);
    let first_status = first.process(&GourdPatch::default(), &mut Buffer::default());
    let effect = &mut first.effect;
    assert_eq!(first.sample_rate, CONFIG.sample_rate);
    effect.reset();
    assert!(!meters.are_due(usize::MAX, first.sample_rate), "no window is open");

    let params = Arc::new(HostParams::<GourdPatch, Memory<Gourd>>::default());
    let mut second = Insert::activate(&INSERT_LAYOUTS[0], &CONFIG, &params);
    let second_status = second.process(&params, &mut Buffer::default());
    let tail = ProcessStatus::Tail((second.effect.tail_seconds() * CONFIG.sample_rate) as u32);
    assert_eq!([first_status, second_status], [tail; 2]);
}

#[test]
fn a_stage_succeeds_another() {
    let activate = || Stage::<Gyil>::activate(&CONFIG, &Meters::default());
    assert_eq!(activate().succeed(Some(activate())).sample_rate, CONFIG.sample_rate);
}

/// It has only the items that the first release asked for.
#[derive(Default)]
struct FirstView {
    picker: Option<FilePicker>,
}

impl View for FirstView {
    type Patch = GourdPatch;
    type Extras = ();
    const TITLE: &str = "Gyil Gourd";
    const SIZE: Vec2 = vec2(920.0, 560.0);

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>) {
        assert_eq!((area.left(), area.bottom()), (MARGIN, Self::SIZE.y - MARGIN));
        theme::cover(ui.ctx(), "Sound");
        panel.group(ui, area, "Sound", &["buzz"]);
        self.picker.get_or_insert_with(|| FilePicker::new("A Scale", &["scl"], None)).show(ui);
    }
}

#[test]
fn a_view_of_the_first_release_keeps_its_area_and_its_file_picker() {
    let window = Rig::<FirstView>::open(None);
    assert!(window.shows("Buzz"));
    assert!(window.shows("A Scale"));
}
