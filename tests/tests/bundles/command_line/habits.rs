//! What people expect of any program that turns files into files.

use super::*;

impl SharedJournal {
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
    let shared_journal = SharedJournal::new();
    shared_journal.put_midi("note.mid", b"\0\x90\x3f\x40");
    shared_journal.succeed("play note.mid -o plain.wav --instrument gyil --set bend_range=0 --set buzz=20 --gain -3 --rate 44100");
    shared_journal.succeed("play|note.mid|-o|loose.wav|--instrument|Gyil|--set|Bend Range=0 st|--set|BUZZ = 20%|--gain|-3dB|--rate|44.1kHz");
    assert!(shared_journal.get("plain.wav") == shared_journal.get("loose.wav"));
    assert!(shared_journal.succeed("params|Gyil Gourd").contains("sensitivity"));
    shared_journal.succeed("resynth bars.wav note.mid -o number.wav --key 58");
    shared_journal.succeed("resynth bars.wav note.mid -o name.wav --key Bb3");
    assert!(shared_journal.get("number.wav") == shared_journal.get("name.wav"));
}

#[test]
fn with_no_output_named_nothing_is_replaced_and_a_bad_file_does_not_stop_the_rest() {
    let shared_journal = SharedJournal::new();
    (0..2).for_each(|_| _ = shared_journal.succeed("warmth bars.wav"));
    assert_eq!(shared_journal.names(""), ["bars-warmth-2.wav", "bars-warmth.wav", "bars.wav"]);
    let (succeeded, text) = shared_journal.run("gourd bars.wav lost.wav bars-warmth.wav -o 新 --format flac");
    assert!(
        !succeeded && text.contains("cannot read lost.wav") && text.contains("1 of 3 files failed"),
        "{text}"
    );
    assert_eq!(shared_journal.names("新"), ["bars-gourd.flac", "bars-warmth-gourd.flac"]);
    shared_journal.succeed("gourd bars.wav");
    assert!(shared_journal.get("新/bars-gourd.flac") == shared_journal.get("bars-gourd.wav"));
}

#[test]
fn a_dash_is_standard_input_and_output_and_a_new_rate_is_reported() {
    let shared_journal = SharedJournal::new();
    let output = Command::new(program())
        .args(["warmth", "bars.wav", "-o", "-"])
        .current_dir(&shared_journal.0)
        .output()
        .unwrap();
    let (succeeded, text) = shared_journal.run_on("warmth - -o piped.wav --rate 96k", &output.stdout);
    assert!(succeeded && text.contains("is at 48000 Hz; the output is at 96000 Hz"), "{text}");
    assert_eq!(shared_journal.names(""), ["bars.wav", "piped.wav"]);
    assert_within!(shared_journal.get("piped.wav")[0].len() as f32 / 96_000.0, 1.0..1.2);
}

#[test]
fn completions_name_the_options_and_their_values() {
    let script = SharedJournal::new().succeed("completions Bash");
    assert!(script.contains("--instrument") && script.contains("guzheng gyil"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_no_partial_file() {
    let shared_journal = SharedJournal::new();
    let mut child = Command::new(program())
        .args(["gourd", "-", "-o", "out.wav"])
        .current_dir(&shared_journal.0)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    // More than a pipe holds, so that the program has begun; and not all, so that it cannot end.
    let whole = std::fs::read(shared_journal.0.path().join("bars.wav")).unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&whole[..whole.len() - 4]).unwrap();
    assert!(shared_journal.names("")[0].ends_with(".partial"));
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
    );
    assert_eq!(
        (child.wait().unwrap().code(), shared_journal.names("")),
        (Some(130), vec!["bars.wav".to_owned()])
    );
}
