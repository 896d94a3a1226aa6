//! The Gyil as a VST3 and CLAP instrument.

mod editor;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::gyil::Gyil;
use silkgourd_dsp::{Event, Playable};
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::{Extras, Fields, HostedInstrument, Mailbox, ScalaFiles, Tuner};

use editor::GyilView;

/// All that reaches the instrument other than through parameters and notes.
pub struct Attachments {
    scala: ScalaFiles,
    /// From the window, and yet to be played.
    strokes: Mailbox<Event>,
}

impl Default for Attachments {
    fn default() -> Self {
        Self { scala: ScalaFiles::default(), strokes: Mailbox::new(32) }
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
    }

    fn load(&self, fields: &Fields) {
        self.scala.load(fields);
    }
}

#[derive(Default)]
struct GyilPlugin {
    params: Arc<ParamsOf<GyilView>>,
    hosted: Option<Box<HostedInstrument<Gyil>>>,
    tuner: Tuner,
}

impl Plugin for GyilPlugin {
    silkgourd_plugin::basics!(GyilView);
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
        let Attachments { scala, strokes } = &self.params.extras;
        let patch = self.params.patch();
        self.tuner.keep_in_tune(&mut hosted.instrument, scala, patch.mts_esp, &self.params.meters);
        strokes.take_all().for_each(|stroke| hosted.instrument.handle(stroke));
        let status = hosted.process(&patch, buffer, context);
        if self.params.meters.are_due_after(buffer.as_slice()) {
            editor::publish(&self.params.meters, hosted.instrument.ringing_bars());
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
    tail: silkgourd_dsp::gyil::GyilPatch::tail_seconds,
}
