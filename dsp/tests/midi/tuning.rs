//! Tuning messages, and the tunings that are given to single channels.

use silkgourd_dsp::guzheng::{Guzheng, Layout};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Event, Playable};
use silkgourd_measure::{assert_within, difference_db, hz};

use crate::rig::{MPE_ZONE, Song, plain_guzheng, plain_gyil};

const REAL_TIME: u8 = 0x7f;
const NON_REAL_TIME: u8 = 0x7e;
/// These are the two sub-ids of each message, from the MIDI Tuning Standard and the universal messages.
const KEY_DUMP: &[u8] = &[8, 1];
const SINGLE_NOTES: &[u8] = &[8, 2];
const KEY_DUMP_IN_BANK: &[u8] = &[8, 4];
const ONE_BYTE_OCTAVE_DUMP: &[u8] = &[8, 5];
const TWO_BYTE_OCTAVE_DUMP: &[u8] = &[8, 6];
const SINGLE_NOTES_IN_BANK: &[u8] = &[8, 7];
const ONE_BYTE_OCTAVE: &[u8] = &[8, 8];
const TWO_BYTE_OCTAVE: &[u8] = &[8, 9];
const MASTER_FINE: &[u8] = &[4, 3];
const MASTER_COARSE: &[u8] = &[4, 4];
const GENERAL_MIDI_ON: &[u8] = &[9, 1];

/// This entry tunes key 62 to 63 and a quarter. An entry is a key, a semitone and a 14-bit fraction.
const RAISED_D: [u8; 4] = [62, 63, 0x20, 0];

/// Sends a universal message of this `kind`, whose `body` starts with its sub-ids.
fn sysex<I: Playable>(song: &Song<I>, time: f32, kind: u8, body: &[&[u8]]) -> Song<I> {
    let bytes = [&[0xf0, kind, 0x7f], body.concat().as_slice(), &[0xf7]].concat();
    song.clone().at(time, move |instrument| Event::read_sysex(&bytes, |event| instrument.handle(event)))
}

/// Returns the twelve offsets of an octave message, in which D has the bytes `d` and every other `unmoved`.
fn octave(d: &[u8], unmoved: &[u8]) -> Vec<u8> {
    [unmoved.repeat(2), d.to_vec(), unmoved.repeat(9)].concat()
}

fn assert_follows_each_message<I: Playable>(song: Song<I>) {
    let header: &[u8] = b"\0A name, 16 bytes";
    let dump = [[0x7f; 3].repeat(62), RAISED_D[1..].to_vec(), [0x7f; 3].repeat(65)].concat();
    let one_byte = octave(&[64 - 30], &[64]);
    let two_bytes = octave(&[0x70, 0], &[0x40, 0]);
    let all_channels: &[u8] = &[3, 0x7f, 0x7f];
    // Each message comes with the pitches that keys 62 and 71 then have. After the sub-ids, a message has its
    // bank, its program and its count of entries, as far as its kind has them.
    let messages: [(&[&[u8]], [f32; 2]); 10] = [
        (&[KEY_DUMP, header, &dump], [63.25, 71.0]),
        (&[SINGLE_NOTES, &[0, 1], &RAISED_D], [63.25, 71.0]),
        (&[KEY_DUMP_IN_BANK, &[0], header, &dump], [63.25, 71.0]),
        (&[ONE_BYTE_OCTAVE_DUMP, &[0], header, &one_byte], [61.7, 71.0]),
        (&[TWO_BYTE_OCTAVE_DUMP, &[0], header, &two_bytes], [62.75, 71.0]),
        (&[SINGLE_NOTES_IN_BANK, &[0, 0, 2], &[71, 70, 0x40, 0], &RAISED_D], [63.25, 70.5]),
        (&[ONE_BYTE_OCTAVE, all_channels, &one_byte], [61.7, 71.0]),
        (&[TWO_BYTE_OCTAVE, all_channels, &two_bytes], [62.75, 71.0]),
        (&[MASTER_FINE, &[0, 0x20]], [61.5, 70.5]),
        (&[MASTER_COARSE, &[0, 64 + 3]], [65.0, 74.0]),
    ];
    for (body, pitches) in messages {
        let tuned = sysex(&song, 0.0, NON_REAL_TIME, body);
        tuned.clone().on(0.0, 0, 62).on(0.0, 15, 71).assert_pitches(&pitches);
        sysex(&tuned, 0.0, NON_REAL_TIME, &[GENERAL_MIDI_ON]).on(0.0, 0, 62).assert_pitches(&[62.0]);
    }
}

#[test]
fn every_kind_of_message_sets_the_pitch_until_general_midi_is_switched_on() {
    assert_follows_each_message(plain_guzheng());
    assert_follows_each_message(plain_gyil());
}

fn assert_real_time_moves_sounding_notes<I: Playable>(song: Song<I>) {
    let sounding = song.on(0.0, 0, 62);
    let single_note: &[&[u8]] = &[SINGLE_NOTES_IN_BANK, &[0, 0, 1], &RAISED_D];
    sysex(&sounding, 0.2, REAL_TIME, single_note).assert_pitches(&[63.25]);
    sysex(&sounding, 0.2, NON_REAL_TIME, single_note).assert_pitches(&[62.0]);
    let ignored = sysex(&sounding, 0.1, NON_REAL_TIME, &[SINGLE_NOTES_IN_BANK, &[0, 0, 1], &[62, 61, 0, 0]]);
    sysex(&ignored, 0.2, REAL_TIME, single_note).assert_pitches(&[63.25]);
    let both = sysex(
        &sysex(&sounding, 0.2, REAL_TIME, &[MASTER_FINE, &[0, 0x60]]),
        0.2,
        REAL_TIME,
        &[MASTER_COARSE, &[0, 65]],
    );
    both.assert_pitches(&[63.5]);
}

#[test]
fn only_a_real_time_message_moves_a_note_that_sounds() {
    assert_real_time_moves_sounding_notes(plain_guzheng());
    assert_real_time_moves_sounding_notes(plain_gyil());
}

fn shifted(semitones: f32) -> Option<Tuning> {
    Some(Tuning::from_hz(|key| Some(hz(f32::from(key) + semitones))))
}

fn assert_channels_differ<I: Playable>(song: Song<I>) {
    let duet = |song: Song<I>| song.on(0.1, 1, 50).on(0.1, 8, 62);
    let ninth_channel: &[u8] = &[0, 0b10, 0];
    duet(sysex(&song, 0.0, REAL_TIME, &[ONE_BYTE_OCTAVE, ninth_channel, &octave(&[64 + 40], &[64])]))
        .assert_pitches(&[50.0, 62.4]);
    let own = song.at(0.0, |instrument| instrument.set_channel_tuning(Some(8), shifted(1.5)));
    duet(own.clone()).assert_pitches(&[50.0, 63.5]);
    duet(own.registered(0, MPE_ZONE, 15)).assert_pitches(&[50.0, 62.0]);
}

#[test]
fn a_channel_can_have_its_own_tuning_but_not_under_mpe() {
    assert_channels_differ(plain_guzheng());
    assert_channels_differ(plain_gyil());
}

#[test]
fn a_message_that_is_cut_short_changes_no_pitch() {
    let whole = [TWO_BYTE_OCTAVE, &[3, 0x7f, 0x7f], &octave(&[0x70, 0], &[0x40, 0])].concat();
    let cut =
        (0..whole.len()).fold(plain_gyil(), |song, length| sysex(&song, 0.0, REAL_TIME, &[&whole[..length]]));
    sysex(&cut, 0.0, REAL_TIME, &[SINGLE_NOTES, &[0, 5], &RAISED_D[..3]])
        .on(0.0, 0, 62)
        .assert_pitches(&[62.0]);
}

#[test]
fn the_open_strings_follow_the_messages() {
    let flat_a: &[&[u8]] = &[SINGLE_NOTES, &[0, 1], &[69, 68, 0x40, 0]];
    let lower: &[&[u8]] = &[MASTER_FINE, &[0, 0x20]];
    for body in [flat_a, lower] {
        let tuned = sysex(&plain_guzheng(), 0.0, REAL_TIME, body);
        tuned.at(0.1, |guzheng| guzheng.touch_string(13, Some(0.7))).assert_pitches(&[68.5]);
    }
}

#[test]
fn a_change_of_tuning_waits_in_the_lookahead_with_its_notes() {
    let note = plain_guzheng().with(|patch| patch.lookahead = 100.0).on(0.0, 0, 69);
    let retuned = note.clone().at(0.3, |guzheng| guzheng.set_tuning(shifted(1.0)));
    let [plain, changed] = [&note, &retuned].map(|song| song.play(0.6));
    assert_within!(difference_db(&changed.span(0.0, 0.4).samples, &plain.span(0.0, 0.4).samples), ..-120.0);
    assert_within!(changed.span(0.43, 0.6).cents_from(70.0), -8.0..8.0);
}

#[test]
fn a_tuning_that_changes_in_every_small_block_still_waits_and_arrives() {
    let note = plain_guzheng().with(|patch| patch.lookahead = 100.0).on(0.0, 0, 69);
    let gliding: Song<Guzheng> = (1..=400).fold(note.clone(), |song, step| {
        song.at(0.2 + 0.0005 * step as f32, move |guzheng| guzheng.set_tuning(shifted(step as f32 / 400.0)))
    });
    let [plain, changed] = [&note, &gliding].map(|song| song.play(0.3));
    assert_within!(difference_db(&changed.samples, &plain.samples), ..-120.0);
    gliding.assert_pitches(&[70.0]);
}

#[test]
fn a_string_follows_its_key_past_a_neighbour_that_has_not_been_retuned() {
    let white_keys = plain_guzheng().with(|patch| patch.layout = Layout::WhiteKeys);
    let tuned = sysex(&white_keys, 0.0, REAL_TIME, &[SINGLE_NOTES, &[0, 1], &RAISED_D]);
    tuned.clone().on(0.0, 0, 62).assert_pitches(&[63.25]);
    tuned.on(0.0, 0, 64).assert_pitches(&[64.0]);
}

#[test]
fn keys_beyond_the_gyil_s_range_have_their_own_bars_once_they_have_their_own_pitches() {
    let tuned =
        sysex(&plain_gyil(), 0.0, REAL_TIME, &[SINGLE_NOTES, &[0, 2], &[100, 60, 0, 0], &[112, 67, 0, 0]]);
    tuned.on(0.0, 0, 100).on(0.0, 0, 112).assert_pitches(&[60.0, 67.0]);
}
