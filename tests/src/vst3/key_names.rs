//! Reads the names that a VST3 plugin gives its keys.

use std::mem::zeroed;

use anyhow::{Context, Result};
use vst3::ComPtr;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::{check, text};
use crate::KeySwitchInfo;

/// Follows the specification's way: from the MIDI input to its unit, and on to that unit's first program.
pub(super) fn pitch_names(controller: &ComPtr<IEditController>) -> Result<Vec<(u8, String)>> {
    let units: ComPtr<IUnitInfo> = controller.cast().context("it has no units")?;
    let mut unit_id = 0;
    // SAFETY: the descriptions are plain numbers, and everything outlives its call.
    unsafe {
        if units.getUnitByBus(MediaTypes_::kEvent as _, BusDirections_::kInput as _, 0, 0, &mut unit_id)
            != kResultOk
        {
            return Ok(Vec::new());
        }
        let describe = |index| {
            let mut unit: UnitInfo = zeroed();
            (units.getUnitInfo(index, &mut unit) == kResultOk).then_some(unit)
        };
        let unit = (0..units.getUnitCount()).filter_map(describe).find(|unit| unit.id == unit_id);
        let list = unit.context("the MIDI input's unit is not listed")?.programListId;
        check(units.hasProgramPitchNames(list, 0), "hasProgramPitchNames")?;
        let name_of = |key: u8| {
            let mut name = [0; 128];
            (units.getProgramPitchName(list, 0, key.into(), &mut name) == kResultOk)
                .then(|| (key, text(&name)))
        };
        Ok((0..128).filter_map(name_of).collect())
    }
}

pub(super) fn key_switches(controller: &ComPtr<IEditController>) -> Result<Vec<KeySwitchInfo>> {
    let switches: ComPtr<IKeyswitchController> =
        controller.cast().context("it cannot describe key switches")?;
    // SAFETY: a description is plain numbers, and outlives the call.
    let describe = |index| unsafe {
        let mut info: KeyswitchInfo = zeroed();
        check(switches.getKeyswitchInfo(0, 0, index, &mut info), "getKeyswitchInfo")?;
        anyhow::ensure!(info.keyswitchMin == info.keyswitchMax, "a switch has more than one key");
        Ok(KeySwitchInfo { key: info.keyswitchMin as u8, title: text(&info.title), kind: info.typeId })
    };
    // SAFETY: it takes no pointer.
    (0..unsafe { switches.getKeyswitchCount(0, 0) }).map(describe).collect()
}
