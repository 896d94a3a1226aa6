//! Warmth as a VST3 and CLAP effect.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Effect;
use silkgourd_dsp::warmth::{Warmth, WarmthPatch};
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::{HostedEffect, HostedView, Memory};
use silkgourd_ui::link::Latest;
use silkgourd_ui::warmth::{WarmthDisplay, WarmthView};

/// The plugin's window.
struct WarmthWindow;

impl HostedView for WarmthWindow {
    type View = WarmthView;
    type Patch = WarmthPatch;
    type Extras = Memory<Warmth>;
    type Link = Latest<WarmthDisplay>;

    fn link(params: &ParamsOf<Self>) -> &Self::Link {
        &params.link
    }

    fn forget_learning(memory: &Memory<Warmth>) {
        memory.forget();
    }
}

#[derive(Default)]
struct WarmthPlugin {
    params: Arc<ParamsOf<WarmthWindow>>,
    hosted: Option<Box<HostedEffect<Warmth>>>,
}

impl Plugin for WarmthPlugin {
    silkgourd_plugin::basics!(WarmthWindow);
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
    WarmthPlugin,
    clap: "silkgourd.warmth", [AudioEffect, Equalizer, Stereo, Mono],
    vst3: b"SilkGourdWarmth1", [Fx, Eq],
    tail: WarmthPatch::tail_seconds,
}
