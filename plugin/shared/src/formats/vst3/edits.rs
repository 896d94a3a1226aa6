//! Tells a VST3 host what the user does in the window.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::sync::{Arc, Mutex};

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use silkgourd_dsp::param::Patch;
use vst3::ComPtr;
use vst3::Steinberg::Vst::*;

use super::latency::Latency;
use crate::desktop::{HostedView, ParamsOf};
use crate::formats::Exported;
use crate::lock;
use crate::window::HostConnection;

pub(crate) struct Edits<P: Vst3Plugin + Exported> {
    pub wrapper: Wrapper<P>,
    pub latency: Latency<P>,
    params: Arc<ParamsOf<P::View>>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
}

impl<P: Vst3Plugin + Exported> Edits<P> {
    pub(crate) fn new(wrapper: Wrapper<P>, params: Arc<ParamsOf<P::View>>) -> Self {
        Self { wrapper, latency: Latency::new(), params, handler: Mutex::default() }
    }

    pub(crate) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    /// A reference of its own, so that no lock is held while the host runs.
    fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        lock(&self.handler).clone()
    }

    /// While blocks come, the wrapper waits for the host to send the value with the next. Ardour never does
    /// that for a parameter that cannot be automated, so those are set here.
    pub(crate) fn set_normalized(&self, id: ParamID, value: ParamValue) -> vst3::Steinberg::tresult {
        // SAFETY: it takes no pointer.
        let result = unsafe { self.wrapper.setParamNormalized(id, value) };
        let mut params = <P::View as HostedView>::Patch::PARAMS.iter().enumerate();
        let fixed = params.find(|&(index, param)| !param.group.is_automatable && self.id(index) == id);
        if let Some((index, _)) = fixed.filter(|_| value.is_finite()) {
            // SAFETY: `self.params` keeps the parameter alive, and its value is an atomic.
            unsafe { self.params.slots[index].pointer()._internal_set_normalized_value(value as f32) };
            self.report_latency();
        }
        result
    }

    /// Never call this while a state is loaded: Ardour then holds a lock that it would take again.
    pub(crate) fn report_latency(&self) {
        if let Some(handler) = self.latency.take_news(&self.params).then(|| self.handler()).flatten() {
            // SAFETY: there is news only on the host's UI thread.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }

    fn id(&self, index: usize) -> ParamID {
        // SAFETY: the description is plain numbers, and outlives the call.
        unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            self.wrapper.getParameterInfo(index as i32, &mut info);
            info.id
        }
    }
}

impl<P: Vst3Plugin + Exported> HostConnection for Arc<Edits<P>> {
    /// The view's timer comes by anyway.
    fn wake(&self) {}

    fn begin(&self, index: usize) {
        // SAFETY: a `HostConnection` is called on the host's UI thread, as the handler requires.
        self.handler().inspect(|handler| _ = unsafe { handler.beginEdit(self.id(index)) });
    }

    fn set(&self, index: usize, value: f32) {
        let id = self.id(index);
        let value = self.params.slots[index].normalize(value).into();
        // SAFETY: as in `begin`.
        self.handler().inspect(|handler| _ = unsafe { handler.performEdit(id, value) });
        self.set_normalized(id, value);
    }

    fn end(&self, index: usize) {
        // SAFETY: as in `begin`.
        self.handler().inspect(|handler| _ = unsafe { handler.endEdit(self.id(index)) });
    }

    fn mark_changed(&self) {
        if let Some(handler) = self.handler().and_then(|handler| handler.cast::<IComponentHandler2>()) {
            // SAFETY: as in `begin`.
            unsafe { handler.setDirty(1) };
        }
    }
}
