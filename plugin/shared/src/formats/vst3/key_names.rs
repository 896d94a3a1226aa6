//! Gives a VST3 host the key switches: as articulations, and as names for its piano roll.
//!
//! In VST3, the names of keys belong to a program. So a plugin that has key switches gives its root unit a
//! list of one program, which no parameter chooses.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use nice_plug::prelude::Vst3Plugin;
use silkgourd_dsp::guzheng::KeySwitchAction;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::Component;
use super::controller::PROGRAM_LIST;
use super::forwarding::forward;
use super::{answer, string_128};
use crate::formats::{Exported, KeySwitch, has_key_switches, key_switches};
use crate::lock;

/// A key switch has no second key, and belongs to no unit.
const NONE: int32 = -1;

fn describe(switch: &KeySwitch) -> KeyswitchInfo {
    let kind = match switch.action {
        KeySwitchAction::Latch(_) => KeyswitchTypeIDs_::kNoteOnKeyswitchTypeID,
        KeySwitchAction::WhileHeld => KeyswitchTypeIDs_::kKeyRangeTypeID,
        _ => KeyswitchTypeIDs_::kOnTheFlyKeyswitchTypeID,
    };
    KeyswitchInfo {
        typeId: kind,
        title: string_128(switch.name),
        shortTitle: string_128(switch.name),
        keyswitchMin: switch.key.into(),
        keyswitchMax: switch.key.into(),
        keyRemapped: NONE,
        unitId: NONE,
        flags: 0,
    }
}

fn is_our_program<P: Exported>(list: ProgramListID, index: int32) -> bool {
    list == PROGRAM_LIST && index == 0 && has_key_switches::<P>()
}

impl<P: Vst3Plugin + Exported> Component<P> {
    /// Returns the key switches, and notes that the host knows them.
    fn read_key_switches(&self) -> Vec<KeySwitch> {
        let switches = key_switches::<P>(&self.controller.params);
        *lock(&self.controller.known.key_switches) = Some(switches.clone());
        switches
    }
}

/// There is one bus, and every channel has the same switches.
impl<P: Vst3Plugin + Exported> IKeyswitchControllerTrait for Component<P> {
    unsafe fn getKeyswitchCount(&self, bus: int32, _channel: int16) -> int32 {
        if bus == 0 { self.read_key_switches().len() as int32 } else { 0 }
    }

    unsafe fn getKeyswitchInfo(
        &self,
        bus: int32,
        _channel: int16,
        index: int32,
        info: *mut KeyswitchInfo,
    ) -> tresult {
        let description = self.read_key_switches().get(index as usize).filter(|_| bus == 0).map(describe);
        // SAFETY: the host has passed `info`.
        unsafe { answer(info, description) }
    }
}

impl<P: Vst3Plugin + Exported> IUnitInfoTrait for Component<P> {
    forward! { IUnitInfoTrait:
        getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }

    /// The wrapper lists a unit for each group of parameters, but not the root, which is put before those.
    unsafe fn getUnitCount(&self) -> int32 {
        // SAFETY: it takes no pointer.
        let groups = unsafe { self.wrapper().getUnitCount() };
        groups + int32::from(has_key_switches::<P>())
    }

    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        let has_root = has_key_switches::<P>();
        let root = UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: string_128("Root"),
            programListId: PROGRAM_LIST,
        };
        // SAFETY: the host has passed `info`.
        unsafe {
            if has_root && index == 0 {
                answer(info, Some(root))
            } else {
                self.wrapper().getUnitInfo(index.saturating_sub(has_root.into()), info)
            }
        }
    }

    unsafe fn getUnitByBus(
        &self,
        media: MediaType,
        way: BusDirection,
        bus: int32,
        _channel: int32,
        unit: *mut UnitID,
    ) -> tresult {
        let is_midi_input = media == MediaTypes_::kEvent as MediaType
            && way == BusDirections_::kInput as BusDirection
            && bus == 0;
        if !is_midi_input || !has_key_switches::<P>() {
            return kResultFalse;
        }
        // SAFETY: the host has passed `unit`.
        unsafe { answer(unit, Some(kRootUnitId)) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        has_key_switches::<P>().into()
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        let list = ProgramListInfo { id: PROGRAM_LIST, name: string_128("Key Names"), programCount: 1 };
        // SAFETY: the host has passed `info`.
        unsafe { answer(info, (index == 0 && has_key_switches::<P>()).then_some(list)) }
    }

    unsafe fn getProgramName(&self, list: ProgramListID, index: int32, name: *mut String128) -> tresult {
        // SAFETY: the host has passed `name`.
        unsafe { answer(name, is_our_program::<P>(list, index).then(|| string_128(P::NAME))) }
    }

    unsafe fn hasProgramPitchNames(&self, list: ProgramListID, index: int32) -> tresult {
        if is_our_program::<P>(list, index) { kResultOk } else { kResultFalse }
    }

    unsafe fn getProgramPitchName(
        &self,
        list: ProgramListID,
        index: int32,
        key: int16,
        name: *mut String128,
    ) -> tresult {
        let switch = self.read_key_switches().into_iter().find(|switch| int16::from(switch.key) == key);
        match switch.filter(|_| is_our_program::<P>(list, index)) {
            // SAFETY: the host has passed `name`.
            Some(switch) => unsafe { answer(name, Some(string_128(switch.name))) },
            None => kResultFalse,
        }
    }
}
