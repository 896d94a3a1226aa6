//! The one implementation of nice-plug's `Plugin`, which all four plugins use.
//!
//! A plugin's crate makes one type, and implements three traits on it: [`HostedView`] for its window,
//! [`Definition`] for what hosts are told of it, and either [`EffectHooks`] or [`InstrumentHooks`] for its
//! sound. It then passes `Shell<ThatType>` to [`crate::export_symbols`].

mod effect;
mod instrument;

use std::sync::Arc;

use nice_plug::prelude::*;

pub use crate::formats::KeySwitch;
pub use effect::{EffectEngine, EffectHooks};
pub use instrument::{InstrumentEngine, InstrumentHooks};

use crate::editor::{ParamsOf, Window};
use crate::formats::{Exported, clap};
use crate::{EVENT_CAPACITY, HostedView};

/// What hosts are told of a plugin. Projects find it by its two ids, so those never change.
pub trait Definition: HostedView {
    /// This is `EffectEngine<Self>` or `InstrumentEngine<Self>`.
    type Engine: Engine<Self>;

    const DESCRIPTION: &'static str;
    const CLAP_ID: &'static str;
    const CLAP_FEATURES: &'static [ClapFeature];
    const VST3_CLASS_ID: [u8; 16];
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory];

    /// Returns the longest time for which the sound can go on after the last input.
    fn tail_seconds(patch: &Self::Patch) -> f32;

    /// Returns the number of samples by which the sound comes late.
    fn latency_samples(_patch: &Self::Patch, _sample_rate: f32) -> u32 {
        0
    }

    /// Returns the key switches that act with these settings, so that hosts can name them.
    fn key_switches(_patch: &Self::Patch) -> Vec<KeySwitch> {
        Vec::new()
    }
}

/// The part of a plugin that makes its sound. Only `activate` may allocate.
#[doc(hidden)]
pub trait Engine<V: HostedView>: Default + Send {
    const LAYOUTS: &'static [AudioIOLayout];
    const TAKES_MIDI: bool;

    fn activate(&mut self, layout: &AudioIOLayout, params: &ParamsOf<V>);

    fn reset(&mut self);

    fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        params: &ParamsOf<V>,
        buffer: &mut Buffer,
        context: &mut impl ProcessContext<P>,
    ) -> ProcessStatus;
}

/// A whole plugin, as nice-plug runs it.
pub struct Shell<D: Definition> {
    params: Arc<ParamsOf<D>>,
    engine: D::Engine,
}

impl<D: Definition> Default for Shell<D> {
    fn default() -> Self {
        Self { params: Arc::default(), engine: D::Engine::default() }
    }
}

impl<D: Definition> Plugin for Shell<D> {
    const NAME: &str = D::WINDOW_TITLE;
    const VENDOR: &str = "Silk & Gourd";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = D::Engine::LAYOUTS;
    const MIDI_INPUT: MidiConfig = if D::Engine::TAKES_MIDI { MidiConfig::MidiCCs } else { MidiConfig::None };
    const INPUT_EVENT_CAPACITY: usize = EVENT_CAPACITY;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window<D>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.params.clone()
    }

    fn filter_state(state: &mut PluginState) {
        ParamsOf::<D>::complete(state);
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(Window::new(&self.params))
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.params.meters.set_sample_rate(config.sample_rate);
        self.engine.activate(layout, &self.params);
        true
    }

    fn reset(&mut self) {
        self.engine.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        self.engine.process(&self.params, buffer, context)
    }
}

impl<D: Definition> ClapPlugin for Shell<D> {
    const CLAP_ID: &str = D::CLAP_ID;
    const CLAP_DESCRIPTION: Option<&str> = Some(D::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = D::CLAP_FEATURES;

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        clap::add_remote_pages::<D>(&self.params, context);
    }
}

impl<D: Definition> Vst3Plugin for Shell<D> {
    const VST3_CLASS_ID: [u8; 16] = D::VST3_CLASS_ID;
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] = D::VST3_SUBCATEGORIES;
}

impl<D: Definition> Exported for Shell<D> {
    type View = D;

    fn tail_seconds(patch: &D::Patch) -> f32 {
        D::tail_seconds(patch)
    }

    fn latency_samples(patch: &D::Patch, sample_rate: f32) -> u32 {
        D::latency_samples(patch, sample_rate)
    }

    fn key_switches(patch: &D::Patch) -> Vec<KeySwitch> {
        D::key_switches(patch)
    }
}
