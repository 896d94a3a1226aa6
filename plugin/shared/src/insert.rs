//! What it takes to run an effect in a host.

use nice_plug::prelude::{AudioIOLayout, Buffer, BufferConfig, NonZeroU32, ProcessStatus};
use silkgourd_dsp::Effect;

use crate::Meters;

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
    pub sample_rate: f32,
    is_off: bool,
}

impl<E: Effect> Insert<E> {
    /// At a sample rate that the effects are not built for, it lets the track through.
    pub fn activate(layout: &AudioIOLayout, config: &BufferConfig, meters: &Meters) -> Box<Self> {
        let sample_rate = meters.usable_rate(config.sample_rate);
        Box::new(Self {
            effect: E::prepare(sample_rate),
            has_stereo_input: layout.main_input_channels == NonZeroU32::new(2),
            sample_rate,
            is_off: sample_rate != config.sample_rate,
        })
    }

    pub fn process(&mut self, patch: &E::Patch, buffer: &mut Buffer) -> ProcessStatus {
        self.effect.set_patch(patch);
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
        ProcessStatus::Tail((self.effect.tail_seconds() * self.sample_rate) as u32)
    }
}
