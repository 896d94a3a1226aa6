//! Gyil Gourd as a VST3 and CLAP effect.

#[cfg(test)]
mod tests;

use nice_plug::prelude::{ClapFeature, Vst3SubCategory};
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::shell::{Definition, EffectEngine, EffectHooks, Shell};
use silkgourd_plugin::{HostedView, Memory};
use silkgourd_ui::gourd::{GourdDisplay, GourdView};
use silkgourd_ui::link::Latest;

struct GourdPlugin;

impl HostedView for GourdPlugin {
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

impl Definition for GourdPlugin {
    type Engine = EffectEngine<Self>;

    const DESCRIPTION: &str = env!("CARGO_PKG_DESCRIPTION");
    const CLAP_ID: &str = "silkgourd.gyil-gourd";
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Distortion, ClapFeature::Stereo, ClapFeature::Mono];
    const VST3_CLASS_ID: [u8; 16] = *b"SilkGourdGyilGrd";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Distortion];

    fn tail_seconds(patch: &GourdPatch) -> f32 {
        patch.tail_seconds()
    }
}

impl EffectHooks for GourdPlugin {
    type Effect = Gourd;

    fn update_window(effect: &mut Gourd, params: &ParamsOf<Self>) {
        params.meters.show(&params.link, |display| display.update(&effect.read()));
    }
}

silkgourd_plugin::export_symbols!(Shell<GourdPlugin>);
