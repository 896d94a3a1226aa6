//! Standard MIDI Files of types 0, 1 and 2, as timed messages.

mod exclusive;
mod low_keys;
mod parts;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use midly::{EventIter, Format, MetaMessage, Timing, TrackEvent, TrackEventKind};
use silkgourd_dsp::midi::controller;
use silkgourd_dsp::{Event, Metre};

use parts::{Drums, Part};

const LARGEST_FILE: usize = 16 << 20;
const LONGEST_SECONDS: f64 = 2.0 * 3600.0;
/// Beats a minute, until a file says otherwise.
const DEFAULT_TEMPO: f64 = 120.0;
/// General MIDI's drum channel, counted from 0.
const DRUM_CHANNEL: u8 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    Channel([u8; 3]),
    /// In beats a minute.
    Tempo(f32),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// Each with its time in seconds, in order.
    pub messages: Vec<(f64, Message)>,
    /// The time of the last event of any kind.
    pub seconds: f64,
    /// Whether a track breaks off before its end mark. What comes before that is here.
    pub is_cut_short: bool,
}

/// A song with its tuning messages and time signatures, for which [`Message`] has no room.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TunedSong {
    pub song: Song,
    /// Each has its time in seconds, and they are in order. One goes before the song's messages of the same time.
    pub tunings: Vec<(f64, Event)>,
    /// The time signatures are timed in the same way.
    pub metres: Vec<(f64, Metre)>,
}

impl TunedSong {
    pub fn read(path: &Path) -> Result<Self> {
        crate::read_limited(path, LARGEST_FILE)
            .and_then(|bytes| Self::parse(&bytes))
            .with_context(|| format!("cannot play {}", path.display()))
    }

    /// Notes of parts that the file declares as drums are put on channel 10, and pitched parts of several MIDI
    /// ports get channels of their own.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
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
                events.push((tick, port, event.kind, exclusive::first_message(&track[index..])));
            }
        }
        events.sort_by_key(|&(tick, ..)| tick);

        let mut last_tick = 0;
        let mut tempo = DEFAULT_TEMPO;
        // For each message, its part unless that is playing drums; and each such part's count of notes.
        let mut drums = Drums::default();
        let mut senders = Vec::new();
        let mut pitched = BTreeMap::new();
        let mut tunings = Vec::new();
        let mut metres = Vec::new();
        let mut beat = 0.0;
        for (tick, port, kind, exclusive) in events {
            let ticks_a_second = match header.timing {
                Timing::Metrical(ticks) => f64::from(ticks.as_int()) * tempo / 60.0,
                Timing::Timecode(frames, ticks) => f64::from(frames.as_f32()) * f64::from(ticks),
            };
            ensure!(ticks_a_second > 0.0, "its header gives no length to a tick");
            let seconds_passed = (tick - std::mem::replace(&mut last_tick, tick)) as f64 / ticks_a_second;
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
                    if let [0xb0..=0xbf, controller::BANK_SELECT, bank] = bytes {
                        drums.select_bank(part, bank);
                    }
                    let is_drum = struck_key(bytes).is_some() && drums.has(part);
                    senders.push((!is_drum).then_some(part));
                    if struck_key(bytes).is_some() && !is_drum {
                        *pitched.entry(part).or_default() += 1;
                    }
                }
                _ => {}
            }
        }
        if !song.sets_up_mpe() {
            let channels = parts::assign_channels(&pitched);
            song.move_to_channels(&senders, &channels);
            tunings.iter_mut().for_each(|(_, port, event)| parts::move_tuning(event, *port, &channels));
        }
        let tunings = tunings.into_iter().map(|(seconds, _, event)| (seconds, event)).collect();
        Ok(Self { song, tunings, metres })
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

    /// What a part with no pitched note sends stays where it is, unless that is now another part's channel.
    fn move_to_channels(&mut self, senders: &[Option<Part>], channels: &BTreeMap<Part, u8>) {
        let taken: Vec<u8> = channels.values().copied().collect();
        for ((_, message), sender) in self.messages.iter_mut().zip(senders) {
            if let Message::Channel([status, ..]) = message {
                let unused = |part: Part| Some(part.channel).filter(|channel| !taken.contains(channel));
                let channel = sender.and_then(|part| channels.get(&part).copied().or_else(|| unused(part)));
                *status = *status & 0xf0 | channel.unwrap_or(DRUM_CHANNEL);
            }
        }
    }

    /// Takes out General MIDI's drum channel, and returns how many notes were on it. A song that sets up an
    /// MPE zone has no drums, and stays whole.
    pub fn skip_drums(&mut self) -> usize {
        let notes = self.keys().count();
        if !self.sets_up_mpe() {
            self.messages.retain(|(_, message)| {
                !matches!(message, Message::Channel([status, ..]) if status & 0x0f == DRUM_CHANNEL)
            });
        }
        notes - self.keys().count()
    }

    /// Whether it selects registered parameter 6 on the first or the last channel.
    fn sets_up_mpe(&self) -> bool {
        self.messages
            .iter()
            .any(|(_, message)| matches!(message, Message::Channel([0xb0 | 0xbf, controller::RPN_LSB, 6])))
    }

    /// The key of each note.
    pub fn keys(&self) -> impl Iterator<Item = u8> {
        self.messages.iter().filter_map(|(_, message)| {
            if let Message::Channel(bytes) = message { struck_key(*bytes) } else { None }
        })
    }
}

/// The standard ends a running status at a meta event or a system message, but files in use carry it on.
fn read_track(mut track: EventIter) -> Vec<TrackEvent> {
    let next = || {
        let status = track.running_status();
        let event = track.next()?.ok()?;
        *track.running_status_mut() = track.running_status().or(status);
        Some(event)
    };
    std::iter::from_fn(next).collect()
}

fn struck_key([status, key, velocity]: [u8; 3]) -> Option<u8> {
    (status & 0xf0 == 0x90 && velocity > 0).then_some(key)
}
