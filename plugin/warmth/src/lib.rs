//! Warmth as a VST3 and CLAP effect.

mod editor;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Effect;
use silkgourd_dsp::warmth::Warmth;
use silkgourd_plugin::HostedEffect;
use silkgourd_plugin::editor::ParamsOf;

use editor::WarmthView;

#[derive(Default)]
struct WarmthPlugin {
    params: Arc<ParamsOf<WarmthView>>,
    hosted: Option<Box<HostedEffect<Warmth>>>,
}

impl Plugin for WarmthPlugin {
    silkgourd_plugin::basics!(WarmthView);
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
    WarmthPlugin,
    clap: "silkgourd.warmth", [AudioEffect, Equalizer, Stereo, Mono],
    vst3: b"SilkGourdWarmth1", [Fx, Eq],
    tail: silkgourd_dsp::warmth::WarmthPatch::tail_seconds,
}
