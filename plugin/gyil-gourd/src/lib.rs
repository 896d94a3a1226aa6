//! Gyil Gourd as a VST3 and CLAP effect.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::{HostedEffect, HostedView, Memory};
use silkgourd_ui::gourd::{GourdDisplay, GourdView};
use silkgourd_ui::link::Latest;

/// The plugin's window.
struct GourdWindow;

impl HostedView for GourdWindow {
    type View = GourdView;
    type Patch = GourdPatch;
    type Extras = Memory<Gourd>;
    type Link = Latest<GourdDisplay>;

    fn link(params: &ParamsOf<Self>) -> &Self::Link {
        &params.link
    }

    fn forget_learning(memory: &Memory<Gourd>) {
        memory.forget();
    }
}

#[derive(Default)]
struct GourdPlugin {
    params: Arc<ParamsOf<GourdWindow>>,
    hosted: Option<Box<HostedEffect<Gourd>>>,
}

impl Plugin for GourdPlugin {
    silkgourd_plugin::basics!(GourdWindow);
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
            self.params.meters.show(&self.params.link, |display| display.update(&hosted.effect.read()));
        }
        status
    }
}

silkgourd_plugin::export! {
    GourdPlugin,
    clap: "silkgourd.gyil-gourd", [AudioEffect, Distortion, Stereo, Mono],
    vst3: b"SilkGourdGyilGrd", [Fx, Distortion],
    tail: GourdPatch::tail_seconds,
}
