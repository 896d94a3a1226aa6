//! Reads a Standard MIDI File as timed channel messages.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use midly::{Format, MetaMessage, Smf, Timing, TrackEventKind};

const LARGEST_FILE: u64 = 16 << 20;
const LONGEST_SECONDS: f64 = 3600.0;
/// 120 beats a minute, which holds until a file says otherwise.
const DEFAULT_BEAT_SECONDS: f64 = 0.5;

/// Each message with its time in seconds, in order.
pub fn read(path: &Path) -> Result<Vec<(f64, [u8; 3])>> {
    ensure!(path.metadata()?.len() <= LARGEST_FILE, "it is larger than the limit of 16 MiB");
    let bytes = std::fs::read(path)?;
    let file = Smf::parse(&bytes).context("it is not a MIDI file")?;
    let (mut events, mut tick) = (Vec::new(), 0);
    for track in &file.tracks {
        if file.header.format != Format::Sequential {
            tick = 0;
        }
        for event in track {
            tick += u64::from(event.delta.as_int());
            events.push((tick, event.kind));
        }
    }
    events.sort_by_key(|&(tick, _)| tick);

    let (mut messages, mut seconds, mut last_tick, mut beat) = (Vec::new(), 0.0, 0, DEFAULT_BEAT_SECONDS);
    for (tick, kind) in events {
        seconds += (tick - std::mem::replace(&mut last_tick, tick)) as f64
            * match file.header.timing {
                Timing::Metrical(ticks) => beat / f64::from(ticks.as_int()),
                Timing::Timecode(frames, ticks) => 1.0 / (f64::from(frames.as_f32()) * f64::from(ticks)),
            };
        if let TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) = kind {
            beat = 1e-6 * f64::from(microseconds.as_int());
        } else if let (TrackEventKind::Midi { .. }, Some(live)) = (kind, kind.as_live_event()) {
            ensure!(seconds <= LONGEST_SECONDS, "it is longer than the limit of an hour");
            let mut message = [0; 3];
            live.write_std(&mut message[..])?;
            messages.push((seconds, message));
        }
    }
    Ok(messages)
}
