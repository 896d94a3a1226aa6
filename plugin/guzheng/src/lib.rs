//! The Guzheng as a VST3 and CLAP instrument.

mod events;
mod scala_files;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch};
use silkgourd_plugin::HostParams;

use events::Inbox;
use scala_files::ScalaFiles;

type GuzhengParams = HostParams<GuzhengPatch, ScalaFiles>;

#[derive(Default)]
struct GuzhengPlugin {
    params: Arc<GuzhengParams>,
    /// There while the plugin is active.
    guzheng: Option<Box<Guzheng>>,
    inbox: Inbox,
    was_playing: bool,
}

impl Plugin for GuzhengPlugin {
    silkgourd_plugin::basics!("Guzheng", GuzhengParams);
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] =
        &[AudioIOLayout { main_output_channels: NonZeroU32::new(2), ..AudioIOLayout::const_default() }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const INPUT_EVENT_CAPACITY: usize = events::CAPACITY;

    type Editor = ();

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.guzheng = SAMPLE_RATES
            .contains(&config.sample_rate)
            .then(|| Box::new(Guzheng::prepare(config.sample_rate)));
        self.params.extras.send_again();
        self.guzheng.is_some()
    }

    fn reset(&mut self) {
        if let Some(guzheng) = &mut self.guzheng {
            guzheng.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(guzheng), [left, right]) = (&mut self.guzheng, buffer.as_slice()) else {
            return ProcessStatus::Normal;
        };
        guzheng.set_patch(&self.params.patch());
        if let Some(tuning) = self.params.extras.receive() {
            guzheng.set_tuning(tuning);
        }
        let &Transport { playing, tempo, .. } = context.transport();
        guzheng.set_tempo(tempo.map_or(f32::NAN, |tempo| tempo as f32));
        if std::mem::replace(&mut self.was_playing, playing) && !playing {
            guzheng.lift_hands();
        }

        let mut done = 0;
        let is_vst3 = context.plugin_api() == PluginApi::Vst3;
        for &(timing, event) in self.inbox.collect(std::iter::from_fn(|| context.next_event()), is_vst3) {
            let due = (timing as usize).clamp(done, left.len());
            guzheng.process(&mut left[done..due], &mut right[done..due]);
            done = due;
            guzheng.handle(event);
        }
        guzheng.process(&mut left[done..], &mut right[done..]);
        match (guzheng.tail_seconds() * context.transport().sample_rate) as u32 {
            0 => ProcessStatus::Normal,
            samples => ProcessStatus::Tail(samples),
        }
    }

    fn deactivate(&mut self) {
        self.guzheng = None;
    }
}

silkgourd_plugin::export! {
    GuzhengPlugin,
    clap: "silkgourd.guzheng", [Instrument, Synthesizer, Stereo],
    vst3: b"SilkGourdGuzheng", [Instrument, Synth],
}
