//! The readers, on files as other programs write them and on damaged ones.

mod smf;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use silkgourd_dsp::warmth::WarmthPatch;
use silkgourd_files::audio::{Block, Depth, Reader, Recording, Writer};
use silkgourd_files::midi::{Message, Song};
use silkgourd_files::preset::{Folder, Preset};
use silkgourd_measure::{Sound, assert_within, difference_db};

use smf::midi;

fn read(bytes: &[u8]) -> anyhow::Result<Block> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    Reader::open(file.path())?.read(100_000)
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// Builds a mono file with the format tag `kind` and `bytes` bytes a sample. An odd-sized chunk comes first.
fn wav(kind: u16, bytes: u16, data: &[u8]) -> Vec<u8> {
    let format = [kind, 1, 48_000, 0, 0, 0, bytes, 8 * bytes].map(u16::to_le_bytes).concat();
    chunk(
        b"RIFF",
        &[b"WAVE".to_vec(), chunk(b"bext", b"odd"), chunk(b"fmt ", &format), chunk(b"data", data)].concat(),
    )
}

#[test]
fn every_width_of_wav_gives_the_same_samples() {
    let mut files = vec![
        wav(1, 1, &[192, 0]),
        wav(3, 4, &[0.5_f32, -1.0].map(f32::to_le_bytes).concat()),
        wav(3, 8, &[0.5_f64, -1.0].map(f64::to_le_bytes).concat()),
    ];
    files.extend((2..=8).map(|bytes| {
        wav(
            1,
            bytes as u16,
            &[1 << 62, i64::MIN].map(|sample| sample.to_le_bytes()[8 - bytes..].to_vec()).concat(),
        )
    }));
    for (index, file) in files.iter().enumerate() {
        assert_eq!(read(file).unwrap(), [[0.5, -1.0]], "file {index}");
    }
}

#[test]
fn rf64_and_unfinished_recordings_are_read_to_their_end() {
    let plain = wav(1, 2, &[0, 64, 0, 128]);
    let chunks = &plain[12..plain.len() - 8];
    let samples = &plain[plain.len() - 4..];
    let sizes = chunk(b"ds64", &[0, 4, 2, 0].map(u64::to_le_bytes).concat()[..28]);
    let rf64 =
        [b"RF64\xff\xff\xff\xffWAVE", &sizes[..], chunks, &[0xff; 4], samples, &chunk(b"LIST", b"more")]
            .concat();
    let unfinished = [b"RIFF\0\0\0\0WAVE", chunks, &[0; 4], samples].concat();
    let cut_short = [&plain[..12], chunks, &[200, 0, 0, 0], samples, &[7]].concat();
    for file in [rf64, unfinished, cut_short] {
        assert_eq!(read(&file).unwrap(), [[0.5, -1.0]]);
    }
}

#[test]
fn an_aiff_file_is_read_up_to_the_chunk_after_its_sound() {
    let common = b"COMM\0\0\0\x12\0\x01\0\0\0\x02\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0".as_slice();
    let file =
        [b"FORM\0\0\0\x3eAIFF", common, b"SSND\0\0\0\x0c\0\0\0\0\0\0\0\0\x40\0\x80\0ANNO\0\0\0\x04note"]
            .concat();
    assert_eq!(read(&file).unwrap(), [[0.5, -1.0]]);
}

#[test]
fn a_floating_point_aiff_file_is_read_with_its_type_in_either_case() {
    for kind in [b"fl32", b"FL32"] {
        let common = b"COMM\0\0\0\x18\0\x01\0\0\0\x02\0\x20\x40\x0e\xbb\x80\0\0\0\0\0\0".as_slice();
        let sound = b"\0\0SSND\0\0\0\x10\0\0\0\0\0\0\0\0\x3f\0\0\0\xbf\x80\0\0";
        assert_eq!(read(&[b"FORM\0\0\0\x3cAIFC", common, kind, sound].concat()).unwrap(), [[0.5, -1.0]]);
    }
}

#[test]
fn what_is_written_reads_back_to_its_depth_and_appears_only_when_finished() {
    let folder = tempfile::tempdir().unwrap();
    let tone = Sound::from_fn(0.1, 48_000.0, |time| 0.9 * (3000.0 * time).sin()).samples;
    let path = folder.path().join("out.wav");
    for (depth, channels, noise) in [
        (Depth::Int16, 1, -94.0..-91.0),
        (Depth::Int24, 3, -150.0..-140.0),
        (Depth::Float32, 2, -400.0..-250.0),
    ] {
        let mut file = Writer::create(&path, 48_000, channels, depth).unwrap();
        file.write(&vec![tone.clone(); channels]).unwrap();
        assert!(!path.exists());
        file.finish().unwrap();
        assert_within!(
            difference_db(&read(&std::fs::read(&path).unwrap()).unwrap()[channels - 1], &tone),
            noise
        );
        std::fs::remove_file(&path).unwrap();
    }
    drop(Writer::create(&path, 48_000, 1, Depth::Int16).unwrap());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_recording_is_trimmed_to_its_onset_and_keeps_its_pitch_at_another_rate() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let late = Sound::from_fn(2.0, 48_000.0, |time| {
        if time < 0.7 { 0.0 } else { 0.5 * (std::f64::consts::TAU * 440.0 * time).sin() }
    });
    std::fs::write(
        &file,
        wav(3, 4, &late.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>()),
    )
    .unwrap();
    let sound = Sound::new(Recording::read(file.path(), 44_100, 0.5).unwrap().mono(), 44_100.0);
    assert_eq!(sound.samples.len(), 22_050);
    assert_within!(sound.span(0.0, 0.002).peak_db(), -7.0..-5.0);
    assert_within!(sound.cents_from(69.0), -0.1..0.1);
}

#[test]
fn midi_times_follow_tempo_changes_smpte_and_the_file_s_type() {
    let times = |bytes: Vec<u8>| {
        let messages = Song::parse(&bytes).unwrap().messages.into_iter();
        messages
            .filter(|(_, message)| matches!(message, Message::Channel(_)))
            .map(|(seconds, _)| (1000.0 * seconds).round() as u32)
            .collect::<Vec<_>>()
    };
    // Two notes lie a beat apart, the second by running status. `slower` sets 60 beats a minute between them.
    let notes = b"\x60\x90\x3c\x40\x60\x3e\x40".as_slice();
    let slower = b"\x60\xff\x51\x03\x0f\x42\x40".as_slice();
    assert_eq!(times(midi(0, [0, 96], &[notes])), [500, 1000]);
    assert_eq!(times(midi(1, [0, 96], &[slower, notes])), [500, 1500]);
    assert_eq!(times(midi(2, [0, 96], &[notes, notes])), [500, 1000, 1500, 2000]);
    assert_eq!(times(midi(1, [-25_i8 as u8, 40], &[slower, notes])), [96, 192]);
    // Running status carries on past a text and a system message.
    let interrupted = b"\x60\x90\x3c\x40\0\xff\x01\x01!\x60\x3e\x40\0\xf0\x01\xf7\x60\x40\x40";
    assert_eq!(times(midi(0, [0, 96], &[interrupted])), [500, 1000, 1500]);
}

#[test]
fn channel_10_is_drums_unless_the_file_sets_up_mpe() {
    let notes = b"\0\x99\x3c\x40\0\x98\x3e\x40".as_slice();
    let zone = b"\0\xb0\x65\0\0\x64\x06\0\x06\x0f".as_slice();
    // This is another registered parameter, whose number only ends as the zone's does.
    let other = b"\0\xb0\x65\x3d\0\x64\x06\0\x06\x0f".as_slice();
    for (tracks, skipped, kept) in
        [(vec![notes], 1, vec![62]), (vec![zone, notes], 0, vec![60, 62]), (vec![other, notes], 1, vec![62])]
    {
        let mut song = Song::parse(&midi(1, [0, 96], &tracks)).unwrap();
        assert_eq!((song.skip_drums(), song.keys().collect()), (skipped, kept));
    }
}

#[test]
fn any_name_is_saved_inside_the_folder_and_comes_back_whole() {
    let home = tempfile::tempdir().unwrap();
    let folder = Folder(home.path().join("presets"));
    let mut patch = WarmthPatch::default();
    patch.tone = -33.3;
    let names = [
        "../../up",
        "/root",
        "a/b",
        "a\\b",
        "CON",
        "高山流水",
        "say \"hi\"\nformat = 9",
        ".",
        "Case",
        "case",
    ];
    for name in names {
        let preset = Preset { name: name.to_owned(), patch };
        assert!(folder.save(&preset, false).unwrap() && !folder.save(&preset, false).unwrap());
        let (_, path) = folder.list::<WarmthPatch>().into_iter().find(|(listed, _)| listed == name).unwrap();
        assert_eq!(Preset::read(&path).unwrap(), preset);
    }
    assert_eq!(
        [home.path(), &folder.0].map(|path| std::fs::read_dir(path).unwrap().count()),
        [1, names.len()]
    );
}

const PRESET: &str =
    "format = 1\nplugin = \"warmth\"\nname = \"Mine\"\n\n[values]\ntone = 25\nmodel = \"Paper\"\n";

#[test]
fn a_preset_that_was_typed_by_hand_is_understood() {
    let typed = "Format = 2\nplugin = Warmth\nname = My own\n[Values]\nTone = 25 % # brighter\nMatch Loudness = no\nmodel = \"PAPER\"\n";
    let Preset { name, patch } = Preset::<WarmthPatch>::parse(typed).unwrap();
    assert_eq!(
        (&*name, patch.tone, patch.match_loudness, format!("{:?}", patch.model)),
        ("My own", 25.0, false, "Paper".into())
    );
}

#[test]
fn a_damaged_preset_names_its_fault() {
    for (from, to, expected) in [
        ("format = 1", "format = 4", "format 4"),
        ("warmth", "gyil", "is for gyil"),
        ("25", "", "line 6"),
        ("25", "nan", "tone cannot be"),
        ("tone", "tune", "no parameter \"tune\""),
        ("Paper", "Card", "it takes Measured, Paper"),
    ] {
        let error = Preset::<WarmthPatch>::parse(&PRESET.replace(from, to)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

/// Generates copies of `whole` with up to three bytes changed. About half of them are also cut short.
fn damaged(whole: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let changes = proptest::collection::vec((0..whole.len(), any::<u8>()), 0..4);
    (changes, 0..2 * whole.len()).prop_map(move |(changes, length)| {
        let mut bytes = whole.clone();
        for (at, byte) in changes {
            bytes[at] = byte;
        }
        bytes.truncate(length);
        bytes
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_damaged_wav_gives_finite_samples_or_an_error(bytes in damaged(wav(3, 4, &[0x3f; 32]))) {
        if let Ok(block) = read(&bytes) {
            prop_assert!(block.iter().all(|channel| channel.len() == block[0].len()));
            prop_assert!(block.iter().flatten().all(|sample| sample.is_finite()));
        }
    }

    #[test]
    fn a_damaged_midi_file_gives_ordered_times_or_an_error(
        bytes in damaged(midi(1, [0, 96], &[
            b"\x60\xff\x51\x03\x0f\x42\x40",
            b"\x60\x90\x3c\x40\x60\x3e\x40",
        ]))
    ) {
        if let Ok(song) = Song::parse(&bytes) {
            prop_assert!(song.messages.is_sorted_by_key(|(seconds, _)| *seconds));
            prop_assert!((0.0..=7200.0).contains(&song.seconds));
        }
    }

    #[test]
    fn a_damaged_preset_gives_values_in_range_or_an_error(bytes in damaged(PRESET.into())) {
        if let Ok(preset) = Preset::<WarmthPatch>::parse(&silkgourd_dsp::text::decode(&bytes)) {
            prop_assert!((-100.0..=100.0).contains(&preset.patch.tone));
        }
    }
}
