//! Gyil Gourd as a VST3 and CLAP effect.

use std::sync::Arc;

use nice_plug::prelude::*;
use silkgourd_dsp::Effect;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_plugin::{HostParams, Insert};

type GourdParams = HostParams<GourdPatch>;

#[derive(Default)]
struct GourdPlugin {
    params: Arc<GourdParams>,
    insert: Option<Box<Insert<Gourd>>>,
}

impl Plugin for GourdPlugin {
    silkgourd_plugin::basics!("Gyil Gourd", GourdParams);
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = silkgourd_plugin::INSERT_LAYOUTS;

    type Editor = ();

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.insert = Insert::activate(layout, config);
        self.insert.is_some()
    }

    fn reset(&mut self) {
        self.insert.iter_mut().for_each(|insert| insert.effect.reset());
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(insert) = &mut self.insert else { return ProcessStatus::Normal };
        insert.process(&self.params.patch(), buffer)
    }
}

silkgourd_plugin::export! {
    GourdPlugin,
    clap: "silkgourd.gyil-gourd", [AudioEffect, Distortion, Stereo, Mono],
    vst3: b"SilkGourdGyilGrd", [Fx, Distortion],
}
