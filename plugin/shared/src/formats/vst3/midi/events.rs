//! A VST3 block's notes, controllers and tuning messages in the instrument's terms.
//!
//! nice-plug 0.4.2 drops a note-on's tuning and all events of a block with no samples, and follows only the
//! last 32 note ids. So they are read here.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

use silkgourd_dsp::{Event, Expression, Notes};
use vst3::ComRef;
use vst3::Steinberg::Vst::DataEvent_::DataTypes_::kMidiSysEx;
use vst3::Steinberg::Vst::{self, Event_::EventTypes_ as Kind, NoteExpressionTypeIDs_ as TypeId};
use vst3::Steinberg::Vst::{IEventListTrait, IParamValueQueueTrait, IParameterChangesTrait};
use vst3::Steinberg::kResultOk;

use crate::audio::events::wheel;

/// Each channel's hidden parameters are its 128 controllers, then these two.
const PRESSURE: u32 = 128;
const WHEEL: u32 = 129;
const PARAMETERS_A_CHANNEL: u32 = 130;
const CHANNELS: u32 = 16;

/// By the VST3 specification, the Volume expression has this gain at its top.
const LOUDEST_VOLUME: f32 = 4.0;
/// The Tuning expression spans this many semitones.
const TUNING_SPAN: f32 = 240.0;

/// Hands each event and its sample to `deliver`: the controllers, one after another, and then the notes.
///
/// # Safety
///
/// The block's lists must be alive, or null.
pub(crate) unsafe fn read(
    block: &Vst::ProcessData,
    first_controller: u32,
    deliver: &mut dyn FnMut(u32, Event),
) {
    let within_block = |offset: i32| offset.min(block.numSamples - 1).max(0) as u32;
    // SAFETY: the caller vouches for the lists and what their events point to, and a zeroed event is valid.
    unsafe {
        if let Some(changes) = ComRef::from_raw(block.inputParameterChanges) {
            let queue = |index| ComRef::from_raw(changes.getParameterData(index));
            for queue in (0..changes.getParameterCount()).filter_map(queue) {
                let number = queue.getParameterId().wrapping_sub(first_controller);
                let points = if number < CHANNELS * PARAMETERS_A_CHANNEL { queue.getPointCount() } else { 0 };
                for point in 0..points {
                    let mut offset = 0;
                    let mut value = 0.0;
                    if queue.getPoint(point, &mut offset, &mut value) == kResultOk {
                        deliver(within_block(offset), controller(number, value as f32));
                    }
                }
            }
        }
        if let Some(events) = ComRef::from_raw(block.inputEvents) {
            for index in 0..events.getEventCount() {
                let mut event: Vst::Event = std::mem::zeroed();
                if events.getEvent(index, &mut event) == kResultOk {
                    translate(&event, |translated| deliver(within_block(event.sampleOffset), translated));
                }
            }
        }
    }
}

/// Returns whether a hidden parameter, counted from the first, is a pitch wheel.
pub(crate) fn is_wheel(number: u32) -> bool {
    number < CHANNELS * PARAMETERS_A_CHANNEL && number % PARAMETERS_A_CHANNEL == WHEEL
}

fn controller(number: u32, value: f32) -> Event {
    let channel = (number / PARAMETERS_A_CHANNEL) as u8;
    match number % PARAMETERS_A_CHANNEL {
        PRESSURE => Event::ChannelPressure { channel, pressure: value },
        WHEEL => wheel(channel, value),
        number => Event::Control { channel, number: number as u8, value },
    }
}

/// VST3 gives -1 for a channel, a key or an id that is not known.
fn notes(channel: i16, key: i16, id: i32) -> Notes {
    Notes {
        channel: (0..16).contains(&channel).then_some(channel as u8),
        key: (0..128).contains(&key).then_some(key as u8),
        id: (id != -1).then_some(id),
    }
}

/// # Safety
///
/// The bytes that the event points to, if any, must be alive.
unsafe fn translate(event: &Vst::Event, mut deliver: impl FnMut(Event)) {
    let is = |kind| event.r#type == kind as u16;
    // SAFETY: the event's type says which field of the union it has, and the caller vouches for its bytes.
    unsafe {
        if is(Kind::kNoteOnEvent) {
            let Vst::NoteOnEvent { channel, pitch, tuning, velocity, noteId, .. } = event.__field0.noteOn;
            let notes = notes(channel, pitch, noteId);
            let Some(key) = notes.key else { return };
            deliver(Event::NoteOn { channel: notes.channel.unwrap_or(0), key, id: notes.id, velocity });
            if tuning != 0.0 {
                let semitones = 0.01 * tuning;
                deliver(Event::Expression { notes, kind: Expression::Detune, value: semitones });
            }
        } else if is(Kind::kNoteOffEvent) {
            let off = event.__field0.noteOff;
            deliver(Event::NoteOff(notes(off.channel, off.pitch, off.noteId)));
        } else if is(Kind::kPolyPressureEvent) {
            let Vst::PolyPressureEvent { channel, pitch, pressure, noteId } = event.__field0.polyPressure;
            let notes = notes(channel, pitch, noteId);
            deliver(Event::Expression { notes, kind: Expression::Pressure, value: pressure });
        } else if is(Kind::kNoteExpressionValueEvent) {
            if let Some(expression) = expression(event.__field0.noteExpressionValue) {
                deliver(expression);
            }
        } else if is(Kind::kDataEvent) {
            let data = event.__field0.data;
            if i64::from(data.r#type) == i64::from(kMidiSysEx) && !data.bytes.is_null() {
                Event::read_sysex(std::slice::from_raw_parts(data.bytes, data.size as usize), deliver);
            }
        }
    }
}

fn expression(event: Vst::NoteExpressionValueEvent) -> Option<Event> {
    let value = event.value as f32;
    let notes = notes(-1, -1, event.noteId);
    let (kind, value) = match event.typeId as _ {
        TypeId::kVolumeTypeID => (Expression::Volume, LOUDEST_VOLUME * value),
        TypeId::kPanTypeID => (Expression::Pan, 2.0 * value - 1.0),
        TypeId::kTuningTypeID => (Expression::Pitch, TUNING_SPAN * (value - 0.5)),
        TypeId::kVibratoTypeID => (Expression::Vibrato, value),
        TypeId::kExpressionTypeID | TypeId::kBrightnessTypeID => (Expression::Brightness, value),
        _ => return None,
    };
    notes.id.map(|_| Event::Expression { notes, kind, value })
}

/// Returns the value of a note expression that leaves a note as it is.
pub(crate) fn resting_value(type_id: Vst::NoteExpressionTypeID) -> f64 {
    match type_id as _ {
        TypeId::kVolumeTypeID => LOUDEST_VOLUME.recip().into(),
        TypeId::kVibratoTypeID => 0.0,
        _ => 0.5,
    }
}
