//! The built `silkgourd`, run as a user runs it.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use silkgourd_files::audio::{Depth, Reader, Writer};
use silkgourd_files::midi::{Message as Midi, Song};
use silkgourd_host::material::bars;
use silkgourd_host::{Cue, Message};
use silkgourd_measure::{Sound, assert_within, difference_db, hz};

mod habits;
mod songs;

use crate::{RATE, activate, sample, source};

/// It stands beside the folder of this test.
fn program() -> PathBuf {
    std::env::current_exe()
        .unwrap()
        .parent()
        .unwrap()
        .with_file_name("silkgourd")
        .with_extension(std::env::consts::EXE_EXTENSION)
}

/// A folder to work in.
struct WorkFolder(tempfile::TempDir);

impl WorkFolder {
    fn new() -> Self {
        let folder = Self(tempfile::Builder::new().prefix("古筝 and gourds").tempdir().unwrap());
        folder.put("bars.wav", &[bars(&[(0.0, 57), (0.3, 64)], sample(1.0), RATE)]);
        folder
    }

    fn put(&self, name: &str, channels: &[Vec<f32>]) {
        let mut file =
            Writer::create(&self.0.path().join(name), RATE as u32, channels.len(), Depth::Float32).unwrap();
        file.write(channels).unwrap();
        file.finish().unwrap();
    }

    /// A type 0 file of these events, at 96 ticks a beat.
    fn put_midi(&self, name: &str, events: &[u8]) {
        let header =
            [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk".as_slice(), &(events.len() as u32 + 4).to_be_bytes()]
                .concat();
        std::fs::write(self.0.path().join(name), [&header, events, b"\0\xff\x2f\0"].concat()).unwrap();
    }

    fn get(&self, name: &str) -> Vec<Vec<f32>> {
        Reader::open(&self.0.path().join(name)).unwrap().read(usize::MAX).unwrap()
    }

    /// Whether it succeeded, and all that it printed. Arguments are split at `|`, or if there is none at
    /// spaces.
    fn run(&self, arguments: &str) -> (bool, String) {
        self.run_on(arguments, &[])
    }

    /// The same with `input` piped in.
    fn run_on(&self, arguments: &str, input: &[u8]) -> (bool, String) {
        let program = program();
        let arguments = arguments.split(if arguments.contains('|') { '|' } else { ' ' });
        let mut child = Command::new(program)
            .args(arguments)
            .current_dir(&self.0)
            .env("XDG_DATA_HOME", self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    #[track_caller]
    fn succeed(&self, arguments: &str) -> String {
        let (succeeded, text) = self.run(arguments);
        assert!(succeeded, "{text}");
        text
    }
}

#[test]
fn play_gives_the_plugin_s_samples() {
    let folder = WorkFolder::new();
    let study = source("assets/study.mid");
    let messages = Song::read(&study).unwrap().messages.into_iter();
    let Some((_, Midi::Tempo(tempo))) = messages.clone().next() else {
        panic!("the study starts with its tempo")
    };
    let cue = |(seconds, message): (f64, Midi)| {
        if let Midi::Channel(bytes) = message {
            Some(((seconds * 48_000.0).round() as usize, Message::Midi(bytes)))
        } else {
            None
        }
    };
    let cues: Vec<Cue> = messages.filter_map(cue).collect();
    for (instrument, name) in [("guzheng", "Guzheng"), ("gyil", "Gyil")] {
        folder.succeed(&format!("play|{}|-o|out.wav|--bits|32|--instrument|{instrument}", study.display()));
        let ours = folder.get("out.wav");
        let mut plugin = activate(name);
        plugin.is_playing = true;
        plugin.beat = Some(0.0);
        plugin.time.tempo = tempo.into();
        let plugin_s = plugin.play(&cues, sample(25.0)).unwrap();
        assert!(ours.iter().zip(&plugin_s).all(|(ours, plugin_s)| ours.starts_with(plugin_s)), "{name}");
        assert_within!(
            silkgourd_measure::level_db(&ours[0][ours[0].len() - 4800..]),
            ..-100.0,
            "the end of {name}'s tail"
        );
    }
}

#[test]
fn the_effects_give_the_plugin_s_samples_on_any_number_of_channels() {
    let folder = WorkFolder::new();
    let input = folder.get("bars.wav").remove(0);
    for (command, name, id, parameter) in
        [("gourd", "Gyil Gourd", "buzz", "Buzz"), ("warmth", "Warmth", "tone", "Tone")]
    {
        let mut plugin = activate(name);
        let cues = [(0, plugin.setting(parameter, "75").unwrap())];
        let [expected, _] = plugin.run(&cues, &input).unwrap();
        for channels in [2, 5] {
            folder.put("in.wav", &vec![input.clone(); channels]);
            // From a pipe, where it has heard no more of the sound than the plugin has.
            let piped = std::fs::read(folder.0.path().join("in.wav")).unwrap();
            assert!(folder.run_on(&format!("{command} - -o out.wav --bits 32 --set {id}=75%"), &piped).0);
            let output = folder.get("out.wav");
            assert!(
                output.len() == channels && output.iter().all(|channel| channel.starts_with(&expected)),
                "{name} on {channels}"
            );
        }
    }
}

#[test]
fn presets_scales_and_rates_reach_the_sound() {
    let folder = WorkFolder::new();
    folder.put_midi("note.mid", b"\0\x90\x3f\x40");
    std::fs::write(folder.0.path().join("tones.scl"), "whole tones\r\n1\r\n200.0\r\n").unwrap();
    folder.succeed("play|note.mid|-o|out.wav|--scl|tones.scl|--preset|bass zheng|--rate|22050|--bits|16");
    assert_within!(
        Sound::new(folder.get("out.wav").remove(0), 22_050.0).span(0.3, 1.3).cents_from(54.0),
        -6.0..6.0
    );
    folder.succeed("play note.mid -o out.wav --scl tones.scl --instrument gyil");
    assert_within!(
        Sound::new(folder.get("out.wav").remove(0), RATE).span(0.05, 0.4).cents_from(66.0),
        -3.0..3.0
    );
    folder.succeed("warmth bars.wav -o out.wav --rate 96000");
    let resampled = folder.get("out.wav").remove(0);
    let original = folder.get("bars.wav").remove(0);
    assert_eq!(resampled.len(), 2 * original.len());
    assert_within!(difference_db(&resampled.into_iter().step_by(2).collect::<Vec<_>>(), &original), ..-50.0);
}

#[test]
fn drums_key_switches_and_clipping_are_reported_and_a_held_tremolo_ends() {
    let folder = WorkFolder::new();
    folder.put_midi(
        "song.mid",
        b"\0\x99\x24\x64\0\x26\x64\0\x90\x1a\x64\0\x3e\x7f\0\x45\x7f\0\x32\x7f\x60\xb0\x01\0",
    );
    let text = folder.succeed("play song.mid -o out.wav --set gain=12 --set decay=25 --set key_switches=on");
    for notice in ["Skipped 2 drum notes", "Took 1 note on keys 21 to 35", "were clipped"] {
        assert!(text.contains(notice), "{text}");
    }
}

#[test]
fn a_bass_note_on_a_key_switch_is_played_unless_the_switches_are_asked_for() {
    let folder = WorkFolder::new();
    folder.put_midi("song.mid", b"\0\x90\x1a\x64\0\x26\x01\x81\x40\x1a\0\0\x26\0");
    let [played, switched] =
        [("", "Played 1 note"), (" --set key_switches=on", "Took 1 note")].map(|(flag, notice)| {
            let text = folder.succeed(&format!("play song.mid -o out.wav --set decay=25{flag}"));
            assert!(text.contains(notice), "{text}");
            Sound::new(folder.get("out.wav").remove(0), RATE).span(0.0, 1.0).level_db()
        });
    assert_within!(played - switched, 25.0..);
}

#[test]
fn the_gain_that_is_advised_brings_the_peak_to_full_scale() {
    let folder = WorkFolder::new();
    folder.put("loud.wav", &[vec![0.0, 2.0, -1.5]]);
    assert!(folder.succeed("warmth loud.wav -o out.wav --gain 3").contains("--gain -6.1 "));
    assert!(!folder.succeed("warmth loud.wav -o out.wav --gain -6.1").contains("clipped"));
    assert_within!(Sound::new(folder.get("out.wav").remove(0), RATE).peak_db(), -0.1..0.0);
}

#[test]
fn a_recording_that_is_cut_short_is_reported() {
    let folder = WorkFolder::new();
    let whole = std::fs::read(folder.0.path().join("bars.wav")).unwrap();
    std::fs::write(folder.0.path().join("half.wav"), &whole[..whole.len() / 2]).unwrap();
    assert!(folder.succeed("warmth half.wav -o out.wav --rate 44100").contains("half.wav is cut short"));
    assert!(!folder.succeed("warmth bars.wav -o out.wav").contains("cut short"));
}

#[test]
fn a_note_whose_overtone_outweighs_it_is_resynthesised_in_tune_once_its_key_is_given() {
    let folder = WorkFolder::new();
    let bar = Sound::from_fn(1.0, RATE, |time| 0.05 * (822.0 * time).sin() + 0.4 * (8220.0 * time).sin());
    folder.put("bar.wav", &[bar.samples]);
    folder.put_midi("note.mid", b"\0\x90\x37\x64");
    folder.succeed("resynth bar.wav note.mid -o out.wav --key 48");
    let spectrum = Sound::new(folder.get("out.wav").remove(0), RATE).span(0.1, 0.9).spectrum();
    assert_within!(spectrum.line(10.0 * hz(55.0)).db - spectrum.line(hz(55.0)).db, 16.0..20.0);
}

#[test]
fn a_mistake_is_named_and_leaves_every_file_as_it_was() {
    let folder = WorkFolder::new();
    folder.put_midi("note.mid", b"\0\x90\x3f\x40");
    folder.put_midi("endless.mid", b"\xff\xff\xff\x7f\x90\x3f\x40");
    folder.put("quiet.wav", &[vec![0.0; 4800]]);
    let files = || {
        std::fs::read_dir(&folder.0)
            .unwrap()
            .map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
            .collect::<Vec<_>>()
    };
    let before = files();
    for (arguments, expected) in [
        ("play note.mid -o quiet.wav --set tensoin=80", "did you mean \"tension\""),
        ("play note.mid note.mid -o quiet.wav", "several inputs need a folder"),
        ("play note.mid -o out.flac --bits 32", "FLAC holds 16 or 24 bits"),
        ("play note.mid -o quiet.wav --gain NaN", "--gain takes"),
        ("play note.mid -o quiet.wav --set tension=800", "it takes 50 to 200 %"),
        ("play note.mid -o quiet.wav --preset Tempel", "did you mean \"Temple Hall\""),
        ("play bars.wav -o quiet.wav", "not a valid MIDI file"),
        ("play endless.mid -o quiet.wav", "limit of 2 hours"),
        ("play note.mid -o out.wav --body quiet.wav", "quiet.wav is silent"),
        ("play note.mid -o out.wav --scl bars.wav", "of the scale file"),
        ("gourd note.mid -o quiet.wav", "it is a MIDI file"),
        ("gourd bars.wav -o ./bars.wav", "is one of the inputs"),
        ("gourd bars.wav -o out.mp3", "should end in .wav"),
        ("gourd bars.wav -o nowhere/out.wav", "there is no folder nowhere"),
        ("morph bars.wav bars.wav -o out.wav --frame 100", "--frame takes a power of two"),
    ] {
        let (succeeded, text) = folder.run(arguments);
        assert!(!succeeded && text.contains(expected), "{arguments}: {text}");
    }
    assert!(files() == before);
}

#[test]
fn resynthesising_a_pluck_keeps_its_first_ten_partials_within_2_db_and_plays_any_pitch() {
    let folder = WorkFolder::new();
    for key in [45, 62] {
        folder.put_midi("note.mid", &[0, 0x90, key, 100]);
        folder.succeed(
            "play note.mid -o pluck.wav --bits 32 --set decay=60 --set pluck_point=9 --set sympathy=0",
        );
        folder.succeed("resynth pluck.wav note.mid -o out.wav --bits 32");
        let pluck = Sound::mono(&folder.get("pluck.wav").try_into().unwrap(), RATE);
        let sounds = [pluck, Sound::new(folder.get("out.wav").remove(0), RATE)];
        for number in 1..=10 {
            let partial = number as f32 * hz(key.into());
            let level = |sound: &Sound| {
                let spectrum = sound.span(0.03, 0.43).spectrum();
                sound.span(0.03, 0.43).level_db()
                    + spectrum.share_db(|hz| (hz / partial - 1.003).abs() < 0.2 / number as f32)
            };
            assert_within!(level(&sounds[1]) - level(&sounds[0]), -2.0..2.0, "key {key}, partial {number}");
        }
    }
    for key in [17, 110] {
        folder.put_midi("far.mid", &[0, 0x90, key, 100]);
        folder.succeed("resynth pluck.wav far.mid -o out.wav");
        assert_within!(
            Sound::new(folder.get("out.wav").remove(0), RATE).span(0.0, 2.0).cents_from(key.into()),
            -5.0..5.0
        );
    }
}

#[test]
fn a_morph_has_one_sound_s_frequencies_and_the_other_s_envelope_and_with_itself_changes_nothing() {
    let folder = WorkFolder::new();
    let bars = folder.get("bars.wav").remove(0);
    for options in ["", " --frame 8192 --overlap 2 --region 7"] {
        folder.succeed(&format!("morph bars.wav bars.wav -o out.wav --bits 32{options}"));
        assert_within!(difference_db(&folder.get("out.wav")[0], &bars), ..-100.0, "{options}");
    }
    folder.put(
        "drone.wav",
        &[Sound::from_fn(1.0, RATE, |time| 0.2 * (std::f64::consts::TAU * 440.0 * time).sin()).samples],
    );
    folder.succeed("morph drone.wav bars.wav -o out.wav --frame 1024 --region 32");
    let [hybrid, bars] = [folder.get("out.wav").remove(0), bars].map(|samples| Sound::new(samples, RATE));
    assert_within!(hybrid.span(0.4, 0.9).cents_from(69.0), -3.0..3.0);
    let fall = |sound: &Sound| sound.span(0.35, 0.45).level_db() - sound.span(0.85, 0.95).level_db();
    assert_within!(fall(&hybrid) - fall(&bars), -3.0..3.0);
}

#[test]
fn the_manual_s_parameter_tables_are_current() {
    let folder = WorkFolder::new();
    let manual = std::fs::read_to_string(source("docs/parameters.md")).unwrap().replace('\r', "");
    for plugin in ["guzheng", "gyil", "gourd", "warmth"] {
        assert!(
            manual.contains(&folder.succeed(&format!("params {plugin} --markdown"))),
            "run `cargo xtask manual`"
        );
    }
    assert!(folder.succeed("presets warmth").starts_with("Neutral\n"));
}

#[test]
fn warmth_is_right_from_a_file_s_first_sample_and_learns_a_pipe_as_it_goes() {
    let folder = WorkFolder::new();
    folder.put("loop.wav", &[bars(&[(0.0, 48), (0.5, 55)], sample(1.0), RATE).repeat(12)]);
    folder.succeed("warmth loop.wav -o file.wav --set tone=-100");
    let piped = std::fs::read(folder.0.path().join("loop.wav")).unwrap();
    assert!(folder.run_on("warmth - -o pipe.wav --set tone=-100", &piped).0);
    let [file, pipe] = ["file.wav", "pipe.wav"].map(|name| {
        let treble = Sound::new(folder.get(name).remove(0), RATE).band(1000.0, 4000.0);
        [0.01, 11.01].map(|at| treble.span(at, at + 0.03).level_db())
    });
    assert_within!(file[0] - file[1], -0.5..0.5);
    assert_within!(pipe[1] - file[1], -0.5..0.5);
    assert_within!((pipe[0] - pipe[1]).abs(), 3.0..);
}
