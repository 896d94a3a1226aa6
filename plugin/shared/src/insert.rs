//! What it takes to run an effect in a host.

use nice_plug::prelude::{AudioIOLayout, Buffer, BufferConfig, NonZeroU32, ProcessStatus};
use silkgourd_dsp::Effect;

use crate::{HostParams, Memory};

/// What an effect has learned is copied for saving once in this many seconds.
const KEEPING_SECONDS: f32 = 0.1;

type Params<E> = HostParams<<E as Effect>::Patch, Memory<E>>;

const fn layout(inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        ..AudioIOLayout::const_default()
    }
}

/// Stereo, mono, and mono to stereo.
pub const INSERT_LAYOUTS: &[AudioIOLayout] = &[layout(2, 2), layout(1, 1), layout(1, 2)];

/// An effect, while the plugin is active.
pub struct Insert<E> {
    pub effect: E,
    has_stereo_input: bool,
    sample_rate: f32,
    is_off: bool,
    /// The samples since what it has learned was last kept.
    unkept: usize,
    scratch: Vec<f32>,
}

impl<E: Effect> Insert<E> {
    /// At a sample rate that the effects are not built for, it lets the track through.
    pub fn activate(layout: &AudioIOLayout, config: &BufferConfig, params: &Params<E>) -> Box<Self> {
        let sample_rate = params.meters.usable_rate(config.sample_rate);
        let mut effect = E::prepare(sample_rate);
        // First, since other settings than the project's could make it drop what it recalls.
        effect.set_patch(&params.patch());
        effect.recall(&params.extras.current());
        Box::new(Self {
            effect,
            unkept: 0,
            scratch: Vec::with_capacity(E::MOST_LEARNED),
            has_stereo_input: layout.main_input_channels == NonZeroU32::new(2),
            sample_rate,
            is_off: sample_rate != config.sample_rate,
        })
    }

    pub fn process(&mut self, params: &Params<E>, buffer: &mut Buffer) -> ProcessStatus {
        params.extras.pass_on(&mut self.effect, &mut self.scratch);
        self.effect.set_patch(&params.patch());
        let mut process = |left: &mut [f32], right: Option<&mut [f32]>| {
            if !self.is_off {
                self.effect.process(left, right);
            }
        };
        match buffer.as_slice() {
            [left, right] if self.has_stereo_input => process(left, Some(right)),
            [mono, copies @ ..] => {
                process(mono, None);
                copies.iter_mut().for_each(|copy| copy.copy_from_slice(mono));
            }
            [] => {}
        }
        self.unkept += buffer.samples();
        if self.unkept as f32 >= KEEPING_SECONDS * self.sample_rate {
            params.extras.keep(&self.effect);
            self.unkept = 0;
        }
        ProcessStatus::Tail((self.effect.tail_seconds() * self.sample_rate) as u32)
    }
}
