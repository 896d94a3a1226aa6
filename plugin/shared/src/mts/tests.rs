//! Both instruments under a stand-in for a master's library.

use std::cell::Cell;
use std::ffi::c_char;

use silkgourd_dsp::Event;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::gyil::Gyil;
use silkgourd_measure::{Sound, assert_within, hz};

use super::library::ByChannel;
use super::*;
use crate::{Extras, Fields};

const RATE: f32 = 48_000.0;
/// The master puts every key at this pitch, but on the channel that it tunes apart.
const MASTER_PITCH: f32 = 69.0;
const OWN_CHANNEL: u8 = 2;
const OWN_PITCH: f32 = 57.0;
/// It leaves this key out on this channel alone.
const KEY: u8 = 62;
const FILTERED_CHANNEL: u8 = 1;

thread_local! {
    static CLIENTS: Cell<i32> = const { Cell::new(0) };
    static HAS_MASTER: Cell<bool> = const { Cell::new(true) };
}

extern "C" fn count<const CHANGE: i32>() {
    CLIENTS.set(CLIENTS.get() + CHANGE);
}

extern "C" fn has_master() -> bool {
    HAS_MASTER.get()
}

/// As in the real library, a channel that does not exist stands for any.
extern "C" fn should_filter_note(key: c_char, channel: c_char) -> bool {
    key as u8 == KEY && (channel as u8 == FILTERED_CHANNEL || channel as u8 >= CHANNELS)
}

/// A channel that the master tunes apart has its own filter, which leaves out the next key.
extern "C" fn should_filter_own_note(key: c_char, _channel: c_char) -> bool {
    key as u8 == KEY + 1
}

extern "C" fn frequencies() -> *const f64 {
    static TABLE: [f64; 128] = [440.0; 128];
    TABLE.as_ptr()
}

extern "C" fn is_in_use(channel: c_char) -> bool {
    channel as u8 == OWN_CHANNEL
}

extern "C" fn own_frequencies(_channel: c_char) -> *const f64 {
    static TABLE: [f64; 128] = [220.0; 128];
    TABLE.as_ptr()
}

static FAKE: Library = Library {
    register: count::<1>,
    deregister: count::<-1>,
    has_master,
    should_filter_note,
    frequencies,
    by_channel: Some(ByChannel {
        is_in_use,
        should_filter_note: should_filter_own_note,
        frequencies: own_frequencies,
    }),
};

fn follows_the_master<I: Playable>() {
    let mut tuner = Tuner::new(Some(&FAKE));
    let mut instrument = I::prepare(RATE);
    let files = ScalaFiles::default();
    files.load(&Fields::from([("scl".to_owned(), "whole tones\n1\n200.0\n".to_owned())]));
    let scala_pitch = 64.0;
    tuner.tune_new(&mut instrument, &files);
    let mut play = |channel: u8, key: u8, follows_master: bool| {
        instrument.reset();
        tuner.keep_in_tune(&mut instrument, &files, follows_master, &Meters::default());
        instrument.handle(Event::NoteOn { channel, key, id: None, velocity: 0.6 });
        let mut sides = [(); 2].map(|()| vec![0.0; 24_000]);
        let [left, right] = &mut sides;
        instrument.process(left, right);
        Sound::mono(&sides, RATE)
    };
    let assert_pitch = |sound: Sound, pitch: f32| {
        assert_within!(sound.cents_from(pitch), -8.0..8.0, "{pitch}");
        assert_within!(sound.spectrum().line(hz(pitch)).db - sound.level_db(), -25.0.., "{pitch}");
    };
    assert_pitch(play(0, KEY, true), MASTER_PITCH);
    assert_pitch(play(OWN_CHANNEL, KEY, true), OWN_PITCH);
    assert_within!(play(FILTERED_CHANNEL, KEY, true).peak_db(), ..-200.0);
    assert_within!(play(OWN_CHANNEL, KEY + 1, true).peak_db(), ..-200.0);
    for channel in [0, OWN_CHANNEL, FILTERED_CHANNEL] {
        assert_pitch(play(channel, KEY, false), scala_pitch);
    }
    assert_pitch(play(OWN_CHANNEL, KEY, true), OWN_PITCH);
    HAS_MASTER.set(false);
    assert_pitch(play(OWN_CHANNEL, KEY, true), scala_pitch);
    assert_eq!(CLIENTS.get(), 1);
    drop(tuner);
    assert_eq!(CLIENTS.get(), 0);
}

#[test]
fn the_guzheng_takes_each_note_s_own_channel_from_the_master_unless_it_is_switched_off() {
    follows_the_master::<Guzheng>();
}

#[test]
fn the_gyil_takes_each_note_s_own_channel_from_the_master_unless_it_is_switched_off() {
    follows_the_master::<Gyil>();
}
