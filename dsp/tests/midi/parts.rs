//! Several channels in one instrument sound like the sum of each alone.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;
use silkgourd_dsp::gyil::Gyil;
use silkgourd_dsp::midi::controller::{EXPRESSION, PAN, VOLUME};
use silkgourd_measure::{Sound, assert_within, difference_db};

use crate::rig::{RATE, Song};

/// These are the key switches of the Guzheng's three noises.
const KNOCK: u8 = 21;
const SWEEP: u8 = 22;
const RUB: u8 = 23;

/// Humanize is off, or a pluck would depend on how many came before it.
fn guzheng_in_a_hall() -> Song<Guzheng> {
    Song::<Guzheng>::new().with(|patch| {
        patch.humanize = 0.0;
        patch.room = 60.0;
    })
}

/// Adds a part with these values of the volume and pan controllers, whose chord starts at `time`.
fn part<I: Playable>(song: &Song<I>, channel: u8, [volume, pan]: [u8; 2], time: f32, keys: &[u8]) -> Song<I> {
    let song = song.clone().control(0.0, channel, VOLUME, volume).control(0.0, channel, PAN, pan);
    keys.iter().fold(song, |song, &key| song.on(time, channel, key))
}

fn assert_parts_add_up<I: Playable>(song: Song<I>) {
    let faders =
        [([127, 0], [127, 127]), ([40, 64], [127, 64]), ([127, 20], [40, 100]), ([0, 0], [100, 127])];
    for (first_faders, second_faders) in faders {
        let first = part(&song, 0, first_faders, 0.1, &[59]);
        let second = part(&song, 1, second_faders, 0.4, &[50, 57, 66]);
        let together = first.clone().and(&second).stereo(1.2);
        for ((together, first), second) in together.iter().zip(first.stereo(1.2)).zip(second.stereo(1.2)) {
            let sum =
                Sound::new(first.samples.iter().zip(second.samples).map(|(a, b)| a + b).collect(), RATE);
            for (start, end) in [(0.1, 0.4), (0.4, 0.42), (0.42, 0.7), (0.7, 1.2)] {
                let [together, sum] =
                    [together, &sum].map(|sound| sound.span(start, end).level_db().max(-90.0));
                assert_within!(
                    together - sum,
                    -1.0..1.0,
                    "{first_faders:?} and {second_faders:?} at {start} s"
                );
            }
        }
    }
}

#[test]
fn two_parts_are_as_loud_on_each_side_as_their_sum() {
    assert_parts_add_up(guzheng_in_a_hall());
    assert_parts_add_up(Song::<Gyil>::new());
}

fn assert_fades_to_silence<I: Playable>(song: Song<I>) {
    let duet = part(&song, 0, [127, 30], 0.0, &[50]).and(&part(&song, 1, [90, 100], 0.1, &[69]));
    for fader in [VOLUME, EXPRESSION] {
        let sound = duet.clone().control(0.3, 0, fader, 0).control(0.3, 1, fader, 0).play(0.8);
        assert_within!(sound.span(0.45, 0.8).level_db() - sound.span(0.1, 0.3).level_db(), ..-90.0);
    }
}

#[test]
fn fading_every_part_out_takes_the_hall_and_the_halo_too() {
    assert_fades_to_silence(guzheng_in_a_hall());
    assert_fades_to_silence(Song::<Gyil>::new());
}

fn assert_swells_in<I: Playable>(song: Song<I>) {
    let note = song.on(0.0, 0, 50);
    let swelled = note.clone().control(0.0, 0, EXPRESSION, 0).control(0.5, 0, EXPRESSION, 127);
    let [swelled, plain] = [swelled, note].map(|song| song.play(1.2).span(0.8, 1.2).level_db());
    assert_within!(swelled - plain, -4.0..1.0);
}

#[test]
fn a_note_that_starts_in_silence_can_swell_in() {
    assert_swells_in(Song::<Guzheng>::new());
    assert_swells_in(Song::<Gyil>::new());
}

fn assert_volume_keeps_the_tone<I: Playable>(song: Song<I>) {
    let [full, quiet] = [127, 32].map(|volume| part(&song, 0, [volume, 64], 0.1, &[50, 57, 66]).play(1.0));
    for low in [125.0, 500.0, 2000.0, 8000.0] {
        let [full, quiet] = [&full, &quiet].map(|sound| sound.band(low, 2.0 * low).level_db());
        assert_within!(quiet - full, -25.0..-23.0, "from {low} Hz");
    }
}

#[test]
fn a_low_volume_keeps_the_tone_and_the_buzz() {
    assert_volume_keeps_the_tone(Song::<Guzheng>::new().with(|patch| patch.buzz = 70.0));
    assert_volume_keeps_the_tone(Song::<Gyil>::new());
}

#[test]
fn a_knock_a_sweep_and_a_rub_follow_their_own_channel_s_faders() {
    let dry = Song::<Guzheng>::new().with(|patch| patch.room = 0.0);
    for switch in [KNOCK, SWEEP, RUB] {
        let beside_a_faint_note =
            |faders| part(&dry, 1, faders, 0.1, &[switch]).midi(0.0, [0x90, 86, 1]).stereo(0.8);
        let [full, quiet] = [[127, 64], [64, 64]].map(|faders| beside_a_faint_note(faders)[0].level_db());
        assert_within!(quiet - full, -13.0..-10.0, "key {switch}");
    }
    let [left, right] = part(&dry, 1, [127, 127], 0.1, &[KNOCK]).stereo(0.5).map(|side| side.level_db());
    assert_within!(right - left, 6.0..);
}

#[test]
fn a_channel_that_plays_nothing_changes_nothing() {
    let alone = part(&guzheng_in_a_hall(), 0, [90, 40], 0.1, &[62]);
    let beside = alone.clone().control(0.2, 5, VOLUME, 0).control(0.3, 6, PAN, 0);
    assert_within!(difference_db(&beside.play(0.6).samples, &alone.play(0.6).samples), ..-120.0);
}

#[test]
fn a_quiet_or_panned_part_does_not_click_on_strings_that_ring_in_sympathy() {
    let first = guzheng_in_a_hall().control(0.0, 0, PAN, 0).midi(0.1, [0x90, 59, 25]);
    for faders in [[0, 64], [20, 64], [127, 127]] {
        let second = part(&guzheng_in_a_hall(), 1, faders, 0.4, &[50, 57, 62, 66]);
        let left_peak = |song: &Song<Guzheng>| song.stereo(0.41)[0].span(0.4, 0.41).peak_db();
        let louder_alone = left_peak(&first).max(left_peak(&second));
        // Two peaks that coincide are 6 dB higher than one.
        assert_within!(left_peak(&first.clone().and(&second)) - louder_alone, ..6.0, "{faders:?}");
    }
}

#[test]
fn a_part_that_has_been_faded_out_stays_away_when_another_enters() {
    let faded = part(&guzheng_in_a_hall(), 0, [127, 64], 0.0, &[50, 57, 62, 66]).control(0.3, 0, VOLUME, 0);
    let faint = guzheng_in_a_hall().midi(0.6, [0x91, 81, 20]);
    let [together, alone] = [&faded.and(&faint), &faint].map(|song| song.play(0.9).span(0.6, 0.9).level_db());
    assert_within!(together - alone, -1.0..1.0);
}

#[test]
fn a_part_leaves_another_s_released_note_ringing() {
    let ringing = guzheng_in_a_hall().on(0.0, 0, 50).off(0.1, 0, 50);
    let muted = part(&guzheng_in_a_hall(), 1, [0, 64], 0.3, &[50]);
    let [together, alone] =
        [&muted.and(&ringing), &ringing].map(|song| song.play(1.5).span(1.0, 1.5).level_db());
    assert_within!(together - alone, -1.0..1.0);
}
