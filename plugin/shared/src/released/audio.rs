//! What the plugins of earlier releases call on their audio thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use nice_plug::prelude::{AudioIOLayout, Buffer, BufferConfig, ProcessStatus};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Effect, Playable};

use crate::audio::hosted_effect::{EffectRunner, HostedEffect, Params};
use crate::audio::hosted_instrument::HostedInstrument;
use crate::{Meters, ScalaFiles, Tuner};

/// Earlier releases had so many untyped meters.
const NUMBERED_METERS: usize = 320;

pub(crate) struct NumberedMeters([AtomicF32; NUMBERED_METERS]);

impl Default for NumberedMeters {
    fn default() -> Self {
        Self([const { AtomicF32::new(0.0) }; NUMBERED_METERS])
    }
}

impl Meters {
    /// Sets the meters from the `first` on. The window repaints only if one has changed.
    #[deprecated = "use `show`, with a type of your own"]
    pub fn publish(&self, first: usize, values: impl IntoIterator<Item = f32>) {
        for (meter, value) in self.numbered.0.iter().skip(first).zip(values) {
            self.notifier.request_repaint_with(meter.swap(value, Relaxed).to_bits() != value.to_bits());
        }
    }

    #[deprecated = "use `show`, with a type of your own"]
    pub fn get<const N: usize>(&self, first: usize) -> [f32; N] {
        std::array::from_fn(|index| {
            self.numbered.0.get(first + index).map_or(0.0, |meter| meter.load(Relaxed))
        })
    }

    /// Counts a block of `samples`, and returns whether an open window is due new values.
    #[deprecated = "use `are_due_after`, which also feeds the output meter"]
    pub fn are_due(&self, samples: usize, _sample_rate: f32) -> bool {
        self.count_block(samples as u32)
    }
}

#[deprecated = "use `shell::InstrumentEngine`"]
pub type Stage<I> = HostedInstrument<I>;

impl<I: Playable> HostedInstrument<I> {
    #[deprecated = "use `shell::InstrumentEngine`"]
    pub fn activate(config: &BufferConfig, meters: &Meters) -> Box<Self> {
        meters.set_sample_rate(config.sample_rate);
        Self::new(&meters.host_audio)
    }

    #[deprecated = "use `shell::InstrumentEngine`"]
    pub fn succeed(mut self: Box<Self>, former: Option<Box<Self>>) -> Box<Self> {
        self.inherit_midi_setup(former.as_deref());
        self
    }
}

/// An effect, while the plugin is active. Its methods take the arguments of the first release or of the
/// second.
#[deprecated = "use `shell::EffectEngine`"]
pub struct Insert<E> {
    pub effect: E,
    pub sample_rate: f32,
    runner: EffectRunner,
}

impl<E: Effect> Insert<E> {
    pub fn activate(layout: &AudioIOLayout, config: &BufferConfig, source: &impl Activates<E>) -> Box<Self> {
        let HostedEffect { effect, runner } = source.activate(layout, config);
        Box::new(Self { effect, sample_rate: runner.sample_rate, runner })
    }

    pub fn process<Release>(
        &mut self,
        settings: &impl Runs<E, Release>,
        buffer: &mut Buffer,
    ) -> ProcessStatus {
        settings.run_on(&mut self.runner, &mut self.effect, buffer)
    }
}

/// The first release activated an [`Insert`] with its meters, and the second with all its parameters.
pub trait Activates<E> {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E>;
}

impl<E: Effect> Activates<E> for Meters {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E> {
        self.set_sample_rate(config.sample_rate);
        HostedEffect::new(layout, &self.host_audio)
    }
}

impl<E: Effect> Activates<E> for Params<E> {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E> {
        self.meters.set_sample_rate(config.sample_rate);
        *HostedEffect::activate(layout, self)
    }
}

impl<E: Effect> Activates<E> for Arc<Params<E>> {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E> {
        self.as_ref().activate(layout, config)
    }
}

/// The first release ran an [`Insert`] with a patch, and the second with all its parameters. The compiler
/// infers `Release`, without which it could not tell that the implementations do not overlap.
pub trait Runs<E, Release> {
    fn run_on(&self, runner: &mut EffectRunner, effect: &mut E, buffer: &mut Buffer) -> ProcessStatus;
}

pub enum FirstRelease {}
pub enum SecondRelease {}

impl<P, E: Effect<Patch = P>> Runs<E, FirstRelease> for P {
    fn run_on(&self, runner: &mut EffectRunner, effect: &mut E, buffer: &mut Buffer) -> ProcessStatus {
        runner.run(effect, self, buffer)
    }
}

impl<E: Effect> Runs<E, SecondRelease> for Params<E> {
    fn run_on(&self, runner: &mut EffectRunner, effect: &mut E, buffer: &mut Buffer) -> ProcessStatus {
        runner.run_and_remember(effect, self, buffer)
    }
}

impl<E: Effect> Runs<E, SecondRelease> for Arc<Params<E>> {
    fn run_on(&self, runner: &mut EffectRunner, effect: &mut E, buffer: &mut Buffer) -> ProcessStatus {
        runner.run_and_remember(effect, self, buffer)
    }
}

impl Tuner {
    /// Returns the tuning for an instrument that has just been made.
    #[deprecated = "use `shell::InstrumentEngine`"]
    pub fn start(&mut self, files: &ScalaFiles) -> Option<Tuning> {
        self.restart(files)
    }

    /// Returns the tuning, if it has changed. It is safe on the audio thread.
    #[deprecated = "use `shell::InstrumentEngine`, which also follows a master's single channels"]
    pub fn change(&mut self, files: &ScalaFiles, meters: &Meters) -> Option<Option<Tuning>> {
        self.common_change(files, true, meters)
    }
}
