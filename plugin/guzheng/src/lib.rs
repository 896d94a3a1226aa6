//! The Guzheng as a VST3 and CLAP instrument.

mod files;
mod recordings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch, Part};
use silkgourd_dsp::scala::Tuning;
use silkgourd_plugin::editor::{FileKind, ParamsOf};
use silkgourd_plugin::{Extras, Fields, HostedInstrument, HostedView, ScalaFiles, Tuner};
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

/// The plugin's window.
struct GuzhengWindow;

impl HostedView for GuzhengWindow {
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

#[derive(Default)]
struct GuzhengPlugin {
    params: Arc<ParamsOf<GuzhengWindow>>,
    hosted: Option<Box<HostedInstrument<Guzheng>>>,
    tuner: Tuner,
    /// A body or a pluck that the instrument has not been able to take yet.
    waiting: Option<Part>,
}

impl Plugin for GuzhengPlugin {
    silkgourd_plugin::basics!(GuzhengWindow);
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = silkgourd_plugin::STEREO_OUT;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const INPUT_EVENT_CAPACITY: usize = silkgourd_plugin::EVENT_CAPACITY;

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.waiting = None;
        let mut hosted = HostedInstrument::activate(config, &self.params.meters);
        hosted.inherit_midi_setup(self.hosted.as_deref());
        let hosted = self.hosted.insert(hosted);
        self.tuner.tune_new(&mut hosted.instrument, &self.params.extras.scala);
        self.params.extras.recordings.fit(&mut hosted.instrument, hosted.sample_rate);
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
        let Attachments { scala, recordings } = &self.params.extras;
        let GuzhengLink { readout, gestures } = &self.params.link;
        let patch = self.params.patch();
        self.tuner.keep_in_tune(&mut hosted.instrument, scala, patch.mts_esp, &self.params.meters);
        recordings.deliver(&mut hosted.instrument, &mut self.waiting);
        gestures.deliver(&mut hosted.instrument);
        let status = hosted.process(&patch, buffer, context);
        if self.params.meters.are_due_after(buffer.as_slice()) {
            self.params.meters.show(readout, |readout| *readout = hosted.instrument.read());
        }
        status
    }
}

/// Runs it as an application, until its window is closed.
#[cfg(feature = "standalone")]
pub fn play() -> std::process::ExitCode {
    silkgourd_plugin::standalone::run::<GuzhengPlugin>()
}

silkgourd_plugin::export! {
    GuzhengPlugin,
    clap: "silkgourd.guzheng", [Instrument, Synthesizer, Stereo],
    vst3: b"SilkGourdGuzheng", [Instrument, Synth],
    tail: GuzhengPatch::tail_seconds,
    latency: GuzhengPatch::latency_samples,
}
