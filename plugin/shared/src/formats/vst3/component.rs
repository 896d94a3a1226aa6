//! The plugin as a VST3 host sees it: nice-plug's wrapper, with our own view, events, latency and tail.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::sync::Arc;

use atomic_refcell::AtomicRefCell;
use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use super::edits::Edits;
use super::forwarding::forward;
use super::repair::{repair, undo_zeros_of_stop};
use super::stop::RecentStop;
use super::{events, view};
use crate::formats::{Exported, tail_samples, take_link};
use crate::window::EditorLink;

pub(super) struct Component<P: Vst3Plugin + Exported> {
    link: Arc<EditorLink<P::View>>,
    edits: Arc<Edits<P>>,
    /// If the plugin takes MIDI, this is the id of the first hidden parameter that stands for a controller.
    first_controller: Option<ParamID>,
    stop: AtomicRefCell<RecentStop>,
}

impl<P: Vst3Plugin + Exported> Component<P> {
    pub(super) fn new() -> Option<Self> {
        let wrapper = Wrapper::<P>::new();
        let mut id = 0;
        let link = take_link::<P::View>()?;
        // SAFETY: `id` outlives the call.
        let takes_midi = unsafe { wrapper.getMidiControllerAssignment(0, 0, 0, &mut id) } == kResultOk;
        let edits = Arc::new(Edits::new(wrapper, link.params.clone()));
        Some(Self { link, edits, first_controller: takes_midi.then_some(id), stop: AtomicRefCell::default() })
    }

    pub(super) fn wrapper(&self) -> &Wrapper<P> {
        &self.edits.wrapper
    }
}

impl<P: Vst3Plugin + Exported> Class for Component<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

impl<P: Vst3Plugin + Exported> IComponentTrait for Component<P> {
    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getBusInfo(media: MediaType, way: BusDirection, index: int32, bus: *mut BusInfo) -> tresult;
        getRoutingInfo(from: *mut RoutingInfo, to: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, index: int32, is_on: TBool) -> tresult;
        setActive(is_on: TBool) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's argument goes on unchanged.
        let result = unsafe { IComponentTrait::setState(self.wrapper(), stream) };
        self.link.repaint();
        result
    }
}

impl<P: Vst3Plugin + Exported> IEditControllerTrait for Component<P> {
    forward! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
    }

    /// The wrapper gives the wheels a default of 0, which is fully down.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host has passed `info`, and the wrapper has filled it in if it says so.
        unsafe {
            let result = self.wrapper().getParameterInfo(index, info);
            if result == kResultOk
                && self.first_controller.is_some_and(|first| events::is_wheel((*info).id.wrapping_sub(first)))
            {
                (*info).defaultNormalizedValue = 0.5;
            }
            result
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let result = self.edits.set_normalized(id, value);
        self.link.repaint();
        result
    }

    /// The wrapper is not told, so it cannot call the host from a thread of its own.
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes a live handler, or null.
        self.edits.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        view::create(self.link.clone(), self.edits.clone())
    }
}

impl<P: Vst3Plugin + Exported> IAudioProcessorTrait for Component<P> {
    forward! { IAudioProcessorTrait:
        setBusArrangements(ins: *mut u64, in_count: int32, outs: *mut u64, out_count: int32) -> tresult;
        getBusArrangement(way: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(is_on: TBool) -> tresult;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes a live set-up, or null.
        unsafe {
            if let Some(setup) = setup.as_ref() {
                self.link.params.meters.set_sample_rate(setup.sampleRate as f32);
            }
            self.wrapper().setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes a live block, or null.
        let Some(&data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        if let Some(first_controller) = self.first_controller
            && let Ok(mut inbox) = self.link.params.host_audio.inbox.try_borrow_mut()
            && let Ok(mut stop) = self.stop.try_borrow_mut()
        {
            // SAFETY: the block's context and lists are the host's, and live through this call.
            unsafe {
                let has_just_stopped = stop.update(data.processContext.as_ref(), data.numSamples);
                if has_just_stopped {
                    undo_zeros_of_stop(inbox.unplayed());
                }
                inbox.receive(
                    |deliver| events::read(&data, first_controller, deliver),
                    |events| repair(events, has_just_stopped),
                );
            }
        }
        // SAFETY: the host's block goes on, less the events that have been read.
        unsafe {
            let result =
                self.wrapper().process(&mut ProcessData { inputEvents: std::ptr::null_mut(), ..data });
            if ComRef::from_raw(data.inputParameterChanges).is_some_and(|list| list.getParameterCount() > 0) {
                self.link.repaint();
            }
            result
        }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.edits.latency.answer(&self.link.params)
    }

    /// The wrapper answers 0 until it has processed a block.
    unsafe fn getTailSamples(&self) -> uint32 {
        tail_samples::<P>(&self.link)
    }
}
