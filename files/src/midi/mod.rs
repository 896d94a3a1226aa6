//! Standard MIDI Files of types 0, 1 and 2, as timed messages.

mod exclusive;
mod low_keys;
mod parts;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use midly::{EventIter, Format, MetaMessage, Timing, TrackEvent, TrackEventKind};
use silkgourd_dsp::midi::controller;
use silkgourd_dsp::{Event, Metre};

use parts::{Drums, Part};

const LARGEST_FILE_BYTES: usize = 16 * crate::MIB;
const LONGEST_SECONDS: f64 = 2.0 * 3600.0;
/// The MIDI standard gives a file this tempo until the file sets another.
const DEFAULT_BPM: f64 = 120.0;
/// General MIDI plays drums on channel 10, which is 9 when counted from 0.
const DRUM_CHANNEL: u8 = 9;
/// This registered parameter is the MPE Configuration Message, which sets up a zone.
const MPE_CONFIGURATION_RPN: u8 = 6;

const SCORE_ADVICE: &str = "it is not a MIDI file, but may be a MusicXML or MuseScore score; export that as MIDI \
    first, with File > Export in MuseScore or with `mscore -o song.mid SCORE`";
/// This many bytes hold the first character of a text, after any byte-order mark and blank lines.
const TEXT_START_BYTES: usize = 64;

// A status byte holds the kind of message in its high four bits, and the channel in its low four.
const KIND_MASK: u8 = 0xf0;
const CHANNEL_MASK: u8 = 0x0f;
const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const PROGRAM_CHANGE: u8 = 0xc0;
const CONTROL_ON_FIRST_CHANNEL: u8 = 0xb0;
const CONTROL_ON_LAST_CHANNEL: u8 = 0xbf;

/// An event of any track, at its time in ticks from the start of the song.
struct TimedEvent<'a> {
    tick: u64,
    port: u8,
    kind: TrackEventKind<'a>,
    /// If the event starts a system-exclusive message, this is the whole of that message.
    exclusive: Option<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// A channel message has a status byte and two data bytes. An unused data byte is 0.
    Channel([u8; 3]),
    /// The tempo changes to this many quarter notes a minute.
    Tempo(f32),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// Each message comes with its time in seconds, and they are in order.
    pub messages: Vec<(f64, Message)>,
    /// The song lasts until its last event of any kind.
    pub seconds: f64,
    /// This is set if a track breaks off before its end mark. The messages before the break are kept.
    pub is_cut_short: bool,
}

/// A song with its tuning messages and time signatures, for which [`Message`] has no room.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TunedSong {
    pub song: Song,
    /// Each tuning message comes with its time in seconds, and they are in order. A tuning message is to be
    /// played before the song's other messages of the same time.
    pub tunings: Vec<(f64, Event)>,
    /// The time signatures are timed in the same way.
    pub metres: Vec<(f64, Metre)>,
    /// The file has drum notes on these channels, counted from 1.
    pub drum_channels: BTreeSet<u8>,
}

impl TunedSong {
    pub fn read(path: &Path) -> Result<Self> {
        crate::read_limited(path, LARGEST_FILE_BYTES)
            .and_then(|bytes| Self::parse(&bytes))
            .with_context(|| format!("cannot play {}", path.display()))
    }

    /// Notes of parts that the file declares as drums are put on channel 10, and pitched parts of several
    /// MIDI ports get channels of their own.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(!is_score(bytes), "{SCORE_ADVICE}");
        ensure!(bytes.starts_with(b"MThd") || bytes.starts_with(b"RIFF"), "it is not a MIDI file");
        let (header, tracks) = midly::parse(bytes).context("it is not a valid MIDI file")?;
        let tracks: Vec<Vec<TrackEvent>> = tracks.flatten().map(read_track).collect();
        let ends = |track: &Vec<TrackEvent>| {
            track.iter().any(|event| event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack))
        };
        let mut song = Song { is_cut_short: !tracks.iter().all(ends), ..Song::default() };
        let mut events = Vec::new();
        let mut tick = 0;
        for track in &tracks {
            // The tracks of a type 2 file follow each other.
            if header.format != Format::Sequential {
                tick = 0;
            }
            let mut port = 0;
            for (index, event) in track.iter().enumerate() {
                if let TrackEventKind::Meta(MetaMessage::MidiPort(number)) = event.kind {
                    port = number.as_int();
                }
                tick += u64::from(event.delta.as_int());
                let exclusive = exclusive::first_message(&track[index..]);
                events.push(TimedEvent { tick, port, kind: event.kind, exclusive });
            }
        }
        events.sort_by_key(|event| event.tick);

        let mut last_tick = 0;
        let mut tempo = DEFAULT_BPM;
        let mut drums = Drums::default();
        // This holds the part that sent each of the song's messages, or `None` for a drum note or a tempo.
        let mut senders = Vec::new();
        // This counts each part's pitched notes.
        let mut note_counts = BTreeMap::new();
        let mut tunings = Vec::new();
        let mut metres = Vec::new();
        let mut drum_channels = BTreeSet::new();
        let mut beat = 0.0;
        for TimedEvent { tick, port, kind, exclusive } in events {
            let ticks_a_second = match header.timing {
                Timing::Metrical(ticks) => f64::from(ticks.as_int()) * tempo / 60.0,
                Timing::Timecode(frames, ticks) => f64::from(frames.as_f32()) * f64::from(ticks),
            };
            ensure!(ticks_a_second > 0.0, "its header gives no length to a tick");
            let seconds_passed = (tick - last_tick) as f64 / ticks_a_second;
            last_tick = tick;
            song.seconds += seconds_passed;
            beat += seconds_passed * tempo / 60.0;
            ensure!(song.seconds <= LONGEST_SECONDS, "it is longer than the limit of 2 hours");
            if let Some(bytes) = exclusive {
                drums.read_exclusive(port, &bytes);
                Event::read_sysex(&bytes, |event| tunings.push((song.seconds, port, event)));
            }
            match kind {
                TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) if microseconds > 0 => {
                    tempo = 60e6 / f64::from(microseconds.as_int());
                    song.messages.push((song.seconds, Message::Tempo(tempo as f32)));
                    senders.push(None);
                }
                TrackEventKind::Meta(MetaMessage::TimeSignature(numerator, power_of_two, ..)) => {
                    let denominator = 1_u32.checked_shl(power_of_two.into()).unwrap_or(0);
                    let metre = Metre::new(numerator.into(), denominator, beat);
                    metres.extend(metre.map(|metre| (song.seconds, metre)));
                }
                TrackEventKind::Midi { channel, message } => {
                    let mut bytes = [0; 3];
                    midly::live::LiveEvent::Midi { channel, message }.write_std(&mut bytes[..])?;
                    song.messages.push((song.seconds, Message::Channel(bytes)));
                    let part = Part { port, channel: channel.as_int() };
                    if let [
                        CONTROL_ON_FIRST_CHANNEL..=CONTROL_ON_LAST_CHANNEL,
                        controller::BANK_SELECT,
                        bank,
                    ] = bytes
                    {
                        drums.select_bank(part, bank);
                    }
                    let is_drum = struck_key(bytes).is_some() && drums.contains(part);
                    senders.push((!is_drum).then_some(part));
                    if is_drum {
                        drum_channels.insert(part.channel + 1);
                    } else if struck_key(bytes).is_some() {
                        *note_counts.entry(part).or_default() += 1;
                    }
                }
                _ => {}
            }
        }
        if !song.sets_up_mpe() {
            let channels = parts::assign_channels(&note_counts);
            song.move_to_channels(&senders, &channels);
            for (_, port, event) in &mut tunings {
                parts::move_tuning(event, *port, &channels);
            }
        }
        let tunings = tunings.into_iter().map(|(seconds, _, event)| (seconds, event)).collect();
        Ok(Self { song, tunings, metres, drum_channels })
    }
}

impl Song {
    /// Leaves out the tuning messages and time signatures, which [`TunedSong::read`] keeps.
    pub fn read(path: &Path) -> Result<Self> {
        TunedSong::read(path).map(|tuned| tuned.song)
    }

    /// Leaves out the tuning messages and time signatures, which [`TunedSong::parse`] keeps.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        TunedSong::parse(bytes).map(|tuned| tuned.song)
    }

    /// Moves each message to its part's channel, and drum notes to the drum channel. A part with no pitched
    /// notes keeps its channel. If another part has been given that channel, its messages go to the drum
    /// channel.
    fn move_to_channels(&mut self, senders: &[Option<Part>], channels: &BTreeMap<Part, u8>) {
        let taken: Vec<u8> = channels.values().copied().collect();
        for ((_, message), sender) in self.messages.iter_mut().zip(senders) {
            if let Message::Channel([status, ..]) = message {
                let unused = |part: Part| Some(part.channel).filter(|channel| !taken.contains(channel));
                let channel = sender.and_then(|part| channels.get(&part).copied().or_else(|| unused(part)));
                *status = *status & KIND_MASK | channel.unwrap_or(DRUM_CHANNEL);
            }
        }
    }

    /// Takes out General MIDI's drum channel, and returns how many notes were on it. A song that sets up an
    /// MPE zone has no drums, and stays whole.
    pub fn skip_drums(&mut self) -> usize {
        let notes = self.keys().count();
        if !self.sets_up_mpe() {
            self.messages.retain(|(_, message)| {
                !matches!(message, Message::Channel([status, ..]) if status & CHANNEL_MASK == DRUM_CHANNEL)
            });
        }
        notes - self.keys().count()
    }

    /// Returns whether the song sends the MPE Configuration Message on the first or the last channel, with at
    /// least one channel in the zone.
    fn sets_up_mpe(&self) -> bool {
        [CONTROL_ON_FIRST_CHANNEL, CONTROL_ON_LAST_CHANNEL].into_iter().any(|status| {
            let mut rpn_msb = 0;
            let mut rpn_lsb = None;
            for &(_, message) in &self.messages {
                let Message::Channel([own_status, number, value]) = message else { continue };
                match number {
                    _ if own_status != status => {}
                    controller::RPN_MSB => rpn_msb = value,
                    controller::RPN_LSB => rpn_lsb = Some(value),
                    controller::NRPN_MSB | controller::NRPN_LSB => rpn_lsb = None,
                    controller::DATA_ENTRY_MSB
                        if rpn_msb == 0 && rpn_lsb == Some(MPE_CONFIGURATION_RPN) && value > 0 =>
                    {
                        return true;
                    }
                    _ => {}
                }
            }
            false
        })
    }

    /// Returns the key of each note, in order.
    pub fn keys(&self) -> impl Iterator<Item = u8> {
        self.messages.iter().filter_map(|(_, message)| {
            if let Message::Channel(bytes) = message { struck_key(*bytes) } else { None }
        })
    }
}

/// Returns whether a file is XML or a zip archive, as the files of notation programs are.
fn is_score(bytes: &[u8]) -> bool {
    let start = silkgourd_dsp::text::decode(&bytes[..bytes.len().min(TEXT_START_BYTES)]);
    bytes.starts_with(b"PK\x03\x04") || start.trim_start().starts_with('<')
}

/// Reads a track up to its end or its first error. The standard ends a running status at a meta event or a
/// system message, but files in use carry it on, so it is kept.
fn read_track(mut track: EventIter) -> Vec<TrackEvent> {
    let next = || {
        let status = track.running_status();
        let event = track.next()?.ok()?;
        *track.running_status_mut() = track.running_status().or(status);
        Some(event)
    };
    std::iter::from_fn(next).collect()
}

/// Returns the key of a note-on message. A note-on with velocity 0 is a note-off.
fn struck_key([status, key, velocity]: [u8; 3]) -> Option<u8> {
    (status & KIND_MASK == NOTE_ON && velocity > 0).then_some(key)
}
