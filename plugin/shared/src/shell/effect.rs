//! The sound of a plugin that is an effect.

use nice_plug::prelude::*;
use silkgourd_dsp::Effect;

use super::Engine;
use crate::audio::hosted_effect::HostedEffect;
use crate::editor::ParamsOf;
use crate::{HostedView, INSERT_LAYOUTS, Memory};

/// What one effect does differently from another.
pub trait EffectHooks: HostedView<Extras = Memory<<Self as EffectHooks>::Effect>> {
    type Effect: Effect<Patch = Self::Patch>;

    /// Gives an open window the effect's latest readings. It is called on the audio thread.
    fn update_window(effect: &mut Self::Effect, params: &ParamsOf<Self>);
}

pub struct EffectEngine<H: EffectHooks> {
    /// This is `None` until the first activation.
    hosted: Option<Box<HostedEffect<H::Effect>>>,
}

impl<H: EffectHooks> Default for EffectEngine<H> {
    fn default() -> Self {
        Self { hosted: None }
    }
}

impl<H: EffectHooks> Engine<H> for EffectEngine<H> {
    const LAYOUTS: &[AudioIOLayout] = INSERT_LAYOUTS;
    const TAKES_MIDI: bool = false;

    fn activate(&mut self, layout: &AudioIOLayout, params: &ParamsOf<H>) {
        self.hosted = Some(HostedEffect::activate(layout, params));
    }

    fn reset(&mut self) {
        if let Some(hosted) = &mut self.hosted {
            hosted.effect.reset();
        }
    }

    fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        params: &ParamsOf<H>,
        buffer: &mut Buffer,
        _: &mut impl ProcessContext<P>,
    ) -> ProcessStatus {
        let Some(hosted) = &mut self.hosted else { return ProcessStatus::Normal };
        let status = hosted.runner.run_and_remember(&mut hosted.effect, params, buffer);
        if params.meters.are_due_after(buffer.as_slice()) {
            H::update_window(&mut hosted.effect, params);
        }
        status
    }
}
