//! CLAP and VST3 entry points. Each stands in front of nice-plug's wrapper for its format, and adds
//! what that lacks.

pub mod clap;
mod symbols;
pub mod vst3;

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::Plugin;

use crate::desktop::HostedView;
pub use crate::released::Showing;
use crate::window::EditorLink;

/// What the entry points need to know of a plugin, beyond what nice-plug's `Plugin` says.
pub trait Exported: Plugin {
    type View: HostedView;

    /// Returns the longest time for which the sound can go on after the last input.
    fn tail_seconds(_patch: &<Self::View as HostedView>::Patch) -> f32 {
        0.0
    }

    /// Returns the number of samples by which the sound comes late.
    fn latency_samples(_patch: &<Self::View as HostedView>::Patch, _sample_rate: f32) -> u32 {
        0
    }
}

/// Hosts ask for the tail once, before any sound, and keep the answer. So it comes from the settings alone.
fn tail_samples<P: Exported>(link: &EditorLink<P::View>) -> u32 {
    (P::tail_seconds(&link.params.patch()) * link.params.host_audio.sample_rate()).ceil() as u32
}

thread_local! {
    static NEWEST_LINK: Cell<Option<Arc<dyn Any + Send + Sync>>> = const { Cell::new(None) };
}

/// nice-plug's wrappers make the plugin themselves and give no way to it. They ask it for its editor at once,
/// on the same thread, and the editor leaves its link here.
pub(crate) fn announce<V: HostedView>(link: &Arc<EditorLink<V>>) {
    NEWEST_LINK.set(Some(link.clone()));
}

/// Returns the link of the plugin that has just been made on this thread.
fn take_link<V: HostedView>() -> Option<Arc<EditorLink<V>>> {
    NEWEST_LINK.take()?.downcast().ok()
}

fn latency_samples<P: Exported>(params: &crate::desktop::ParamsOf<P::View>) -> u32 {
    P::latency_samples(&params.patch(), params.host_audio.sample_rate())
}
