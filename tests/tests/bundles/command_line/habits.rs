//! What people expect of any program that turns files into files.

use super::*;

impl Desk {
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
    let desk = Desk::new();
    desk.put_midi("note.mid", b"\0\x90\x3f\x40");
    desk.succeed("play note.mid -o plain.wav --instrument gyil --set bend_range=0 --set buzz=20 --gain -3 --rate 44100");
    desk.succeed("play|note.mid|-o|loose.wav|--instrument|Gyil|--set|Bend Range=0 st|--set|BUZZ = 20%|--gain|-3dB|--rate|44.1kHz");
    assert!(desk.get("plain.wav") == desk.get("loose.wav"));
    assert!(desk.succeed("params|Gyil Gourd").contains("sensitivity"));
    desk.succeed("resynth bars.wav note.mid -o number.wav --key 58");
    desk.succeed("resynth bars.wav note.mid -o name.wav --key Bb3");
    assert!(desk.get("number.wav") == desk.get("name.wav"));
}

#[test]
fn with_no_output_named_nothing_is_replaced_and_a_bad_file_does_not_stop_the_rest() {
    let desk = Desk::new();
    (0..2).for_each(|_| _ = desk.succeed("warmth bars.wav"));
    assert_eq!(desk.names(""), ["bars-warmth-2.wav", "bars-warmth.wav", "bars.wav"]);
    let (succeeded, text) = desk.run("gourd bars.wav lost.wav bars-warmth.wav -o 新 --format flac");
    assert!(
        !succeeded && text.contains("cannot read lost.wav") && text.contains("1 of 3 files failed"),
        "{text}"
    );
    assert_eq!(desk.names("新"), ["bars-gourd.flac", "bars-warmth-gourd.flac"]);
    desk.succeed("gourd bars.wav");
    assert!(desk.get("新/bars-gourd.flac") == desk.get("bars-gourd.wav"));
}

#[test]
fn a_dash_is_standard_input_and_output_and_a_new_rate_is_reported() {
    let desk = Desk::new();
    let output = Command::new(program())
        .args(["warmth", "bars.wav", "-o", "-"])
        .current_dir(&desk.0)
        .output()
        .unwrap();
    let (succeeded, text) = desk.run_on("warmth - -o piped.wav --rate 96k", &output.stdout);
    assert!(succeeded && text.contains("is at 48000 Hz; the output is at 96000 Hz"), "{text}");
    assert_eq!(desk.names(""), ["bars.wav", "piped.wav"]);
    assert_within!(desk.get("piped.wav")[0].len() as f32 / 96_000.0, 1.0..1.2);
}

#[test]
fn completions_name_the_options_and_their_values() {
    let script = Desk::new().succeed("completions Bash");
    assert!(script.contains("--instrument") && script.contains("guzheng gyil"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_no_partial_file() {
    let desk = Desk::new();
    let mut child = Command::new(program())
        .args(["gourd", "-", "-o", "out.wav"])
        .current_dir(&desk.0)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // More than a pipe holds, so that the program has begun; and not all, so that it cannot end.
    let whole = std::fs::read(desk.0.path().join("bars.wav")).unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&whole[..whole.len() - 4]).unwrap();
    assert!(desk.names("")[0].ends_with(".partial"));
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
    );
    assert_eq!((child.wait().unwrap().code(), desk.names("")), (Some(130), vec!["bars.wav".to_owned()]));
}
