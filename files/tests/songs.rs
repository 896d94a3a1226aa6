//! What a MIDI file's parts and low keys are taken to mean.

mod smf;

use silkgourd_dsp::Event;
use silkgourd_files::midi::{Message, Song, TunedSong};

/// Parses a type 1 file with 96 ticks a beat, which is 192 ticks a second at the default tempo.
fn song(tracks: &[&[u8]]) -> Song {
    Song::parse(&smf::midi(1, [0, 96], tracks)).unwrap()
}

/// Returns the channel and the first data byte of each message of one `kind`.
fn messages(song: &Song, kind: u8) -> Vec<(u8, u8)> {
    let of_kind = |(_, message): &(f64, Message)| match *message {
        Message::Channel([status, first, _]) if status & 0xf0 == kind => Some((status & 0x0f, first)),
        _ => None,
    };
    song.messages.iter().filter_map(of_kind).collect()
}

#[test]
fn parts_that_gs_xg_or_general_midi_2_declare_as_drums_are_drums() {
    let xg_on = b"\0\xf0\x08\x43\x10\x4c\0\0\x7e\0\xf7".as_slice();
    for (declaration, channel) in [
        (b"\0\xf0\x0a\x41\x10\x42\x12\x40\x1a\x15\x02\x0f\xf7".to_vec(), 9),
        (b"\0\xf0\x08\x43\x10\x4c\x08\x0a\x07\x02\xf7".to_vec(), 9),
        ([xg_on, b"\0\xba\0\x7f"].concat(), 9),
        (b"\0\xba\0\x78".to_vec(), 9),
        // Without XG this bank holds pitched sounds.
        (b"\0\xba\0\x7f".to_vec(), 10),
    ] {
        let song = song(&[&[declaration.as_slice(), b"\0\x9a\x26\x64"].concat()]);
        assert_eq!(messages(&song, 0x90), [(channel, 38)], "{declaration:x?}");
    }
}

#[test]
fn channel_10_plays_notes_once_gs_has_taken_its_drums_away() {
    let song = song(&[b"\0\xf0\x0a\x41\x10\x42\x12\x40\x10\x15\0\x1b\xf7\0\x99\x3e\x64"]);
    assert_eq!(messages(&song, 0x90), [(0, 62)]);
}

#[test]
fn one_channel_of_two_ports_is_two_parts() {
    let song = song(&[b"\0\xff\x21\x01\0\0\x90\x3e\x64", b"\0\xff\x21\x01\x01\0\xb0\x07\x10\0\x90\x45\x64"]);
    assert_eq!(messages(&song, 0x90), [(0, 62), (1, 69)]);
    assert_eq!(messages(&song, 0xb0), [(1, 7)]);
}

/// Judges a song whose notes are each given as a key, a start and an end in ticks.
fn has_bass(notes: &[(u8, u8, u8)]) -> bool {
    let tracks: Vec<[u8; 8]> =
        notes.iter().map(|&(key, on, off)| [on, 0x90, key, 90, off - on, 0x80, key, 0]).collect();
    song(&tracks.iter().map(|track| &track[..]).collect::<Vec<_>>()).has_bass_on_key_switches()
}

#[test]
fn one_low_note_is_bass_in_a_line_an_octave_or_a_held_chord_and_a_switch_when_it_is_tapped() {
    assert!(has_bass(&[(38, 0, 40), (33, 40, 80), (40, 80, 120)]));
    assert!(has_bass(&[(26, 0, 30), (38, 0, 30), (62, 40, 120)]));
    assert!(has_bass(&[(26, 0, 120), (62, 0, 120), (66, 0, 120)]));
    assert!(!has_bass(&[(26, 0, 8), (62, 4, 120)]));
    assert!(!has_bass(&[(26, 0, 8), (62, 0, 120)]));
    assert!(!has_bass(&[(34, 0, 120), (62, 4, 120)]));
    assert!(!Song::parse(include_bytes!("../../assets/study.mid")).unwrap().has_bass_on_key_switches());
}

#[test]
fn a_tuning_message_in_two_packets_goes_to_the_channel_that_its_port_s_part_has() {
    let first_port = b"\0\x90\x3e\x64".as_slice();
    let opening = b"\0\xff\x21\x01\x01\0\xf0\x07\x7f\x7f\x08\x08\0\0\x01".as_slice();
    let second_port = [opening, b"\x60\xf7\x0d", &[0x50; 12], b"\xf7\0\x90\x45\x64"].concat();
    let tuned = TunedSong::parse(&smf::midi(1, [0, 96], &[first_port, &second_port])).unwrap();
    assert_eq!(messages(&tuned.song, 0x90), [(0, 62), (1, 69)]);
    assert!(
        matches!(tuned.tunings[..], [(0.0, Event::Tuning { channels: 0b10, .. })]),
        "{:?}",
        tuned.tunings
    );
}

#[test]
fn a_tuning_message_counts_without_its_end_in_an_escape_and_on_a_port_with_no_notes() {
    let octave = [b"\x7f\x7f\x08\x08\0\0\x01".as_slice(), &[0x50; 12]].concat();
    for track in [
        [b"\0\xf0\x13".as_slice(), &octave].concat(),
        [b"\0\xf7\x15\xf0".as_slice(), &octave, b"\xf7"].concat(),
        [b"\0\xff\x21\x01\x05\0\xf0\x14".as_slice(), &octave, b"\xf7"].concat(),
    ] {
        let tuned = TunedSong::parse(&smf::midi(1, [0, 96], &[&track, b"\0\x90\x3e\x64"])).unwrap();
        assert!(matches!(tuned.tunings[..], [(0.0, Event::Tuning { channels: 1, .. })]), "{track:x?}");
    }
}
