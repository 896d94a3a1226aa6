//! The Guzheng as a VST3 and CLAP instrument.

mod files;
mod recordings;
#[cfg(test)]
mod tests;

use nice_plug::prelude::{ClapFeature, Vst3SubCategory};
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch, Part, key_switch_action, key_switch_name};
use silkgourd_dsp::scala::Tuning;
use silkgourd_plugin::editor::{FileKind, ParamsOf};
use silkgourd_plugin::shell::{Definition, InstrumentEngine, InstrumentHooks, KeySwitch, Shell};
use silkgourd_plugin::{Extras, Fields, HostedView, ScalaFiles};
use silkgourd_ui::guzheng::{GuzhengLink, GuzhengView};

use recordings::Recordings;

/// The user's files, which the project keeps.
#[derive(Default)]
pub struct Attachments {
    scala: ScalaFiles,
    recordings: Recordings,
}

impl AsRef<ScalaFiles> for Attachments {
    fn as_ref(&self) -> &ScalaFiles {
        &self.scala
    }
}

impl Extras for Attachments {
    fn save(&self, fields: &mut Fields) {
        self.scala.save(fields);
        self.recordings.save(fields);
    }

    fn load(&self, fields: &Fields) {
        self.scala.load(fields);
        self.recordings.load(fields);
    }
}

#[derive(Default)]
struct GuzhengPlugin {
    /// This is a body or a pluck that the instrument has not been able to take yet.
    waiting: Option<Part>,
}

impl HostedView for GuzhengPlugin {
    type View = GuzhengView;
    type Patch = GuzhengPatch;
    type Extras = Attachments;
    type Link = GuzhengLink;
    const FILES: &[FileKind<Attachments>] = &[FileKind::SCALE, FileKind::MAPPING, files::BODY, files::PLUCK];

    fn link(params: &ParamsOf<Self>) -> &Self::Link {
        &params.link
    }

    fn scala_tuning(attachments: &Attachments) -> Option<Tuning> {
        attachments.scala.tuning()
    }
}

impl Definition for GuzhengPlugin {
    type Engine = InstrumentEngine<Self>;

    const DESCRIPTION: &str = env!("CARGO_PKG_DESCRIPTION");
    const CLAP_ID: &str = "silkgourd.guzheng";
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const VST3_CLASS_ID: [u8; 16] = *b"SilkGourdGuzheng";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth];

    fn tail_seconds(patch: &GuzhengPatch) -> f32 {
        patch.tail_seconds()
    }

    fn latency_samples(patch: &GuzhengPatch, sample_rate: f32) -> u32 {
        patch.latency_samples(sample_rate)
    }

    fn key_switches(patch: &GuzhengPatch) -> Vec<KeySwitch> {
        if !patch.key_switches {
            return Vec::new();
        }
        (0..128)
            .filter_map(|key| Some(KeySwitch::new(key, key_switch_name(key)?, key_switch_action(key)?)))
            .collect()
    }
}

impl InstrumentHooks for GuzhengPlugin {
    type Instrument = Guzheng;

    fn follows_mts_master(patch: &GuzhengPatch) -> bool {
        patch.mts_esp
    }

    fn prepare(&mut self, guzheng: &mut Guzheng, sample_rate: f32, params: &ParamsOf<Self>) {
        self.waiting = None;
        params.extras.recordings.install(guzheng, sample_rate);
    }

    fn before_block(&mut self, guzheng: &mut Guzheng, params: &ParamsOf<Self>) {
        params.extras.recordings.deliver(guzheng, &mut self.waiting);
        params.link.gestures.deliver(guzheng);
    }

    fn update_window(guzheng: &Guzheng, params: &ParamsOf<Self>) {
        params.meters.show(&params.link.readout, |readout| *readout = guzheng.read());
    }
}

/// Runs the instrument as an application, until its window is closed.
#[cfg(feature = "standalone")]
pub fn play() -> std::process::ExitCode {
    silkgourd_plugin::standalone::run::<Shell<GuzhengPlugin>>()
}

silkgourd_plugin::export_symbols!(Shell<GuzhengPlugin>);
