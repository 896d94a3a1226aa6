//! A VST3 plugin's parameters as its host's UI thread sees them, and what that thread is told.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use silkgourd_dsp::param::Patch;
use vst3::ComPtr;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};

use super::changes::KnownToHost;
use crate::desktop::ParamsOf;
use crate::formats::{Exported, PatchOf, key_switches, latency_samples};
use crate::lock;

/// The one program list exists only to carry the keys' names.
pub(super) const PROGRAM_LIST: ProgramListID = 1;

/// The component shares this with its views.
pub(super) struct Controller<P: Vst3Plugin + Exported> {
    pub wrapper: Wrapper<P>,
    pub params: Arc<ParamsOf<P::View>>,
    /// The host knows each parameter by this id.
    pub ids: Box<[ParamID]>,
    pub known: KnownToHost,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    ui_thread: ThreadId,
}

impl<P: Vst3Plugin + Exported> Controller<P> {
    /// Takes this thread to be the host's UI thread.
    pub(super) fn new(wrapper: Wrapper<P>, params: Arc<ParamsOf<P::View>>) -> Self {
        // SAFETY: a description is plain numbers, and outlives the call.
        let id_of = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            wrapper.getParameterInfo(index as i32, &mut info);
            info.id
        };
        let ids = (0..params.slots.len()).map(id_of).collect();
        Self {
            wrapper,
            params,
            ids,
            known: KnownToHost::default(),
            handler: Mutex::default(),
            ui_thread: thread::current().id(),
        }
    }

    pub(super) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    /// Returns a reference of its own, so that no lock is held while the host runs.
    pub(super) fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.handler).clone()
    }

    pub(super) fn is_ui_thread(&self) -> bool {
        thread::current().id() == self.ui_thread
    }

    /// Returns `None` for the hidden parameters that stand for MIDI. It is safe on the audio thread.
    pub(super) fn index_of(&self, id: ParamID) -> Option<usize> {
        self.ids.iter().position(|&own| own == id)
    }

    pub(super) fn normalized(&self, id: ParamID) -> ParamValue {
        let pending = self.index_of(id).and_then(|index| self.params.controller_values.get(index));
        // SAFETY: it takes no pointer.
        pending.unwrap_or_else(|| unsafe { self.wrapper.getParamNormalized(id) })
    }

    /// While the plugin is processing, the wrapper ignores this, and waits for the value to come with a
    /// block.
    pub(super) fn set_normalized(&self, id: ParamID, value: ParamValue) -> tresult {
        if !value.is_finite() {
            return kInvalidArgument;
        }
        // SAFETY: it takes no pointer.
        let result = unsafe { self.wrapper.setParamNormalized(id, value) };
        let Some(index) = self.index_of(id) else { return result };
        let value = value.clamp(0.0, 1.0);
        // Ardour puts no value in a block for a parameter that cannot be automated.
        let is_automatable = PatchOf::<P>::PARAMS[index].group.is_automatable;
        if !is_automatable {
            self.params.set_normalized(index, value as f32);
        }
        self.params.controller_values.set(index, value);
        self.params.meters.notifier.request_repaint();
        // A loaded state's latency is not reported from here, since Ardour may still be loading it.
        if self.is_ui_thread()
            && (!is_automatable || self.known.has_other_switches(&key_switches::<P>(&self.params)))
        {
            self.report_changes();
        }
        kResultOk
    }

    pub(super) fn is_host_out_of_date(&self) -> bool {
        self.known.differs_from(latency_samples::<P>(&self.params), &key_switches::<P>(&self.params))
    }

    /// Tells the host if its latency or its key switches are out of date. Call it on the UI thread.
    pub(super) fn report_changes(&self) {
        let Some(handler) = self.handler() else { return };
        let flags =
            self.known.take_changes(latency_samples::<P>(&self.params), &key_switches::<P>(&self.params));
        // SAFETY: this is the UI thread, as the handlers require.
        unsafe {
            if flags != 0 {
                handler.restartComponent(flags);
            }
            if flags & RestartFlags_::kKeyswitchChanged != 0
                && let Some(units) = handler.cast::<IUnitHandler>()
            {
                units.notifyProgramListChange(PROGRAM_LIST, 0);
            }
        }
    }
}
