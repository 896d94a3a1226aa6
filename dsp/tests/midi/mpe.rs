//! MPE zones, bends and notes that are named by an id.

use silkgourd_dsp::gyil::Gyil;
use silkgourd_dsp::midi::controller::VOLUME;
use silkgourd_dsp::{Event, Expression, Notes, Playable};
use silkgourd_measure::{assert_within, hz};

use crate::rig::{BEND_RANGE, MPE_ZONE, Song, plain_guzheng, plain_gyil};

fn assert_follows_the_zone<I: Playable>(zone: Song<I>) {
    let bent = zone.clone().on(0.1, 1, 57).on(0.1, 2, 66).wheel(0.2, 1, 3.0 / 48.0);
    bent.assert_pitches(&[60.0, 66.0]);
    bent.clone().wheel(0.3, 0, 1.0).assert_pitches(&[62.0, 68.0]);
    // A member channel stops bending its note at the note-off, so that the next note's bend leaves it alone.
    bent.clone().off(0.3, 1, 57).wheel(0.4, 1, 0.0).assert_pitches(&[60.0, 66.0]);
    zone.registered(1, BEND_RANGE, 5).on(0.1, 4, 57).wheel(0.2, 4, 1.0).assert_pitches(&[62.0]);
    let [full, halved] =
        [127, 64].map(|volume| bent.clone().control(0.0, 0, VOLUME, volume).play(0.5).level_db());
    assert_within!(halved - full, -12.5..-11.5);
}

#[test]
fn members_bend_their_own_notes_and_the_master_moves_all() {
    assert_follows_the_zone(plain_guzheng().registered(0, MPE_ZONE, 15));
    assert_follows_the_zone(plain_gyil().registered(0, MPE_ZONE, 15));
    assert_follows_the_zone(plain_guzheng().with(|patch| patch.mpe = true));
    assert_follows_the_zone(plain_gyil().with(|patch| patch.mpe = true));
}

fn assert_chokes_one_note<I: Playable>(song: Song<I>) {
    let on = |channel, key, id| Event::NoteOn { channel, key, id: Some(id), velocity: 0.7 };
    let pair = song.event(0.0, on(0, 57, 1)).event(0.0, on(1, 66, 2));
    let levels = |song: &Song<I>| {
        let spectrum = song.play(0.9).span(0.6, 0.9).spectrum();
        [57.0, 66.0].map(|pitch| spectrum.line(hz(pitch)).db)
    };
    let [low, high] = levels(&pair);
    for named in [Notes { id: Some(2), ..Notes::default() }, Notes { channel: Some(1), ..Notes::default() }] {
        let [choked_low, choked_high] = levels(&pair.clone().event(0.1, Event::Choke(named)));
        assert_within!(choked_low - low, -1.0..1.0, "{named:?}");
        assert_within!(choked_high - high, ..-40.0, "{named:?}");
    }
    let [_, other_channel] = levels(&pair.event(0.1, Event::Choke(Notes::key(0, 66))));
    assert_within!(other_channel - high, -1.0..1.0);
}

#[test]
fn a_choke_stops_only_the_notes_that_it_names() {
    assert_chokes_one_note(plain_guzheng());
    assert_chokes_one_note(plain_gyil());
}

#[test]
fn a_bar_that_is_bent_down_dies_away_before_it_is_cut() {
    let wide = Song::<Gyil>::new().with(|patch| patch.bend_range = 24);
    let down = Event::Expression { notes: Notes::default(), kind: Expression::Pitch, value: -60.0 };
    let songs = [
        wide.clone().wheel(0.0, 0, -1.0).on(0.0, 0, 84),
        wide.clone().on(0.0, 0, 96).wheel(0.01, 0, -1.0),
        wide.on(0.0, 0, 100).event(0.0, down),
    ];
    for (index, song) in songs.iter().enumerate() {
        let sound = song.play(8.0);
        let end = sound.samples.iter().rposition(|&sample| sample != 0.0).unwrap() as f32 / sound.rate;
        assert_within!(end, ..7.9, "song {index}");
        assert_within!(sound.span(end - 0.02, end).peak_db() - sound.peak_db(), ..-85.0, "song {index}");
    }
}
