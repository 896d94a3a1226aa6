//! The latency that a VST3 host is told. It must hear of a change on its UI thread.

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use crate::desktop::ParamsOf;
use crate::formats::{Exported, latency_samples};
use crate::lock;

pub(crate) struct Latency<P: Exported> {
    ui_thread: ThreadId,
    /// The last answer that the host was given, in samples.
    known: Mutex<Option<u32>>,
    plugin: std::marker::PhantomData<fn(P)>,
}

impl<P: Exported> Latency<P> {
    /// Takes this thread to be the host's UI thread.
    pub(crate) fn new() -> Self {
        Self { ui_thread: thread::current().id(), known: Mutex::default(), plugin: std::marker::PhantomData }
    }

    pub(crate) fn answer(&self, params: &ParamsOf<P::View>) -> u32 {
        *lock(&self.known).insert(latency_samples::<P>(params))
    }

    /// Whether the host can be told now that its answer is out of date. It is so only once.
    pub(crate) fn take_news(&self, params: &ParamsOf<P::View>) -> bool {
        thread::current().id() == self.ui_thread
            && lock(&self.known).take_if(|known| *known != latency_samples::<P>(params)).is_some()
    }
}
