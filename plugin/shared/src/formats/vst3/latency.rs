//! The latency that a VST3 host is told.
//!
//! A host must hear of a change on its UI thread, where the parameter changes a block before the sound does.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use silkgourd_dsp::param::Patch;

use crate::editor::{ParamsOf, View};
use crate::formats::Exported;
use crate::lock;

type PatchOf<P> = <<P as Exported>::View as View>::Patch;

pub(crate) struct Latency<P: Exported> {
    ui_thread: ThreadId,
    /// A value that is on its way to the audio thread, and counts until the parameter moves.
    coming: Mutex<Option<Coming>>,
    /// The last answer that the host was given, in samples.
    known: Mutex<Option<u32>>,
    plugin: std::marker::PhantomData<fn(P)>,
}

#[derive(Clone, Copy)]
struct Coming {
    index: usize,
    from: f32,
    to: f32,
}

impl<P: Exported> Latency<P> {
    /// Takes this thread to be the host's UI thread.
    pub(crate) fn new() -> Self {
        let (coming, known) = Default::default();
        Self { ui_thread: thread::current().id(), coming, known, plugin: std::marker::PhantomData }
    }

    /// Takes note of a new value for one of the parameters that cannot be automated, or of a state with `None`.
    pub(crate) fn expect(&self, params: &ParamsOf<P::View>, change: Option<(usize, f32)>) {
        *lock(&self.coming) =
            change.map(|(index, to)| Coming { index, from: params.slots[index].value(), to });
    }

    fn samples(&self, params: &ParamsOf<P::View>) -> u32 {
        let (patch, mut coming): (PatchOf<P>, _) = (params.patch(), lock(&self.coming));
        coming.take_if(|coming| params.slots[coming.index].value() != coming.from);
        P::latency_samples(
            &coming.map_or(patch, |Coming { index, to, .. }| patch.with(index, to)),
            params.meters.sample_rate(),
        )
    }

    pub(crate) fn answer(&self, params: &ParamsOf<P::View>) -> u32 {
        *lock(&self.known).insert(self.samples(params))
    }

    /// Whether the host can be told now that its answer is out of date. It is so only once.
    pub(crate) fn take_news(&self, params: &ParamsOf<P::View>) -> bool {
        thread::current().id() == self.ui_thread
            && lock(&self.known).take_if(|known| *known != self.samples(params)).is_some()
    }
}
