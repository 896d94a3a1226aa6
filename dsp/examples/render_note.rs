//! Plucks one note on the Guzheng, bends it up a tone, and writes it to standard output as raw stereo floats.
//!
//! ```sh
//! cargo run --release -p silkgourd-dsp --example render_note > note.raw
//! ffmpeg -f f32le -ar 48000 -ac 2 -i note.raw note.wav
//! ```

use std::io::{BufWriter, Write};

use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::{Event, Notes, Playable};

const SAMPLE_RATE: f32 = 48_000.0;
const E4: u8 = 64;

fn main() -> std::io::Result<()> {
    let mut guzheng = Guzheng::prepare(SAMPLE_RATE);
    let mut output = BufWriter::new(std::io::stdout().lock());

    // Each event is followed by so many seconds of sound.
    let score = [
        (Event::NoteOn { channel: 0, key: E4, id: None, velocity: 0.7 }, 0.4),
        (Event::Wheel { channel: 0, position: 1.0 }, 1.0),
        (Event::NoteOff(Notes::key(0, E4)), 2.0),
    ];
    for (event, seconds) in score {
        let mut left = vec![0.0; (seconds * SAMPLE_RATE) as usize];
        let mut right = left.clone();
        guzheng.handle(event);
        guzheng.process(&mut left, &mut right);
        for (left, right) in left.into_iter().zip(right) {
            output.write_all(&left.to_le_bytes())?;
            output.write_all(&right.to_le_bytes())?;
        }
    }
    output.flush()
}
