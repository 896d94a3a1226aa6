//! What `play` makes of a file's tuning messages and tempo.

use silkgourd_measure::{Sound, assert_within};

use super::WorkFolder;
use crate::RATE;

#[test]
fn a_file_s_tuning_messages_are_followed_by_every_instrument() {
    let folder = WorkFolder::new();
    let two_semitones_up = b"\0\xf0\x07\x7f\x7f\x04\x04\0\x42\xf7".as_slice();
    let d_30_cents_flat = b"\0\xf0\x14\x7e\x7f\x08\x08\x03\x7f\x7f@@\x22@@@@@@@@@\xf7".as_slice();
    folder
        .put_midi("song.mid", &[two_semitones_up, d_30_cents_flat, b"\0\x90\x3e\x5a\x60\x80\x3e\0"].concat());
    for command in ["play song.mid", "play song.mid --instrument gyil", "resynth bars.wav song.mid --key 57"]
    {
        folder.succeed(&format!("{command} -o out.wav"));
        let sound = Sound::new(folder.get("out.wav").swap_remove(0), RATE);
        assert_within!(sound.span(0.03, 0.28).cents_from(63.7), -8.0..8.0, "{command}");
    }
}

#[test]
fn a_synced_tremolo_keeps_to_the_file_s_beats_through_a_change_of_tempo() {
    let folder = WorkFolder::new();
    // The note comes 20 ms late. The tempo halves after 250 ms, which is half a beat.
    folder.put_midi("song.mid", b"\x04\x90\x45\x5a\x2c\xff\x51\x03\x0f\x42\x40\x70\x80\x45\0");
    let settings = "technique=tremolo tremolo_sync=1/16 lookahead=100 room=0 humanize=0 nail=0 damping=100";
    folder.succeed(&format!("play song.mid -o out.wav --set {}", settings.replace(' ', " --set ")));
    let onsets =
        Sound::new(folder.get("out.wav").swap_remove(0), RATE).band(3000.0, 9000.0).onsets(0.006, 7.0);
    for due in [0.125, 0.25, 0.5, 0.75, 1.0, 1.25] {
        let nearest = onsets.iter().map(|onset| (onset - due).abs()).fold(f32::MAX, f32::min);
        assert_within!(nearest, ..0.006, "at {due} s: {onsets:?}");
    }
}

/// Quarter notes on these keys, as the events of a MIDI track.
fn quarter_notes(keys: &[u8]) -> Vec<u8> {
    keys.iter().flat_map(|&key| [0, 0x90, key, 90, 0x60, 0x80, key, 0]).collect()
}

#[test]
fn a_better_key_is_mentioned_and_auto_takes_it() {
    let folder = WorkFolder::new();
    folder.put_midi("song.mid", &quarter_notes(&[60, 62, 64, 67, 69, 72, 67, 60]));
    assert!(folder.succeed("play song.mid -o plain.wav").contains("fits Key C much better than D"));
    assert!(folder.succeed("play song.mid -o auto.wav --set key=auto").contains("Played in Key C."));
    assert!(!folder.succeed("play song.mid -o c.wav --set key=C").contains("Key"));
    assert!(folder.get("auto.wav") == folder.get("c.wav"));
    assert!(folder.get("auto.wav") != folder.get("plain.wav"));
}

#[test]
fn right_hand_stresses_the_bars_of_the_file_s_time_signature() {
    let folder = WorkFolder::new();
    let three_four = b"\0\xff\x58\x04\x03\x02\x18\x08".as_slice();
    folder.put_midi("song.mid", &[three_four, &quarter_notes(&[67; 8])].concat());
    folder.succeed(
        "play song.mid -o out.wav --set right_hand=100 --set humanize=0 --set room=0 --set decay=400",
    );
    let sound = Sound::new(folder.get("out.wav").swap_remove(0), RATE);
    let level = |beat: f32| sound.span(0.5 * beat + 0.1, 0.5 * beat + 0.4).level_db();
    assert_within!(level(3.0) - level(4.0), 0.8..3.0);
}
