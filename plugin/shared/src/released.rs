//! Items of earlier releases, which programs that were written against those still use.

#![allow(deprecated)]

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use nice_plug::prelude::{AudioIOLayout, Buffer, BufferConfig, ProcessStatus};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Effect, Playable};

use crate::editor::{self, file_picker, fonts};
use crate::hosted_effect::Params;
use crate::{HostedEffect, HostedInstrument, Meters, ScalaFiles, Tuner};

/// The space at the sides of a window, in points.
#[deprecated = "use `GAP` between the parts of a window"]
pub const MARGIN: f32 = editor::SIDE_MARGIN;

#[deprecated = "use `FileButtons`, which opens the system's dialog where there is one"]
pub type FilePicker = file_picker::FilePicker;

/// Loads a system font, if `text` has letters that the window's own fonts lack.
#[deprecated = "the widgets do this themselves"]
pub fn cover(context: &egui::Context, text: &str) {
    fonts::cover(context, text);
}

impl Meters {
    /// Counts a block of `samples`, and returns whether an open window is due new values.
    #[deprecated = "use `are_due_after`, which also feeds the output meter"]
    pub fn are_due(&self, samples: usize, _sample_rate: f32) -> bool {
        self.count_block(samples as u32)
    }
}

#[deprecated = "use `HostedInstrument`"]
pub type Stage<I> = HostedInstrument<I>;

impl<I: Playable> HostedInstrument<I> {
    #[deprecated = "use `inherit_midi_setup`"]
    pub fn succeed(mut self: Box<Self>, former: Option<Box<Self>>) -> Box<Self> {
        self.inherit_midi_setup(former.as_deref());
        self
    }
}

/// An effect, while the plugin is active. Its methods take the arguments of the first release or of the second.
#[deprecated = "use `HostedEffect`"]
pub struct Insert<E>(HostedEffect<E>);

impl<E: Effect> Insert<E> {
    pub fn activate(layout: &AudioIOLayout, config: &BufferConfig, source: &impl Activates<E>) -> Box<Self> {
        Box::new(Self(source.activate(layout, config)))
    }

    pub fn process<Release>(
        &mut self,
        settings: &impl Runs<E, Release>,
        buffer: &mut Buffer,
    ) -> ProcessStatus {
        settings.run(&mut self.0, buffer)
    }
}

impl<E> Deref for Insert<E> {
    type Target = HostedEffect<E>;

    fn deref(&self) -> &HostedEffect<E> {
        &self.0
    }
}

impl<E> DerefMut for Insert<E> {
    fn deref_mut(&mut self) -> &mut HostedEffect<E> {
        &mut self.0
    }
}

/// The first release activated an [`Insert`] with its meters, and the second with all its parameters.
pub trait Activates<E> {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E>;
}

impl<E: Effect> Activates<E> for Meters {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E> {
        HostedEffect::new(layout, config, self)
    }
}

impl<E: Effect> Activates<E> for Params<E> {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E> {
        *HostedEffect::activate(layout, config, self)
    }
}

impl<E: Effect> Activates<E> for Arc<Params<E>> {
    fn activate(&self, layout: &AudioIOLayout, config: &BufferConfig) -> HostedEffect<E> {
        self.as_ref().activate(layout, config)
    }
}

/// The first release ran an [`Insert`] with a patch, and the second with all its parameters. The compiler infers
/// `Release`, without which it could not tell that the implementations do not overlap.
pub trait Runs<E, Release> {
    fn run(&self, effect: &mut HostedEffect<E>, buffer: &mut Buffer) -> ProcessStatus;
}

pub enum FirstRelease {}
pub enum SecondRelease {}

impl<P, E: Effect<Patch = P>> Runs<E, FirstRelease> for P {
    fn run(&self, effect: &mut HostedEffect<E>, buffer: &mut Buffer) -> ProcessStatus {
        effect.run(self, buffer)
    }
}

impl<E: Effect> Runs<E, SecondRelease> for Params<E> {
    fn run(&self, effect: &mut HostedEffect<E>, buffer: &mut Buffer) -> ProcessStatus {
        effect.process(self, buffer)
    }
}

impl<E: Effect> Runs<E, SecondRelease> for Arc<Params<E>> {
    fn run(&self, effect: &mut HostedEffect<E>, buffer: &mut Buffer) -> ProcessStatus {
        effect.process(self, buffer)
    }
}

impl Tuner {
    /// The tuning for an instrument that has just been made.
    #[deprecated = "use `tune_new`"]
    pub fn start(&mut self, files: &ScalaFiles) -> Option<Tuning> {
        self.restart(files)
    }

    /// The tuning, if it has changed. For the audio thread.
    #[deprecated = "use `keep_in_tune`, which also follows a master's single channels"]
    pub fn change(&mut self, files: &ScalaFiles, meters: &Meters) -> Option<Option<Tuning>> {
        self.common_change(files, true, meters)
    }
}
