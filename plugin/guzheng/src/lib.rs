//! The Guzheng as a VST3 and CLAP instrument.

mod editor;
mod gestures;
mod recordings;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch, Part};
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::{Extras, Fields, HostedInstrument, ScalaFiles, Tuner};

use editor::GuzhengView;
use gestures::Gestures;
use recordings::Recordings;

/// All that reaches the instrument other than through parameters and notes.
#[derive(Default)]
pub struct Attachments {
    scala: ScalaFiles,
    recordings: Recordings,
    gestures: Gestures,
}

impl Attachments {
    /// The tuning that the window shows.
    fn tuning(&self, patch: &GuzhengPatch) -> Option<silkgourd_dsp::scala::Tuning> {
        silkgourd_plugin::master_tuning().filter(|_| patch.mts_esp).or(self.scala.tuning())
    }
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
    params: Arc<ParamsOf<GuzhengView>>,
    hosted: Option<Box<HostedInstrument<Guzheng>>>,
    tuner: Tuner,
    /// A body or a pluck that the instrument has not been able to take yet.
    waiting: Option<Part>,
}

impl Plugin for GuzhengPlugin {
    silkgourd_plugin::basics!(GuzhengView);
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
        let Attachments { scala, recordings, gestures } = &self.params.extras;
        let patch = self.params.patch();
        self.tuner.keep_in_tune(&mut hosted.instrument, scala, patch.mts_esp, &self.params.meters);
        recordings.deliver(&mut hosted.instrument, &mut self.waiting);
        gestures.deliver(&mut hosted.instrument);
        let status = hosted.process(&patch, buffer, context);
        if self.params.meters.are_due_after(buffer.as_slice()) {
            editor::publish(&self.params.meters, &hosted.instrument.read());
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
