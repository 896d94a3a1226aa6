//! What people expect of any program that turns files into files.

use super::*;

impl WorkFolder {
    fn names(&self, folder: &str) -> Vec<String> {
        let entries = self.0.path().join(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

#[test]
fn settings_in_any_spelling_give_the_same_sound() {
    let folder = WorkFolder::new();
    folder.put_midi("note.mid", b"\0\x90\x3f\x40");
    folder.succeed("play note.mid -o plain.wav --instrument gyil --set bend_range=0 --set buzz=20 --gain -3 --rate 44100");
    folder.succeed("play|note.mid|-o|loose.wav|--instrument|Gyil|--set|Bend Range=0 st|--set|BUZZ = 20%|--gain|-3dB|--rate|44.1kHz");
    assert!(folder.get("plain.wav") == folder.get("loose.wav"));
    assert!(folder.succeed("params|Gyil Gourd").contains("sensitivity"));
    folder.succeed("resynth bars.wav note.mid -o number.wav --key 58");
    folder.succeed("resynth bars.wav note.mid -o name.wav --key Bb3");
    assert!(folder.get("number.wav") == folder.get("name.wav"));
}

#[test]
fn with_no_output_named_nothing_is_replaced_and_a_bad_file_does_not_stop_the_rest() {
    let folder = WorkFolder::new();
    (0..2).for_each(|_| _ = folder.succeed("warmth bars.wav"));
    assert_eq!(folder.names(""), ["bars-warmth-2.wav", "bars-warmth.wav", "bars.wav"]);
    let (succeeded, text) = folder.run("gourd bars.wav lost.wav bars-warmth.wav -o 新 --format flac");
    assert!(
        !succeeded && text.contains("cannot read lost.wav") && text.contains("1 of 3 files failed"),
        "{text}"
    );
    assert_eq!(folder.names("新"), ["bars-gourd.flac", "bars-warmth-gourd.flac"]);
    folder.succeed("gourd bars.wav");
    assert!(folder.get("新/bars-gourd.flac") == folder.get("bars-gourd.wav"));
}

#[test]
fn a_dash_is_standard_input_and_output_and_a_new_rate_is_reported() {
    let folder = WorkFolder::new();
    let output = Command::new(program())
        .args(["warmth", "bars.wav", "-o", "-"])
        .current_dir(&folder.0)
        .output()
        .unwrap();
    let (succeeded, text) = folder.run_on("warmth - -o piped.wav --rate 96k", &output.stdout);
    assert!(succeeded && text.contains("is at 48000 Hz; the output is at 96000 Hz"), "{text}");
    assert_eq!(folder.names(""), ["bars.wav", "piped.wav"]);
    assert_within!(folder.get("piped.wav")[0].len() as f32 / 96_000.0, 1.0..1.2);
}

#[test]
fn completions_name_the_options_and_their_values() {
    let script = WorkFolder::new().succeed("completions Bash");
    assert!(script.contains("--instrument") && script.contains("guzheng gyil"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_no_partial_file() {
    let folder = WorkFolder::new();
    let mut child = Command::new(program())
        .args(["gourd", "-", "-o", "out.wav"])
        .current_dir(&folder.0)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // More than a pipe holds, so that the program has begun; and not all, so that it cannot end.
    let whole = std::fs::read(folder.0.path().join("bars.wav")).unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&whole[..whole.len() - 4]).unwrap();
    assert!(folder.names("")[0].ends_with(".partial"));
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
    );
    assert_eq!((child.wait().unwrap().code(), folder.names("")), (Some(130), vec!["bars.wav".to_owned()]));
}

#[test]
fn a_name_with_no_extension_gets_one_and_replaces_nothing() {
    let folder = WorkFolder::new();
    folder.succeed("warmth bars.wav -o out");
    folder.succeed("warmth bars.wav -o out --format flac");
    assert_eq!(folder.names(""), ["bars.wav", "out.flac", "out.wav"]);
    let (succeeded, text) = folder.run("warmth bars.wav -o out");
    assert!(!succeeded && text.contains("give -o out.wav to replace it"), "{text}");
}

#[test]
#[cfg(unix)]
fn an_output_that_is_a_symbolic_link_is_written_through() {
    let folder = WorkFolder::new();
    std::fs::create_dir(folder.0.path().join("links")).unwrap();
    let link = folder.0.path().join("links/out.wav");
    std::os::unix::fs::symlink("../real.wav", &link).unwrap();
    // The link leads nowhere at first, and then to the first output.
    for gain_db in [0.0, -6.0] {
        folder.succeed(&format!("warmth bars.wav -o links/out.wav --gain {gain_db}"));
        let [output, input] =
            ["real.wav", "bars.wav"].map(|name| Sound::new(folder.get(name).remove(0), RATE));
        assert_within!(output.peak_db() - input.peak_db() - gain_db, -0.01..0.01);
        assert!(link.is_symlink());
    }
}

#[test]
fn keep_length_keeps_a_loop_a_loop_and_what_flac_cannot_hold_is_reported() {
    let folder = WorkFolder::new();
    let mut file = std::fs::read(folder.0.path().join("bars.wav")).unwrap();
    file.extend([b"acid\x18\0\0\0".as_slice(), &[0; 24], b"iXML\x04\0\0\0<a/>"].concat());
    std::fs::write(folder.0.path().join("loop.wav"), &file).unwrap();
    assert!(folder.run_on("warmth - -o piped.wav", &file).1.contains("which a pipe cannot carry over"));
    for effect in ["gourd", "warmth --set tone=-80"] {
        assert!(folder.succeed(&format!("{effect} loop.wav -o long.wav")).contains("--keep-length"));
        assert!(folder.get("long.wav")[0].len() > sample(1.0));
        let text = folder.succeed(&format!("{effect} loop.wav -o kept.flac --keep-length"));
        assert!(text.contains("Not carried over from loop.wav") && text.contains("iXML"), "{text}");
        assert_eq!(folder.get("kept.flac")[0].len(), sample(1.0));
    }
}

#[test]
fn keep_length_leaves_no_click_at_a_loop_s_seam_and_no_echo_of_the_end_under_a_sample_s_attack() {
    let folder = WorkFolder::new();
    let partial = |time: f64, n: f64| 0.2 / n * (std::f64::consts::TAU * 110.0 * n * time + n).sin();
    for seconds in [0.5, 3.0] {
        let pad = Sound::from_fn(seconds, RATE, |time| (1..8).map(|n| partial(time, n.into())).sum());
        folder.put("pad.wav", &[pad.samples]);
        for effect in ["gourd", "warmth --set tone=-60", "warmth --set tone=60"] {
            folder.succeed(&format!("{effect} pad.wav -o kept.wav --keep-length"));
            let kept = folder.get("kept.wav").remove(0);
            let steps = kept[sample(0.25)..].windows(2).map(|pair| (pair[1] - pair[0]).abs());
            let seam = (kept[0] - kept[kept.len() - 1]).abs();
            assert_within!(seam / steps.fold(0.0, f32::max), ..1.2, "{effect}, {seconds} s");
        }
    }
    // The first sample has an attack before its loop, and the second a release after it.
    for start in [1000, 0] {
        let sampler = [0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, start, 2000, 0, 0].map(u32::to_le_bytes).concat();
        let pad = std::fs::read(folder.0.path().join("pad.wav")).unwrap();
        std::fs::write(folder.0.path().join("sample.wav"), [&pad[..], b"smpl\x3c\0\0\0", &sampler].concat())
            .unwrap();
        folder.succeed("warmth sample.wav -o long.wav --set tone=60");
        folder.succeed("warmth sample.wav -o kept.wav --set tone=60 --keep-length");
        assert!(folder.get("kept.wav")[0] == folder.get("long.wav")[0][..sample(3.0)], "from {start}");
    }
}

#[test]
fn a_score_gets_advice_and_skipped_drums_are_reported_on_their_own_channel() {
    let folder = WorkFolder::new();
    for score in ["\u{feff}<?xml version=\"1.0\"?><score-partwise/>", "PK\x03\x04 and so on"] {
        let (succeeded, text) = folder.run_on("play - -o out.wav", score.as_bytes());
        assert!(!succeeded && text.contains("File > Export"), "{text}");
    }
    // Channel 3 selects General MIDI 2's bank of drums.
    folder.put_midi("drums.mid", b"\0\xb2\0\x78\0\x92\x26\x40");
    assert!(folder.succeed("play drums.mid").contains("Skipped 1 drum note on channel 3."));
}

#[test]
fn a_slow_morph_says_so_and_a_damaged_second_input_is_reported() {
    let folder = WorkFolder::new();
    let whole = std::fs::read(folder.0.path().join("bars.wav")).unwrap();
    std::fs::write(folder.0.path().join("half.wav"), &whole[..whole.len() / 2]).unwrap();
    let text = folder.succeed("morph bars.wav half.wav --frame 512 --overlap 128");
    assert!(text.contains("takes 2 times as long") && text.contains("half.wav is cut short"), "{text}");
    folder.put_midi("note.mid", b"\0\x90\x3f\x40");
    assert!(folder.succeed("resynth half.wav note.mid --key 57").contains("half.wav is cut short"));
}
