//! Audio files as phones, recorders and converters write them, and what is kept of them on the way out.

use std::path::Path;

use silkgourd_files::audio::{Block, Depth, Reader, Writer};
use silkgourd_measure::{Sound, assert_within, difference_db};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tones").join(name)).unwrap()
}

/// Returns a file's samples and sample rate, and asserts that the file is not taken for damaged.
fn read(bytes: &[u8]) -> anyhow::Result<(Block, f32)> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, bytes)?;
    let mut reader = Reader::open(file.path())?;
    let block = reader.read(usize::MAX)?;
    assert!(!reader.is_incomplete());
    Ok((block, reader.format().rate as f32))
}

fn tone(rate: f32) -> Vec<f32> {
    Sound::from_fn(0.25, rate, |time| 0.5 * (std::f64::consts::TAU * 440.0 * time).sin()).samples
}

#[test]
fn each_format_gives_the_tone_on_time_and_at_its_length() {
    let lossless = ["alac.m4a", "alac.caf", "pcm.w64", "piped.aiff", "piped.caf", "big-endian.mov"]
        .map(|name| (name, -80.0));
    let lossy = [
        "aac.m4a",
        "aac-96000.m4a",
        "mu-law.wav",
        "mu-law.caf",
        "a-law.wav",
        "ms-adpcm.wav",
        "ima-adpcm.wav",
        "vorbis.ogg",
        "opus-48000.opus",
        "plain.mp3",
    ];
    // One sample late at 8 kHz would be -9 dB.
    for (name, error_db) in lossless.into_iter().chain(lossy.map(|name| (name, -20.0))) {
        let (block, rate) = read(&fixture(name)).unwrap();
        let tone = tone(rate);
        assert_within!(block[0].len() as f32 / rate, 0.25..0.26, "{name}");
        assert_within!(difference_db(&block[0][..tone.len()], &tone), ..error_db, "{name}");
    }
}

#[test]
fn each_channel_of_a_surround_file_comes_out_alone_and_in_its_place() {
    for name in ["3.ogg", "4.ogg", "5.ogg", "6.ogg", "8.ogg", "7.m4a", "8.m4a", "7.opus"] {
        let (block, rate) = read(&fixture(&format!("channels-{name}"))).unwrap();
        assert_eq!(block.len().to_string(), name[..1]);
        for (samples, index) in block.iter().zip(0..) {
            let hz = f64::from(60 + 15 * index);
            let own = Sound::from_fn(0.25, rate, |time| 0.3 * (std::f64::consts::TAU * hz * time).sin());
            // Another channel's tone would be +3 dB. Vorbis codes the subwoofer's channel coarsely.
            assert_within!(difference_db(samples, &own.samples), ..-10.0, "channel {index} of {name}");
        }
    }
}

#[test]
fn opus_in_caf_is_read() {
    let (mut block, rate) = read(&fixture("opus-48000.caf")).unwrap();
    let sound = Sound::new(block.remove(0), rate).span(0.02, 0.24);
    assert_within!(sound.cents_from(69.0), -2.0..2.0);
    assert_within!(sound.peak_db(), -6.5..-5.5);
}

#[test]
fn a_trimmed_video_gives_only_the_sound_that_it_shows_and_aac_loses_its_padding() {
    let (mut block, rate) = read(&fixture("trimmed.mp4")).unwrap();
    let sound = Sound::new(block.remove(0), rate);
    // A copy cannot cut within the last packet, which lasts 0.128 s here.
    assert_within!(sound.samples.len() as f32 / rate, 1.0..1.128);
    assert_within!(sound.span(0.0, 0.2).cents_from(69.0), -10.0..10.0);

    // Halve the length of the sound's edit, which follows the list's name, version and count.
    let mut shorter = fixture("aac.m4a");
    assert_eq!(read(&shorter).unwrap().0[0].len(), 2000);
    let at = shorter.windows(4).position(|name| name == b"elst").unwrap() + 12;
    shorter[at..at + 4].copy_from_slice(&125_u32.to_be_bytes());
    assert_eq!(read(&shorter).unwrap().0[0].len(), 1000);
}

#[test]
fn a_flac_whose_rate_channels_and_depth_change_midway_is_read_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.flac");
    let encode = |rate: u32, channels: usize, depth: Depth| {
        let mut writer = Writer::create(&path, rate, channels, depth).unwrap();
        writer.write(&vec![tone(rate as f32); channels]).unwrap();
        writer.finish().unwrap();
        std::fs::read(&path).unwrap()
    };
    let first = encode(48_000, 1, Depth::Int16);
    for (rate, channels, depth) in
        [(32_000, 1, Depth::Int16), (48_000, 2, Depth::Int16), (48_000, 1, Depth::Int24)]
    {
        let second = encode(rate, channels, depth);
        // The first frame starts with these two bytes.
        let frames_at = second.windows(2).position(|bytes| bytes == b"\xff\xf8").unwrap();
        let (mut block, own_rate) = read(&[&first, &second[frames_at..]].concat()).unwrap();
        let sound = Sound::new(block.remove(0), own_rate);
        assert_eq!(sound.samples.len(), 24_000, "{rate} Hz, {channels} channels");
        assert_within!(sound.span(0.27, 0.48).cents_from(69.0), -1.0..1.0);
        assert_within!(sound.span(0.27, 0.48).peak_db(), -6.1..-5.9);
    }
}

#[test]
fn an_mp3_with_no_length_header_is_read_to_its_end() {
    let (block, rate) = read(&fixture("loud-start.mp3")).unwrap();
    assert_within!(block[0].len() as f32 / rate, 3.0..3.1);
}

#[test]
fn joined_files_are_all_read_even_where_rate_and_channels_change() {
    // This ID3v2 tag holds 2 KiB of bytes that look like the starts of MP3 packets.
    let picture = [b"ID3\x03\0\0\0\0\x10\0".to_vec(), [0xff, 0xfb, 0x90, 0].repeat(512)].concat();
    for (first, between, second) in [
        ("plain.mp3", &picture[..], "plain.mp3"),
        ("plain.mp3", &[], "stereo-22050.mp3"),
        ("stereo-22050.mp3", &[], "plain.mp3"),
        ("vorbis.ogg", &[], "vorbis-22050.ogg"),
        ("vorbis-22050.ogg", &[], "opus-48000.opus"),
    ] {
        let (mut block, rate) = read(&[&fixture(first), between, &fixture(second)].concat()).unwrap();
        let sound = Sound::new(block.remove(0), rate);
        let is_sounding = |span: &&[f32]| span.iter().any(|sample| sample.abs() > 0.2);
        let hundredths = sound.samples.chunks(rate as usize / 100).filter(is_sounding).count();
        assert_within!(hundredths as f32, 49.0..54.0, "{first} and {second}");
        let end = sound.samples.len() as f32 / rate;
        assert_within!(sound.span(end - 0.24, end).cents_from(69.0), -10.0..10.0, "{second}");
    }
}

fn big_chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

#[test]
fn rifx_and_an_aiff_file_with_in24_an_offset_and_its_header_last_are_read() {
    let samples = [0x40, 0, 0, 0xe0, 0, 0];
    let format = [1_u16, 1, 0, 8000, 0, 24_000, 3, 24].map(u16::to_be_bytes).concat();
    let rifx = big_chunk(
        b"RIFX",
        &[b"WAVE".to_vec(), big_chunk(b"fmt ", &format), big_chunk(b"data", &samples)].concat(),
    );
    let sound = big_chunk(b"SSND", &[&[0, 0, 0, 4, 0, 0, 0, 0, 9, 9, 9, 9][..], &samples].concat());
    let common = big_chunk(b"COMM", b"\0\x01\0\0\0\x02\0\x18\x40\x0b\xfa\0\0\0\0\0\0\0in24\0\0");
    for file in [rifx, big_chunk(b"FORM", &[b"AIFC".to_vec(), sound, common].concat())] {
        assert_eq!(read(&file).unwrap(), (vec![vec![0.5, -0.25]], 8000.0));
    }
}

#[test]
fn what_cannot_be_read_is_named_with_a_way_to_convert_it() {
    for (bytes, name) in
        [(fixture("gsm.wav"), "GSM in a WAV"), (b"wvpk and so on and on".to_vec(), "WavPack")]
    {
        let error = format!("{:#}", read(&bytes).unwrap_err());
        assert!(error.contains(name) && error.contains("ffmpeg -i"), "{error}");
    }
}

#[test]
fn a_damaged_file_of_any_format_gives_finite_samples_or_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for name in [
        "aac.m4a",
        "alac.caf",
        "piped.aiff",
        "pcm.w64",
        "ms-adpcm.wav",
        "ima-adpcm.wav",
        "opus-48000.opus",
        "plain.mp3",
        "vorbis.ogg",
        "tagged.flac",
        "tagged.mp3",
        "trimmed.mp4",
    ] {
        let whole = fixture(name);
        for at in (0..120).chain((120..whole.len()).step_by(41)) {
            std::fs::write(&file, [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat()).unwrap();
            let block =
                Reader::open(file.path()).and_then(|mut reader| reader.read(100_000)).unwrap_or_default();
            assert!(block.iter().flatten().all(|sample| sample.is_finite()), "{name} at {at}");
        }
    }
}

#[test]
fn the_time_stamp_and_the_speakers_are_kept_and_the_stamp_follows_a_new_rate() {
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let hour = 3600_u64;
    let rear_pair = 0x30_u16;
    let format = [0xfffe, 2, 48_000, 0, 0, 0, 4, 16, 22, 16, rear_pair, 0, 1, 0, 0, 0, 0, 0, 0, 0]
        .map(u16::to_le_bytes)
        .concat();
    let broadcast = [&[b'x'; 338][..], &(48_000 * hour).to_le_bytes(), &[0; 256]].concat();
    let chunks =
        [b"WAVE".to_vec(), chunk(b"fmt ", &format), chunk(b"data", &[0; 400]), chunk(b"bext", &broadcast)];
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.wav"), chunk(b"RIFF", &chunks.concat())).unwrap();
    let mut reader = Reader::open(&folder.path().join("in.wav")).unwrap().at_rate(44_100).unwrap();
    let block = reader.read(1000).unwrap();

    let stamp = [&[b'x'; 338][..], &(44_100 * hour).to_le_bytes()].concat();
    for (name, kept) in [
        ("out.wav", [&stamp[..], b"\x16\0\x18\0\x30\0\0\0"]),
        ("out.flac", [b"TIME_REFERENCE=158760000", b"MASK=0x0030"]),
    ] {
        let mut writer =
            Writer::create_placed(&folder.path().join(name), 44_100, 2, Depth::Int24, reader.placement())
                .unwrap();
        writer.write(&block).unwrap();
        writer.finish().unwrap();
        let bytes = std::fs::read(folder.path().join(name)).unwrap();
        assert!(kept.iter().all(|kept| bytes.windows(kept.len()).any(|here| here == *kept)), "{name}");
    }
}

#[test]
fn dither_keeps_a_tone_under_half_a_step_and_leaves_samples_that_fit_alone() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out.wav", "out.flac"] {
        let through = |samples: &[f32]| {
            let mut writer = Writer::create(&folder.path().join(name), 48_000, 1, Depth::Int16).unwrap();
            writer.write(&[samples]).unwrap();
            writer.finish().unwrap();
            read(&std::fs::read(folder.path().join(name)).unwrap()).unwrap().0.remove(0)
        };
        let faint: Vec<f32> = tone(48_000.0).iter().map(|sample| 0.6 * sample / 32_768.0).collect();
        let dithered = through(&faint);
        let [before, after] = [&faint, &dithered]
            .map(|samples| Sound::new(samples.clone(), 48_000.0).spectrum().line(440.0).db);
        assert_within!(after - before, -1.0..1.0, "{name}");
        assert!(through(&dithered) == dithered, "{name}");
    }
}

#[test]
fn a_whole_file_with_a_layout_that_cannot_be_read_is_named_by_its_kind() {
    for (name, kind) in
        [("channels-4.mov", "an MP4 or MOV file whose"), ("discrete.opus", "an Ogg file whose")]
    {
        let error = format!("{:#}", read(&fixture(name)).unwrap_err());
        assert!(error.contains(kind) && error.contains("ffmpeg"), "{error}");
    }
}
