//! Runs an effect in a host.

use nice_plug::prelude::{AudioIOLayout, Buffer, NonZeroU32, ProcessStatus};
use silkgourd_dsp::Effect;

use super::host_audio::HostAudio;
use crate::{HostParams, Memory};

/// What an effect has learned is copied for saving once in this many seconds.
const COPY_SECONDS: f32 = 0.1;

pub(crate) type Params<E, L = ()> = HostParams<<E as Effect>::Patch, Memory<E>, L>;

const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        ..AudioIOLayout::const_default()
    }
}

/// An effect can be stereo, mono, or mono to stereo.
pub const INSERT_LAYOUTS: &[AudioIOLayout] = &[layout(2, 2), layout(1, 1), layout(1, 2)];

/// An effect, while the plugin is active.
pub struct HostedEffect<E> {
    pub(crate) effect: E,
    pub(crate) runner: EffectRunner,
}

impl<E: Effect> HostedEffect<E> {
    /// Makes an effect that knows what the project has learned of its track.
    pub(crate) fn activate<L>(layout: &AudioIOLayout, params: &Params<E, L>) -> Box<Self> {
        let mut hosted = Box::new(Self::new(layout, &params.host_audio));
        // The project's settings come first, since other settings could make the effect drop what it recalls.
        hosted.effect.set_patch(&params.patch());
        hosted.effect.recall(&params.extras.current());
        hosted
    }

    /// At a sample rate that the effects are not built for, the effect lets the track through.
    pub(crate) fn new(layout: &AudioIOLayout, host_audio: &HostAudio) -> Self {
        let sample_rate = host_audio.nearest_usable_rate();
        let runner = EffectRunner {
            sample_rate,
            has_stereo_input: layout.main_input_channels == NonZeroU32::new(2),
            is_off: !host_audio.is_rate_usable(),
            samples_since_copy: 0,
            scratch: Vec::with_capacity(E::MOST_LEARNED),
        };
        Self { effect: E::prepare(sample_rate), runner }
    }
}

/// Fits an effect to a host's channels and sample rate.
pub struct EffectRunner {
    /// The effect runs at this rate, in Hz.
    pub(crate) sample_rate: f32,
    has_stereo_input: bool,
    /// This is set if the effect is not built for the host's sample rate.
    is_off: bool,
    /// This many samples have passed since what the effect has learned was last copied for saving.
    samples_since_copy: usize,
    /// This has room for all that the effect can learn, so that the audio thread can recall a saved state
    /// without allocating.
    scratch: Vec<f32>,
}

impl EffectRunner {
    /// Runs a block, and passes what the effect has learned to and from the project.
    pub(crate) fn run_and_remember<E: Effect, L>(
        &mut self,
        effect: &mut E,
        params: &Params<E, L>,
        buffer: &mut Buffer,
    ) -> ProcessStatus {
        params.extras.recall_if_loaded(effect, &mut self.scratch);
        let status = self.run(effect, &params.patch(), buffer);
        self.samples_since_copy += buffer.samples();
        if self.samples_since_copy as f32 >= COPY_SECONDS * self.sample_rate {
            params.extras.copy_for_saving(effect);
            self.samples_since_copy = 0;
        }
        status
    }

    pub(crate) fn run<E: Effect>(
        &self,
        effect: &mut E,
        patch: &E::Patch,
        buffer: &mut Buffer,
    ) -> ProcessStatus {
        effect.set_patch(patch);
        let mut process = |left: &mut [f32], right: Option<&mut [f32]>| {
            if !self.is_off {
                effect.process(left, right);
            }
        };
        match buffer.as_slice() {
            [left, right] if self.has_stereo_input => process(left, Some(right)),
            [mono, copies @ ..] => {
                process(mono, None);
                for copy in copies {
                    copy.copy_from_slice(mono);
                }
            }
            [] => {}
        }
        ProcessStatus::Tail((effect.tail_seconds() * self.sample_rate) as u32)
    }
}
