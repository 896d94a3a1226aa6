//! Loops, markers, tempo and tags on their way from one file to another.

use std::path::Path;

use silkgourd_files::audio::{Depth, Reader, Writer};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tones").join(name)).unwrap()
}

/// A file that has been written.
struct Converted {
    bytes: Vec<u8>,
    left_out: Vec<String>,
}

impl Converted {
    /// Reads `input`, and writes it at `rate` as a file with this `extension`.
    fn new(input: &[u8], extension: &str, rate: u32) -> anyhow::Result<Self> {
        let folder = tempfile::tempdir()?;
        let input_path = folder.path().join("in");
        let output_path = folder.path().join("out").with_extension(extension);
        std::fs::write(&input_path, input)?;
        let mut reader = Reader::open(&input_path)?.at_rate(rate)?;
        let channels = reader.format().channels;
        let mut writer =
            Writer::create_placed(&output_path, rate, channels, Depth::Int24, reader.placement())?;
        writer.write(&reader.read(100_000)?)?;
        let left_out = writer.left_out().to_vec();
        writer.finish()?;
        Ok(Self { bytes: std::fs::read(output_path)?, left_out })
    }

    fn has(&self, part: impl AsRef<[u8]>) -> bool {
        self.bytes.windows(part.as_ref().len()).any(|here| here == part.as_ref())
    }
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &words(&[body.len() as u32]), body, &[0][..body.len() % 2]].concat()
}

/// Returns a sampler's chunk with one forward loop, from its `first` to its `last` frame.
fn sampler(rate: u32, root_key: u32, first: u32, last: u32) -> Vec<u8> {
    let nanoseconds = (1e9 / f64::from(rate)).round() as u32;
    chunk(b"smpl", &words(&[0, 0, nanoseconds, root_key, 0, 0, 0, 1, 0, 0, 0, first, last, 0, 0]))
}

fn cue(frame: u32) -> Vec<u8> {
    chunk(b"cue ", &words(&[1, 1, frame, u32::from_le_bytes(*b"data"), 0, 0, frame]))
}

/// Returns the chunks of a loop in a sample library, at `rate`. The marker lies at 0.05 s.
fn library_chunks(rate: u32) -> [Vec<u8>; 6] {
    let region = chunk(b"ltxt", &words(&[1, rate / 100, 0, 0, 0]));
    let ixml = format!(
        "<BWFXML><SCENE>7</SCENE><FILE_SAMPLE_RATE>{rate}</FILE_SAMPLE_RATE>\
        <SYNC_POINT_LOW>{}</SYNC_POINT_LOW><SYNC_POINT_HIGH>{}</SYNC_POINT_HIGH></BWFXML>",
        (u64::from(rate) * 80_000) as u32,
        (u64::from(rate) * 80_000) >> 32,
    );
    [
        sampler(rate, 62, rate / 100, rate / 10 - 1),
        cue(rate / 20),
        chunk(b"LIST", &[b"adtl".to_vec(), chunk(b"labl", b"\x01\0\0\0Hit\0"), region].concat()),
        chunk(b"acid", &words(&[4, 0, 0, 4, 0x4_0004, 97.5_f32.to_bits()])),
        chunk(b"LIST", &[b"INFO".to_vec(), chunk(b"INAM", b"Loop\0")].concat()),
        chunk(b"iXML", ixml.as_bytes()),
    ]
}

/// Returns a tenth of a second at 48 kHz, with `chunks` after its sound.
fn wav(chunks: &[Vec<u8>]) -> Vec<u8> {
    let format = chunk(b"fmt ", &words(&[0x1_0001, 48_000, 96_000, 0x10_0002]));
    chunk(b"RIFF", &[b"WAVE".to_vec(), format, chunk(b"data", &[0; 9600]), chunks.concat()].concat())
}

/// Returns a tenth of a second at 48 kHz in AIFF, with a loop between two markers, four beats and a name.
fn aiff() -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_be_bytes(), body].concat();
    let chunks = [
        b"AIFF".to_vec(),
        chunk(b"COMM", b"\0\x01\0\0\x12\xc0\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0"),
        chunk(b"SSND", &[0; 8 + 9600]),
        chunk(b"MARK", b"\0\x02\0\x05\0\0\x01\xe0\x02In\0\0\x06\0\0\x12\xc0\x03Out"),
        chunk(b"INST", b"\x3e\0\0\x7f\x01\x7f\0\0\0\x01\0\x05\0\x06\0\0\0\0\0\0"),
        chunk(b"basc", b"\0\0\0\x01\0\0\0\x04\0\0\0\0\0\x04\0\x04"),
        chunk(b"NAME", b"Loop"),
    ];
    chunk(b"FORM", &chunks.concat())
}

#[test]
fn a_wav_keeps_its_loop_markers_tempo_tags_and_ixml_at_any_rate() {
    for rate in [48_000, 44_100, 96_000] {
        let output = Converted::new(&wav(&library_chunks(48_000)), "wav", rate).unwrap();
        for expected in library_chunks(rate) {
            assert!(output.has(&expected), "{} at {rate} Hz", expected.escape_ascii());
        }
        assert_eq!(output.left_out, [""; 0]);
    }
}

#[test]
fn flac_gets_what_tags_can_hold_and_gives_it_back_and_the_rest_is_named() {
    let flac = Converted::new(&wav(&library_chunks(48_000)), "flac", 96_000).unwrap();
    for tag in
        ["LOOPSTART=960", "LOOPLENGTH=8640", "BPM=97.5", "TITLE=Loop", "CHAPTER001=00:00:00.050", "NAME=Hit"]
    {
        assert!(flac.has(tag), "{tag}");
    }
    for lost in ["root key", "lengths", "beats", "iXML"] {
        assert!(flac.left_out.iter().any(|named| named.contains(lost)), "{lost} in {:?}", flac.left_out);
    }
    let again = Converted::new(&flac.bytes, "wav", 48_000).unwrap();
    for expected in [sampler(48_000, 60, 480, 4799), cue(2400), b"Hit".to_vec(), chunk(b"INAM", b"Loop\0")] {
        assert!(again.has(&expected), "{}", expected.escape_ascii());
    }
}

#[test]
fn an_aiff_file_s_loop_markers_beats_and_name_become_wav_s() {
    let output = Converted::new(&aiff(), "wav", 96_000).unwrap();
    let beats = words(&[4, 0x4_0004, 2400_f32.to_bits()]);
    for expected in [sampler(96_000, 62, 960, 9599), beats, b"Out\0".to_vec(), chunk(b"INAM", b"Loop\0")] {
        assert!(output.has(&expected), "{}", expected.escape_ascii());
    }
    assert_eq!(output.left_out, [""; 0]);
}

#[test]
fn the_tags_and_cover_of_each_format_outlast_a_wav_and_a_flac_but_the_old_loudness_does_not() {
    for kind in ["mp3", "m4a", "flac", "ogg", "caf"] {
        let wav = Converted::new(&fixture(&format!("tagged.{kind}")), "wav", 32_000).unwrap();
        assert!(wav.has(chunk(b"INAM", "高山\0".as_bytes())) && wav.has("TPE1"), "{kind}");
        let flac = Converted::new(&wav.bytes, "flac", 32_000).unwrap();
        assert!(flac.has("TITLE=高山") && flac.has("ARTIST=Silk") && !flac.has("REPLAYGAIN"), "{kind}");
        assert_eq!(flac.has(b"\x89PNG"), matches!(kind, "mp3" | "m4a" | "flac"), "{kind}");
        assert_eq!(flac.has("LOOPSTART=1600") && flac.has("LOOPLENGTH=3200"), matches!(kind, "flac" | "ogg"));
        assert_eq!([wav.left_out, flac.left_out].concat(), [""; 0], "{kind}");
    }
}

#[test]
fn the_chapters_and_tags_of_a_video_or_an_mp3_are_kept_and_follow_a_new_rate() {
    for kind in ["mov", "mp3"] {
        let flac = Converted::new(&fixture(&format!("chapters.{kind}")), "flac", 32_000).unwrap();
        for tag in ["TITLE=高山", "CHAPTER002=00:00:00.100", "CHAPTER002NAME=Two"] {
            assert!(flac.has(tag), "{tag} of {kind}");
        }
        assert_eq!(flac.has("LOOPSTART=1600"), kind == "mp3");
    }
}

#[test]
fn an_unknown_or_oversized_chunk_is_named_and_padding_is_not() {
    let chunks =
        [chunk(b"JUNK", &[0; 9]), chunk(b"xyz!", b"?"), chunk(b"iXML", &vec![b' '; 16 << 20]), cue(7)];
    let output = Converted::new(&wav(&chunks), "wav", 48_000).unwrap();
    assert_eq!(output.left_out, ["the \"xyz!\" chunk", "tags and chunks past the limit of 15 MiB"]);
    assert!(output.has(cue(7)));
}

#[test]
fn damaged_metadata_never_costs_the_sound() {
    let wav = wav(&library_chunks(48_000));
    let aiff = aiff();
    let instrument_at = aiff.windows(4).position(|name| name == b"INST").unwrap();
    let mp3 = fixture("tagged.mp3");
    // These are the bytes after the sound, those of AIFF's instrument, and the frames of the ID3 tag.
    for (whole, places) in
        [(&wav, 9644..wav.len()), (&aiff, instrument_at + 8..instrument_at + 28), (&mp3, 10..150)]
    {
        for at in places {
            let damaged = [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
            let output = Converted::new(&damaged, ["wav", "flac"][at % 2], 24_000).unwrap();
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, output.bytes).unwrap();
            let frames = Reader::open(file.path()).unwrap().read(usize::MAX).unwrap()[0].len();
            assert!(frames >= 2400, "byte {at}");
        }
    }
}

#[test]
fn an_apple_layout_becomes_wav_s_mask_or_is_named_as_left_out() {
    let converted = |layout: &[u32]| {
        let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_be_bytes(), body].concat();
        let chunks = [
            b"AIFF".to_vec(),
            chunk(b"COMM", b"\0\x04\0\0\x01\0\0\x10\x40\x0e\xbb\x80\0\0\0\0\0\0"),
            chunk(b"CHAN", &Vec::from_iter(layout.iter().flat_map(|word| word.to_be_bytes()))),
            chunk(b"SSND", &[0; 8 + 2048]),
        ];
        Converted::new(&chunk(b"FORM", &chunks.concat()), "flac", 48_000).unwrap()
    };
    let list = |labels: [u32; 4]| [vec![0, 0, 4], labels.map(|label| [label, 0, 0, 0, 0]).concat()].concat();
    // Left, right, centre and rear centre are given by name, as a mask and as a list.
    for layout in [vec![115 << 16 | 4, 0, 0], vec![1 << 16, 0x107, 0], list([1, 2, 3, 9])] {
        let file = converted(&layout);
        assert!(file.has("CHANNEL_MASK=0x0107") && file.left_out.is_empty(), "{layout:?}");
    }
    // Here the centre comes first.
    for layout in [vec![116 << 16 | 4, 0, 0], list([3, 1, 2, 9])] {
        let file = converted(&layout);
        assert!(!file.has("CHANNEL_MASK") && file.left_out == ["the speaker layout"], "{layout:?}");
    }
}

#[test]
fn a_tag_in_an_unknown_encoding_stays_whole_in_wav_and_is_reported_in_flac() {
    // These bytes are 古筝 in GBK.
    let title = b"\xb9\xc5\xf3\xdd\0";
    let input = wav(&[chunk(b"LIST", &[b"INFO".to_vec(), chunk(b"INAM", title)].concat())]);
    let as_wav = Converted::new(&input, "wav", 48_000).unwrap();
    assert!(as_wav.has(title) && as_wav.left_out.is_empty());
    assert!(Converted::new(&input, "flac", 48_000).unwrap().left_out.concat().contains("not in UTF-8"));
}
