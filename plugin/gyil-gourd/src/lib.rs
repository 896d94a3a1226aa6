//! Gyil Gourd as a VST3 and CLAP effect.

mod editor;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::Gourd;
use silkgourd_plugin::HostedEffect;
use silkgourd_plugin::editor::ParamsOf;

use editor::GourdView;

#[derive(Default)]
struct GourdPlugin {
    params: Arc<ParamsOf<GourdView>>,
    hosted: Option<Box<HostedEffect<Gourd>>>,
}

impl Plugin for GourdPlugin {
    silkgourd_plugin::basics!(GourdView);
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = silkgourd_plugin::INSERT_LAYOUTS;

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.hosted = Some(HostedEffect::activate(layout, config, &self.params));
        true
    }

    fn reset(&mut self) {
        self.hosted.iter_mut().for_each(|hosted| hosted.effect.reset());
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(hosted) = &mut self.hosted else { return ProcessStatus::Normal };
        let status = hosted.process(&self.params, buffer);
        if self.params.meters.are_due_after(buffer.as_slice()) {
            editor::publish(&self.params.meters, &hosted.effect.read());
        }
        status
    }
}

silkgourd_plugin::export! {
    GourdPlugin,
    clap: "silkgourd.gyil-gourd", [AudioEffect, Distortion, Stereo, Mono],
    vst3: b"SilkGourdGyilGrd", [Fx, Distortion],
    tail: silkgourd_dsp::gourd::GourdPatch::tail_seconds,
}
