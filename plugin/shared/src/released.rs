//! Items of earlier releases, which programs that were written against those still use.

#![allow(deprecated)]

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Rect, Ui, Vec2, vec2};
use nice_plug::prelude::{AudioIOLayout, Buffer, BufferConfig, ProcessStatus};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Effect, Event, Playable};
use silkgourd_files::preset::Product;
use silkgourd_ui::look::fonts;
use silkgourd_ui::panel::{self, FileSlot};
use silkgourd_ui::widgets::{FileAction, file_button};

use crate::audio::hosted_effect::{EffectRunner, Params};
use crate::desktop::file_chooser::{FileChooser, FileKind};
use crate::desktop::file_picker;
use crate::{Extras, HostParams, HostedEffect, HostedInstrument, HostedView, Meters, ScalaFiles, Tuner};

/// Sends a note to an instrument, by way of its extras.
#[deprecated = "it belongs to the deprecated `View`"]
pub type Play<E> = fn(&E, Event);

/// One plugin's picture and controls. Its items are those of [`panel::View`], with the plugin's extras for a link.
#[deprecated = "implement `HostedView`"]
pub trait View: Default + Send + 'static {
    type Patch: Product;
    type Extras: Extras;
    const TITLE: &'static str;
    const SIZE: Vec2;
    const MAIN_CONTROLS: &'static [&'static str] = &[];
    const OUTPUT: &'static str = "";
    /// This is `None` for an effect.
    const PLAY: Option<Play<Self::Extras>> = None;

    fn is_idle(_patch: &Self::Patch, _id: &str) -> bool {
        false
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<Self>);

    fn close(&mut self, _extras: &Self::Extras) {}
}

#[deprecated = "it belongs to the deprecated `View`"]
pub type Panel<'a, V> = panel::Panel<'a, Adapter<V>>;

/// Makes a [`View`] one of today's. Its link is all of the plugin's parameters.
#[derive(Default)]
pub struct Adapter<V>(V);

impl<V: View> panel::View for Adapter<V> {
    type Patch = V::Patch;
    type Link = HostParams<V::Patch, V::Extras>;
    const TITLE: &'static str = V::TITLE;
    const SIZE: Vec2 = V::SIZE;
    const MAIN_CONTROLS: &'static [&'static str] = V::MAIN_CONTROLS;
    const OUTPUT: &'static str = V::OUTPUT;

    fn is_idle(patch: &V::Patch, id: &str) -> bool {
        V::is_idle(patch, id)
    }

    fn show(&mut self, ui: &mut Ui, area: Rect, panel: &mut Panel<V>) {
        self.0.show(ui, area, panel);
    }

    fn play(params: &Self::Link, event: Event) {
        V::PLAY.inspect(|play| play(&params.extras, event));
    }

    fn close(&mut self, params: &Self::Link) {
        self.0.close(&params.extras);
    }
}

impl<V: View> HostedView for V {
    type View = Adapter<V>;
    type Patch = V::Patch;
    type Extras = V::Extras;
    type Link = ();

    fn link(params: &HostParams<V::Patch, V::Extras>) -> &HostParams<V::Patch, V::Extras> {
        params
    }
}

/// The buttons that load a file into the project, and take it out again.
#[deprecated = "use `HostedView::FILES`"]
pub struct FileButtons<E: 'static>(FileChooser<E>);

impl<E> Default for FileButtons<E> {
    fn default() -> Self {
        Self(FileChooser::default())
    }
}

impl<E> FileButtons<E> {
    /// Puts them side by side across `rect`.
    pub fn show<V: View<Extras = E>>(
        &mut self,
        ui: &Ui,
        rect: Rect,
        kinds: &'static [FileKind<E>],
        panel: &mut Panel<V>,
    ) {
        let width = rect.width() / kinds.len() as f32;
        let extras = &panel.params.extras;
        let mut outcome = None;
        for (index, kind) in kinds.iter().enumerate() {
            let cell =
                Rect::from_min_size(rect.min + vec2(width * index as f32, 0.0), vec2(width, rect.height()));
            let slot = FileSlot { name: kind.name, help: kind.help };
            match file_button::<Adapter<V>>(ui, cell, slot, (kind.file_name)(extras).as_deref()) {
                Some(FileAction::Choose) => self.0.open(ui.ctx(), kind, panel.host.has_desktop()),
                Some(FileAction::Remove) => outcome = Some((kind.choose)(extras, None)),
                None => {}
            }
        }
        match self.0.show(ui, extras).or(outcome) {
            Some(Ok(())) => panel.mark_changed(),
            Some(Err(error)) => panel.say(error),
            None => {}
        }
    }
}

/// The space at the sides of a window, in points.
#[deprecated = "use `GAP` between the parts of a window"]
pub const MARGIN: f32 = silkgourd_ui::chrome::SIDE_MARGIN;

#[deprecated = "use `HostedView::FILES`"]
pub type FilePicker = file_picker::FilePicker;

/// Loads a system font, if `text` has letters that the window's own fonts lack.
#[deprecated = "the widgets do this themselves"]
pub fn cover(context: &egui::Context, text: &str) {
    fonts::cover(context, text);
}

impl Meters {
    /// Sets the meters from the `first` on. The window repaints only if one has changed.
    #[deprecated = "use `show`, with a type of your own"]
    pub fn publish(&self, first: usize, values: impl IntoIterator<Item = f32>) {
        for (meter, value) in self.numbered.iter().skip(first).zip(values) {
            self.notifier.request_repaint_with(meter.swap(value, Relaxed).to_bits() != value.to_bits());
        }
    }

    #[deprecated = "use `show`, with a type of your own"]
    pub fn get<const N: usize>(&self, first: usize) -> [f32; N] {
        std::array::from_fn(|index| self.numbered.get(first + index).map_or(0.0, |meter| meter.load(Relaxed)))
    }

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
