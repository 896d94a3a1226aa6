//! The sound of a plugin that is an instrument.

use nice_plug::prelude::*;
use silkgourd_dsp::Playable;

use super::Engine;
use crate::audio::hosted_instrument::HostedInstrument;
use crate::editor::ParamsOf;
use crate::{HostedView, STEREO_OUT, ScalaFiles, Tuner};

/// What one instrument does differently from another. All but `prepare` are called on the audio thread.
pub trait InstrumentHooks: HostedView<Extras: AsRef<ScalaFiles>> + Default + Send {
    type Instrument: Playable<Patch = Self::Patch>;

    /// Returns whether the user lets an MTS-ESP master set the tuning.
    fn follows_mts_master(patch: &Self::Patch) -> bool;

    /// Gives an instrument that has just been made the user's files, other than its tuning.
    fn prepare(&mut self, _instrument: &mut Self::Instrument, _sample_rate: f32, _params: &ParamsOf<Self>) {}

    /// Hands the instrument what the window has played or loaded since the last block.
    fn before_block(&mut self, instrument: &mut Self::Instrument, params: &ParamsOf<Self>);

    /// Gives an open window the instrument's latest readings.
    fn update_window(instrument: &Self::Instrument, params: &ParamsOf<Self>);
}

pub struct InstrumentEngine<H: InstrumentHooks> {
    hooks: H,
    /// This is `None` until the first activation.
    hosted: Option<Box<HostedInstrument<H::Instrument>>>,
    tuner: Tuner,
}

impl<H: InstrumentHooks> Default for InstrumentEngine<H> {
    fn default() -> Self {
        Self { hooks: H::default(), hosted: None, tuner: Tuner::default() }
    }
}

impl<H: InstrumentHooks> Engine<H> for InstrumentEngine<H> {
    const LAYOUTS: &[AudioIOLayout] = STEREO_OUT;
    const TAKES_MIDI: bool = true;

    fn activate(&mut self, _: &AudioIOLayout, params: &ParamsOf<H>) {
        let mut hosted = HostedInstrument::new(&params.host_audio);
        hosted.inherit_midi_setup(self.hosted.as_deref());
        self.tuner.tune_new(&mut hosted.instrument, params.extras.as_ref());
        self.hooks.prepare(&mut hosted.instrument, hosted.sample_rate, params);
        self.hosted = Some(hosted);
    }

    fn reset(&mut self) {
        if let Some(hosted) = &mut self.hosted {
            hosted.instrument.reset();
        }
    }

    fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        params: &ParamsOf<H>,
        buffer: &mut Buffer,
        context: &mut impl ProcessContext<P>,
    ) -> ProcessStatus {
        let Some(hosted) = &mut self.hosted else { return ProcessStatus::Normal };
        let patch = params.patch();
        let follows_master = H::follows_mts_master(&patch);
        self.tuner.keep_in_tune(
            &mut hosted.instrument,
            params.extras.as_ref(),
            follows_master,
            &params.meters,
        );
        self.hooks.before_block(&mut hosted.instrument, params);
        let status = hosted.process(&patch, buffer, context);
        if params.meters.are_due_after(buffer.as_slice()) {
            H::update_window(&hosted.instrument, params);
        }
        status
    }
}
