//! Warmth as a VST3 and CLAP effect.

#[cfg(test)]
mod tests;

use nice_plug::prelude::{ClapFeature, Vst3SubCategory};
use silkgourd_dsp::warmth::{Warmth, WarmthPatch};
use silkgourd_plugin::editor::ParamsOf;
use silkgourd_plugin::shell::{Definition, EffectEngine, EffectHooks, Shell};
use silkgourd_plugin::{HostedView, Memory};
use silkgourd_ui::link::Latest;
use silkgourd_ui::warmth::{WarmthDisplay, WarmthView};

struct WarmthPlugin;

impl HostedView for WarmthPlugin {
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

impl Definition for WarmthPlugin {
    type Engine = EffectEngine<Self>;

    const DESCRIPTION: &str = env!("CARGO_PKG_DESCRIPTION");
    const CLAP_ID: &str = "silkgourd.warmth";
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Equalizer, ClapFeature::Stereo, ClapFeature::Mono];
    const VST3_CLASS_ID: [u8; 16] = *b"SilkGourdWarmth1";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Eq];

    fn tail_seconds(patch: &WarmthPatch) -> f32 {
        patch.tail_seconds()
    }
}

impl EffectHooks for WarmthPlugin {
    type Effect = Warmth;

    fn update_window(effect: &mut Warmth, params: &ParamsOf<Self>) {
        params.meters.show(&params.link, |display| display.update(&effect.read()));
    }
}

silkgourd_plugin::export_symbols!(Shell<WarmthPlugin>);
