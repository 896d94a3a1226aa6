//! What `play` makes of a file's tuning messages and tempo.

use silkgourd_measure::{Sound, assert_within};

use super::Desk;
use crate::RATE;

#[test]
fn a_file_s_tuning_messages_are_followed_by_every_instrument() {
    let desk = Desk::new();
    let two_semitones_up = b"\0\xf0\x07\x7f\x7f\x04\x04\0\x42\xf7".as_slice();
    let d_30_cents_flat = b"\0\xf0\x14\x7e\x7f\x08\x08\x03\x7f\x7f@@\x22@@@@@@@@@\xf7".as_slice();
    desk.put_midi("song.mid", &[two_semitones_up, d_30_cents_flat, b"\0\x90\x3e\x5a\x60\x80\x3e\0"].concat());
    for command in ["play song.mid", "play song.mid --instrument gyil", "resynth bars.wav song.mid --key 57"]
    {
        desk.succeed(&format!("{command} -o out.wav"));
        let sound = Sound::new(desk.get("out.wav").swap_remove(0), RATE);
        assert_within!(sound.span(0.03, 0.28).cents_from(63.7), -8.0..8.0, "{command}");
    }
}

#[test]
fn a_synced_tremolo_keeps_to_the_file_s_beats_through_a_change_of_tempo() {
    let desk = Desk::new();
    // The note comes 20 ms late. The tempo halves after 250 ms, which is half a beat.
    desk.put_midi("song.mid", b"\x04\x90\x45\x5a\x2c\xff\x51\x03\x0f\x42\x40\x70\x80\x45\0");
    let settings = "technique=tremolo tremolo_sync=1/16 lookahead=100 room=0 humanize=0 nail=0 damping=100";
    desk.succeed(&format!("play song.mid -o out.wav --set {}", settings.replace(' ', " --set ")));
    let onsets = Sound::new(desk.get("out.wav").swap_remove(0), RATE).band(3000.0, 9000.0).onsets(0.006, 7.0);
    for due in [0.125, 0.25, 0.5, 0.75, 1.0, 1.25] {
        let nearest = onsets.iter().map(|onset| (onset - due).abs()).fold(f32::MAX, f32::min);
        assert_within!(nearest, ..0.006, "at {due} s: {onsets:?}");
    }
}
