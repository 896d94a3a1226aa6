//! The Gyil as a VST3 and CLAP instrument.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Playable;
use silkgourd_dsp::gyil::{Gyil, GyilPatch};
use silkgourd_dsp::scala::Tuning;
use silkgourd_plugin::editor::{FileKind, ParamsOf};
use silkgourd_plugin::{Extras, Fields, HostedInstrument, HostedView, ScalaFiles, Tuner};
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

/// The plugin's window.
struct GyilWindow;

impl HostedView for GyilWindow {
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

#[derive(Default)]
struct GyilPlugin {
    params: Arc<ParamsOf<GyilWindow>>,
    hosted: Option<Box<HostedInstrument<Gyil>>>,
    tuner: Tuner,
}

impl Plugin for GyilPlugin {
    silkgourd_plugin::basics!(GyilWindow);
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = silkgourd_plugin::STEREO_OUT;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const INPUT_EVENT_CAPACITY: usize = silkgourd_plugin::EVENT_CAPACITY;

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        let mut hosted = HostedInstrument::activate(config, &self.params.meters);
        hosted.inherit_midi_setup(self.hosted.as_deref());
        self.tuner.tune_new(&mut self.hosted.insert(hosted).instrument, &self.params.extras.scala);
        true
    }

    fn reset(&mut self) {
        self.hosted.iter_mut().for_each(|hosted| hosted.instrument.reset());
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(hosted) = &mut self.hosted else { return ProcessStatus::Normal };
        let scala = &self.params.extras.scala;
        let GyilLink { levels, strokes } = &self.params.link;
        let patch = self.params.patch();
        self.tuner.keep_in_tune(&mut hosted.instrument, scala, patch.mts_esp, &self.params.meters);
        strokes.take_all().for_each(|stroke| hosted.instrument.handle(stroke));
        let status = hosted.process(&patch, buffer, context);
        if self.params.meters.are_due_after(buffer.as_slice()) {
            self.params
                .meters
                .show(levels, |levels| *levels = BarLevels::of(hosted.instrument.ringing_bars()));
        }
        status
    }
}

/// Runs it as an application, until its window is closed.
#[cfg(feature = "standalone")]
pub fn play() -> std::process::ExitCode {
    silkgourd_plugin::standalone::run::<GyilPlugin>()
}

silkgourd_plugin::export! {
    GyilPlugin,
    clap: "silkgourd.gyil", [Instrument, Synthesizer, Stereo],
    vst3: b"SilkGourdGyilBar", [Instrument, Synth],
    tail: GyilPatch::tail_seconds,
}
