//! The notes of a solo, from a MIDI file of one track.

use midly::live::LiveEvent;
use midly::{MetaMessage, Smf, Timing, TrackEventKind};
use silkgourd_dsp::Event;

/// This environment variable may name another file, such as a recorded performance.
const FILE_VARIABLE: &str = "SILKGOURD_SOLO";
const STUDY: &[u8] = include_bytes!("../../../assets/study.mid");

/// Returns each event with its time in seconds.
pub(crate) fn events() -> Vec<(f64, Event)> {
    let chosen =
        std::env::var_os(FILE_VARIABLE).map(|path| std::fs::read(path).expect("the solo is readable"));
    let file = Smf::parse(chosen.as_deref().unwrap_or(STUDY)).expect("the solo is a MIDI file");
    let Timing::Metrical(ticks_a_beat) = file.header.timing else {
        panic!("the solo must be timed in beats")
    };
    let mut events = Vec::new();
    let mut seconds = 0.0;
    // A MIDI file starts at 120 beats a minute.
    let mut beat_seconds = 0.5;
    for event in file.tracks.iter().flatten() {
        seconds += f64::from(event.delta.as_int()) * beat_seconds / f64::from(ticks_a_beat.as_int());
        match event.kind {
            TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => {
                beat_seconds = 1e-6 * f64::from(microseconds.as_int());
            }
            TrackEventKind::Midi { channel, message } => {
                let mut bytes = [0; 3];
                LiveEvent::Midi { channel, message }
                    .write_std(&mut bytes[..])
                    .expect("a message has three bytes");
                events.extend(Event::from_midi(bytes).map(|event| (seconds, event)));
            }
            _ => {}
        }
    }
    events
}
