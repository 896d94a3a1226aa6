//! CLAP and VST3 entry points. Each stands in front of nice-plug's wrapper for its format, and adds
//! what that lacks.

pub mod clap;
mod symbols;
pub mod vst3;

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::Plugin;
use silkgourd_dsp::guzheng::KeySwitchAction;

use crate::desktop::{HostedView, ParamsOf};
pub use crate::released::Showing;

type PatchOf<P> = <<P as Exported>::View as HostedView>::Patch;

/// A key that chooses a technique, and plays no note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeySwitch {
    pub(crate) key: u8,
    pub(crate) name: &'static str,
    pub(crate) action: KeySwitchAction,
}

impl KeySwitch {
    pub fn new(key: u8, name: &'static str, action: KeySwitchAction) -> Self {
        Self { key, name, action }
    }
}

/// What the entry points need to know of a plugin, beyond what nice-plug's `Plugin` says.
pub trait Exported: Plugin {
    type View: HostedView;

    /// Returns the longest time for which the sound can go on after the last input.
    fn tail_seconds(_patch: &PatchOf<Self>) -> f32 {
        0.0
    }

    /// Returns the number of samples by which the sound comes late.
    fn latency_samples(_patch: &PatchOf<Self>, _sample_rate: f32) -> u32 {
        0
    }

    /// Returns the key switches that act with these settings.
    fn key_switches(_patch: &PatchOf<Self>) -> Vec<KeySwitch> {
        Vec::new()
    }
}

/// Hosts ask for the tail once, before any sound, and keep the answer. So it comes from the settings alone.
fn tail_samples<P: Exported>(params: &ParamsOf<P::View>) -> u32 {
    (P::tail_seconds(&params.patch()) * params.host_audio.sample_rate()).ceil() as u32
}

fn latency_samples<P: Exported>(params: &ParamsOf<P::View>) -> u32 {
    P::latency_samples(&params.patch(), params.host_audio.sample_rate())
}

fn key_switches<P: Exported>(params: &ParamsOf<P::View>) -> Vec<KeySwitch> {
    P::key_switches(&params.shown_patch())
}

/// Returns whether this is a plugin that has key switches at all, though the user may turn them off.
fn has_key_switches<P: Exported>() -> bool {
    !P::key_switches(&Default::default()).is_empty()
}

thread_local! {
    static NEWEST_PARAMS: Cell<Option<Arc<dyn Any + Send + Sync>>> = const { Cell::new(None) };
}

/// nice-plug's wrappers make the plugin themselves and give no way to it. They ask it for its editor at once,
/// on the same thread, and the editor leaves the plugin's parameters here.
pub(crate) fn store_new_params<V: HostedView>(params: &Arc<ParamsOf<V>>) {
    NEWEST_PARAMS.set(Some(params.clone()));
}

/// Returns the parameters of the plugin that has just been made on this thread.
fn take_params<V: HostedView>() -> Option<Arc<ParamsOf<V>>> {
    NEWEST_PARAMS.take()?.downcast().ok()
}
