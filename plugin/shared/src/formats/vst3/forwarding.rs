//! The interfaces that a [`Component`] leaves to nice-plug's wrapper.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use nice_plug::prelude::Vst3Plugin;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::Component;
use crate::formats::Exported;

/// Implements methods of an interface by calling the wrapper's.
macro_rules! forward {
    ($interface:ident: $($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $method(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's arguments go on unchanged, to the same method.
            unsafe { $interface::$method(self.wrapper(), $($argument),*) }
        }
    )*};
}
pub(super) use forward;

impl<P: Vst3Plugin + Exported> IMidiMappingTrait for Component<P> {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(bus: int32, channel: int16, number: CtrlNumber, id: *mut ParamID) -> tresult;
    }
}

impl<P: Vst3Plugin + Exported> IProcessContextRequirementsTrait for Component<P> {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl<P: Vst3Plugin + Exported> INoteExpressionControllerTrait for Component<P> {
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionStringByValue(bus: int32, channel: int16, id: u32, value: f64, text: *mut String128)
            -> tresult;
        getNoteExpressionValueByString(bus: int32, channel: int16, id: u32, text: *const TChar, value: *mut f64)
            -> tresult;
    }

    /// The wrapper gives every expression a default of a half, which for Volume is 6 dB up.
    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        channel: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        // SAFETY: the host has passed `info`, and the wrapper has filled it in if it says so.
        unsafe {
            let result = self.wrapper().getNoteExpressionInfo(bus, channel, index, info);
            if result == kResultOk {
                (*info).valueDesc.defaultValue = super::midi::events::resting_value((*info).typeId);
            }
            result
        }
    }
}
