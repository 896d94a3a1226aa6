//! The Gyil as a VST3 and CLAP instrument.

#[cfg(test)]
mod tests;

use nice_plug::prelude::{ClapFeature, Vst3SubCategory};
use silkgourd_dsp::Playable;
use silkgourd_dsp::gyil::{Gyil, GyilPatch};
use silkgourd_dsp::scala::Tuning;
use silkgourd_plugin::editor::{FileKind, ParamsOf};
use silkgourd_plugin::shell::{Definition, InstrumentEngine, InstrumentHooks, Shell};
use silkgourd_plugin::{Extras, Fields, HostedView, ScalaFiles};
use silkgourd_ui::gyil::{BarLevels, GyilLink, GyilView};

/// The user's files, which the project keeps.
#[derive(Default)]
pub struct Attachments {
    scala: ScalaFiles,
}

impl AsRef<ScalaFiles> for Attachments {
    fn as_ref(&self) -> &ScalaFiles {
        &self.scala
    }
}

impl Extras for Attachments {
    fn save(&self, fields: &mut Fields) {
        self.scala.save(fields);
    }

    fn load(&self, fields: &Fields) {
        self.scala.load(fields);
    }
}

#[derive(Default)]
struct GyilPlugin;

impl HostedView for GyilPlugin {
    type View = GyilView;
    type Patch = GyilPatch;
    type Extras = Attachments;
    type Link = GyilLink;
    const FILES: &[FileKind<Attachments>] = &[FileKind::SCALE, FileKind::MAPPING];

    fn link(params: &ParamsOf<Self>) -> &Self::Link {
        &params.link
    }

    fn scala_tuning(attachments: &Attachments) -> Option<Tuning> {
        attachments.scala.tuning()
    }
}

impl Definition for GyilPlugin {
    type Engine = InstrumentEngine<Self>;

    const DESCRIPTION: &str = env!("CARGO_PKG_DESCRIPTION");
    const CLAP_ID: &str = "silkgourd.gyil";
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const VST3_CLASS_ID: [u8; 16] = *b"SilkGourdGyilBar";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth];

    fn tail_seconds(patch: &GyilPatch) -> f32 {
        patch.tail_seconds()
    }
}

impl InstrumentHooks for GyilPlugin {
    type Instrument = Gyil;

    fn follows_mts_master(patch: &GyilPatch) -> bool {
        patch.mts_esp
    }

    fn before_block(&mut self, gyil: &mut Gyil, params: &ParamsOf<Self>) {
        for stroke in params.link.strokes.take_all() {
            gyil.handle(stroke);
        }
    }

    fn update_window(gyil: &Gyil, params: &ParamsOf<Self>) {
        params.meters.show(&params.link.levels, |levels| *levels = BarLevels::of(gyil.ringing_bars()));
    }
}

/// Runs the instrument as an application, until its window is closed.
#[cfg(feature = "standalone")]
pub fn play() -> std::process::ExitCode {
    silkgourd_plugin::standalone::run::<Shell<GyilPlugin>>()
}

silkgourd_plugin::export_symbols!(Shell<GyilPlugin>);
