//! A VST3 plugin's audio thread.

use std::collections::BTreeMap;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};

use anyhow::Result;
use clack_host::events::Pckn;
use clack_host::events::event_types::NoteExpressionType;
use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;
use vst3::{ComPtr, ComWrapper};

use super::lists::{Changes, Events, Queue};
use super::{check, pointer};
use crate::Message;
use crate::format::{Block, Processor};

pub(super) struct Vst3Processor {
    pub plugin: ComPtr<IAudioProcessor>,
    pub mapping: Option<ComPtr<IMidiMapping>>,
    pub setup: ProcessSetup,
    pub edits: Arc<Mutex<Vec<Message>>>,
    pub marks_outputs_silent: bool,
}

impl Vst3Processor {
    /// Returns the parameter that a message sets, and its value.
    fn change(&self, message: Message) -> Option<(ParamID, ParamValue)> {
        let [status, first, second] = match message {
            Message::Param { id, value } => return Some((id, value)),
            Message::Midi(bytes) => bytes,
            _ => return None,
        };
        let low = f64::from(first);
        let high = f64::from(second);
        let mut id = 0;
        let (number, value) = match status & 0xf0 {
            0xb0 => (first.into(), high / 127.0),
            0xd0 => (ControllerNumbers_::kAfterTouch as i16, low / 127.0),
            0xe0 => (ControllerNumbers_::kPitchBend as i16, (128.0 * high + low) / 16_383.0),
            _ => return None,
        };
        // SAFETY: `id` outlives the call.
        let result = unsafe {
            self.mapping.as_ref()?.getMidiControllerAssignment(0, (status & 0x0f).into(), number, &mut id)
        };
        (result == kResultOk).then_some((id, value))
    }
}

/// Returns the event that a message stands for, if it is about notes.
fn event(sample: usize, message: Message) -> Option<Event> {
    let (kind, fields) = match message {
        Message::Midi([status, key, value]) => {
            let note = Pckn::from_raw(0, (status & 0x0f).into(), key.into(), -1);
            let value = f64::from(value) / 127.0;
            let message = match status & 0xf0 {
                0x90 if value > 0.0 => Message::NoteOn(note, value),
                0x80 | 0x90 => Message::NoteOff(note),
                0xa0 => Message::Expression(note, NoteExpressionType::Pressure, value),
                _ => return None,
            };
            return event(sample, message);
        }
        Message::SysEx(bytes) => {
            let kind = DataEvent_::DataTypes_::kMidiSysEx as _;
            let data = DataEvent { size: bytes.len() as u32, r#type: kind, bytes: bytes.as_ptr() };
            (EventTypes_::kDataEvent, Event__type0 { data })
        }
        Message::Param { .. } | Message::Choke(_) => return None,
        Message::NoteOn(note, velocity) => return event(sample, Message::DetunedNoteOn(note, velocity, 0.0)),
        Message::DetunedNoteOn(note, velocity, semitones) => {
            let channel = note.raw_channel();
            let pitch = note.raw_key();
            let id = note.raw_note_id();
            let tuning = 100.0 * semitones as f32;
            let velocity = velocity as f32;
            let on = NoteOnEvent { channel, pitch, tuning, velocity, length: 0, noteId: id };
            (EventTypes_::kNoteOnEvent, Event__type0 { noteOn: on })
        }
        Message::NoteOff(note) => {
            let channel = note.raw_channel();
            let pitch = note.raw_key();
            let id = note.raw_note_id();
            let off = NoteOffEvent { channel, pitch, velocity: 0.0, noteId: id, tuning: 0.0 };
            (EventTypes_::kNoteOffEvent, Event__type0 { noteOff: off })
        }
        Message::Expression(note, NoteExpressionType::Pressure, value) => {
            let channel = note.raw_channel();
            let pitch = note.raw_key();
            let id = note.raw_note_id();
            let pressure = PolyPressureEvent { channel, pitch, pressure: value as f32, noteId: id };
            (EventTypes_::kPolyPressureEvent, Event__type0 { polyPressure: pressure })
        }
        // The two formats number the other expressions alike, but VST3's all run from 0 to 1.
        Message::Expression(note, kind, value) => {
            let value = match kind {
                NoteExpressionType::Volume => value / 4.0,
                NoteExpressionType::Tuning => value / 240.0 + 0.5,
                _ => value,
            };
            let expression =
                NoteExpressionValueEvent { typeId: kind as u32, noteId: note.raw_note_id(), value };
            (EventTypes_::kNoteExpressionValueEvent, Event__type0 { noteExpressionValue: expression })
        }
    };
    let sample = sample as i32;
    Some(Event {
        busIndex: 0,
        sampleOffset: sample,
        ppqPosition: 0.0,
        flags: 0,
        r#type: kind as u16,
        __field0: fields,
    })
}

fn bus(channels: &mut [*mut f32]) -> AudioBusBuffers {
    let buffers = AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() };
    AudioBusBuffers { numChannels: channels.len() as i32, silenceFlags: 0, __field0: buffers }
}

impl Processor for Vst3Processor {
    fn process(&mut self, Block { cues, inputs, outputs, is_playing, beat, time }: Block) -> Result<()> {
        let edits = std::mem::take(&mut *self.edits.lock().unwrap()).into_iter().map(|edit| (0, edit));
        let mut queues = BTreeMap::<ParamID, Vec<_>>::new();
        for (sample, message) in edits.chain(cues.iter().copied()) {
            if let Some((id, value)) = self.change(message) {
                queues.entry(id).or_default().push((sample as i32, value));
            }
        }
        let queues = queues.into_iter().map(|(id, points)| ComWrapper::new(Queue { id, points }));
        let changes = ComWrapper::new(Changes(queues.collect()));
        let events =
            ComWrapper::new(Events(cues.iter().filter_map(|&(at, message)| event(at, message)).collect()));

        let length = outputs[0].len() as i32;
        let [mut inputs, mut outputs] = [inputs, outputs]
            .map(|channels| channels.into_iter().map(<[f32]>::as_mut_ptr).collect::<Vec<_>>());
        let mut input = bus(&mut inputs);
        let mut output = bus(&mut outputs);
        if self.marks_outputs_silent {
            output.silenceFlags = (1 << outputs.len()) - 1;
        }
        let state = StatesAndFlags_::kTempoValid | StatesAndFlags_::kTimeSigValid;
        let state = state | if is_playing { StatesAndFlags_::kPlaying } else { 0 };
        let state = state | beat.map_or(0, |_| StatesAndFlags_::kProjectTimeMusicValid);
        let mut context = ProcessContext {
            state: state as _,
            tempo: time.tempo,
            timeSigNumerator: time.quarters_in_bar.into(),
            timeSigDenominator: 4,
            sampleRate: self.setup.sampleRate,
            projectTimeMusic: beat.unwrap_or_default(),
            // SAFETY: a context is plain numbers.
            ..unsafe { std::mem::zeroed() }
        };
        let mut data = ProcessData {
            processMode: self.setup.processMode,
            symbolicSampleSize: self.setup.symbolicSampleSize,
            numSamples: length,
            numInputs: (!inputs.is_empty()).into(),
            numOutputs: 1,
            inputs: &mut input,
            outputs: &mut output,
            inputParameterChanges: pointer(&changes),
            outputParameterChanges: null_mut(),
            inputEvents: pointer(&events),
            outputEvents: null_mut(),
            // A block of no samples only passes parameters on, and hosts may leave its context out.
            processContext: if length > 0 { &mut context } else { null_mut() },
        };
        // SAFETY: all that the block points to outlives the call.
        check(unsafe { self.plugin.process(&mut data) }, "process")?;
        anyhow::ensure!(output.silenceFlags == 0, "the output is still marked as silent");
        Ok(())
    }

    fn reset(&mut self) {
        // SAFETY: they take no pointer.
        unsafe {
            self.plugin.setProcessing(0);
            self.plugin.setProcessing(1);
        }
    }

    fn tail(&mut self) -> Result<usize> {
        // SAFETY: it takes no pointer.
        Ok(unsafe { self.plugin.getTailSamples() } as usize)
    }
}
