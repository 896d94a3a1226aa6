//! The plugin as a VST3 host sees it: nice-plug's wrapper, with our own view, events, latency and tail.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use atomic_refcell::AtomicRefCell;
use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::Wrapper;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

use super::context::HostContext;
use super::controller::Controller;
use super::forwarding::forward;
use super::midi::events;
use super::midi::repair::{repair, undo_zeros_of_stop};
use super::midi::stop::RecentStop;
use super::{run_loop, view};
use crate::formats::{Exported, latency_samples, tail_samples, take_params};
use crate::lock;
use crate::window::{Timer, system};

/// A host hears of a loaded state's latency and key switches within this time.
const REPORT_INTERVAL: Duration = Duration::from_millis(200);

pub(super) struct Component<P: Vst3Plugin + Exported> {
    pub controller: Arc<Controller<P>>,
    context: Mutex<HostContext>,
    /// This is started by the first state that leaves the host out of date. It runs on from then, since not
    /// every run loop lets a timer stop itself.
    report_timer: Mutex<Option<Timer>>,
    /// If the plugin takes MIDI, this is the id of the first hidden parameter that stands for a controller.
    first_controller: Option<ParamID>,
    stop: AtomicRefCell<RecentStop>,
}

impl<P: Vst3Plugin + Exported> Component<P> {
    pub(super) fn new(context: HostContext) -> Option<Self> {
        let wrapper = Wrapper::<P>::new();
        let params = take_params::<P::View>()?;
        let mut id = 0;
        // SAFETY: `id` outlives the call.
        let takes_midi = unsafe { wrapper.getMidiControllerAssignment(0, 0, 0, &mut id) } == kResultOk;
        Some(Self {
            controller: Arc::new(Controller::new(wrapper, params)),
            context: Mutex::new(context),
            report_timer: Mutex::default(),
            first_controller: takes_midi.then_some(id),
            stop: AtomicRefCell::default(),
        })
    }

    pub(super) fn wrapper(&self) -> &Wrapper<P> {
        &self.controller.wrapper
    }

    /// Tells the host what a state has changed, from a timer. A Linux host that offers none is told at once,
    /// unless that would deadlock it.
    fn report_loaded_state(&self) {
        if !self.controller.is_host_out_of_date()
            || !self.controller.is_ui_thread()
            || lock(&self.report_timer).is_some()
        {
            return;
        }
        let controller = Arc::downgrade(&self.controller);
        let tick: Rc<dyn Fn()> = Rc::new(move || {
            if let Some(controller) = controller.upgrade() {
                controller.report_changes();
            }
        });
        let context = lock(&self.context).clone();
        let timer = system::start_timer(REPORT_INTERVAL, tick.clone())
            .or_else(|| run_loop::start_timer(context.run_loop?, REPORT_INTERVAL, tick));
        if timer.is_some() {
            *lock(&self.report_timer) = timer;
        } else if !context.deadlocks_during_load {
            self.controller.report_changes();
        }
    }

    /// Notes that a block has brought these parameters their values.
    ///
    /// # Safety
    ///
    /// The list must be alive, or null.
    unsafe fn note_changes(&self, changes: *mut IParameterChanges) {
        let params = &self.controller.params;
        // SAFETY: the caller vouches for the list, and it gives live queues or null.
        unsafe {
            let Some(changes) = ComRef::from_raw(changes) else { return };
            let queues = (0..changes.getParameterCount())
                .filter_map(|index| ComRef::from_raw(changes.getParameterData(index)));
            for queue in queues.filter(|queue| queue.getPointCount() > 0) {
                if let Some(index) = self.controller.index_of(queue.getParameterId()) {
                    params.controller_values.clear(index);
                    params.meters.notifier.request_repaint();
                }
            }
        }
    }
}

impl<P: Vst3Plugin + Exported> IPluginBaseTrait for Component<P> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes a live context, or null.
        unsafe {
            lock(&self.context).read(context);
            self.wrapper().initialize(context)
        }
    }

    unsafe fn terminate(&self) -> tresult {
        let timer = lock(&self.report_timer).take();
        drop(timer);
        *lock(&self.context) = HostContext::default();
        // SAFETY: it takes no pointer.
        unsafe { self.wrapper().terminate() }
    }
}

impl<P: Vst3Plugin + Exported> Class for Component<P> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IKeyswitchController,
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
    }

    /// The wrapper would leave out the values that no block has brought yet.
    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host passes a live stream, or null.
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        let Ok(mut json) = serde_json::to_vec(&self.controller.params.shown_state(P::VERSION)) else {
            return kInternalError;
        };
        let mut written = 0;
        // SAFETY: the bytes and the count outlive the call.
        unsafe { stream.write(json.as_mut_ptr().cast(), json.len() as int32, &mut written) }
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: the host's argument goes on unchanged.
        let result = unsafe { IComponentTrait::setState(self.wrapper(), stream) };
        self.report_loaded_state();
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
    }

    /// The wrapper gives the wheels a default of 0, which is fully down. It also panics at the index just
    /// past the last parameter.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the host has passed `info`, and the wrapper has filled it in if it says so.
        unsafe {
            if index >= self.getParameterCount() {
                return kInvalidArgument;
            }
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
        self.controller.set_normalized(id, value)
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        self.controller.normalized(id)
    }

    /// The wrapper is not told, so it cannot call the host from a thread of its own.
    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host passes a live handler, or null.
        self.controller.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        if system::can_open_windows() { view::create(self.controller.clone()) } else { std::ptr::null_mut() }
    }
}

impl<P: Vst3Plugin + Exported> IAudioProcessorTrait for Component<P> {
    forward! { IAudioProcessorTrait:
        getBusArrangement(way: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        setProcessing(is_on: TBool) -> tresult;
    }

    /// The wrapper refuses a null list of inputs even if that is empty.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let mut no_speakers = SpeakerArr::kEmpty;
        let inputs = if input_count == 0 { &raw mut no_speakers } else { inputs };
        // SAFETY: the host's lists go on, or in place of an empty one a list that outlives the call.
        unsafe { self.wrapper().setBusArrangements(inputs, input_count, outputs, output_count) }
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host passes a live set-up, or null.
        unsafe {
            if let Some(setup) = setup.as_ref() {
                self.controller.params.meters.set_sample_rate(setup.sampleRate as f32);
            }
            self.wrapper().setupProcessing(setup)
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host passes a live block, or null.
        let Some(&data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        if let Some(first_controller) = self.first_controller
            && let Ok(mut inbox) = self.controller.params.host_audio.inbox.try_borrow_mut()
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
            self.note_changes(data.inputParameterChanges);
            // The wrapper leaves the flags as it found them, and a host that believes them drops our sound.
            if data.numOutputs > 0
                && let Some(output) = data.outputs.as_mut()
            {
                output.silenceFlags = 0;
            }
            result
        }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        *lock(&self.controller.known.latency).insert(latency_samples::<P>(&self.controller.params))
    }

    /// The wrapper answers 0 until it has processed a block.
    unsafe fn getTailSamples(&self) -> uint32 {
        tail_samples::<P>(&self.controller.params)
    }
}
