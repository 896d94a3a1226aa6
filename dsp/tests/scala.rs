//! Scala files give the pitches that the format defines, however they were saved.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use silkgourd_dsp::scala::{LARGEST_FILE, Tuning};
use silkgourd_dsp::text::decode;
use silkgourd_measure::{assert_within, cents};

const SCALE: &str =
    "! gong.scl\n!\nFive notes, après Lü\n 5\n!\n 9/8 shang\n 407.82\n 3 / 2\n 27/16 ! yu\n 2\n";
const WHITE_KEYS: &str = "! size\n12\n36\n96\n60\n67\n300.0\n5\n0\nx\n1\nx\n2\nx\nx\n3\nx\n4\n";

fn assert_hz(tuning: &Tuning, key: u8, hz: f32) {
    assert_within!(cents(tuning.hz(key).unwrap(), hz), -0.01..0.01, "key {key}");
}

#[test]
fn a_scale_alone_runs_one_key_a_step_from_middle_c() {
    let tuning = Tuning::new(Some(SCALE), None).unwrap();
    for (key, ratio) in
        [(60, 1.0), (61, 1.125), (62, 81.0 / 64.0), (63, 1.5), (65, 2.0), (59, 27.0 / 32.0), (50, 0.25)]
    {
        assert_hz(&tuning, key, 261.625_55 * ratio);
    }
}

#[test]
fn a_mapping_places_the_degrees_and_leaves_other_keys_silent() {
    let tuning = Tuning::new(Some(SCALE), Some(WHITE_KEYS)).unwrap();
    for (key, hz) in [(67, 300.0), (60, 200.0), (62, 225.0), (72, 400.0), (45, 84.375)] {
        assert_hz(&tuning, key, hz);
    }
    // Marked x, left off the end of the map, and outside the range of keys.
    assert_eq!([61, 71, 24].map(|key| tuning.hz(key)), [None; 3]);
}

#[test]
fn an_unmapped_reference_key_lies_between_its_neighbours() {
    // Key 66 is two thirds of the way from 64, which has 81/64, to 67, which has 3/2.
    let tuning = Tuning::new(Some(SCALE), Some(&WHITE_KEYS.replace("67", "66"))).unwrap();
    assert_hz(&tuning, 67, 300.0 * (32.0_f32 / 27.0).cbrt());
    assert_eq!(tuning.hz(66), None);
}

#[test]
fn the_formal_octave_sets_the_distance_between_patterns() {
    let tuning = Tuning::new(Some(SCALE), Some("2\n0\n127\n60\n60\n100\n3\n0\n1\n")).unwrap();
    for (key, hz) in [(61, 112.5), (62, 150.0), (65, 253.125), (58, 66.666_67)] {
        assert_hz(&tuning, key, hz);
    }
}

#[test]
fn a_mapping_alone_retunes_equal_temperament() {
    let tuning = Tuning::new(None, Some("0\n0\n127\n60\n69\n432.0\n0\n")).unwrap();
    assert_hz(&tuning, 57, 216.0);
}

#[test]
fn encodings_line_ends_and_an_empty_description_make_no_difference() {
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{SCALE}").encode_utf16().flat_map(order).collect();
    let variants: [Vec<u8>; 7] = [
        format!("\u{feff}{SCALE}").into(),
        SCALE.replace('\n', "\r\n").into(),
        SCALE.replace('\n', "\r").into(),
        SCALE.chars().map(|letter| letter as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        SCALE.replace("Five notes, après Lü", "").into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(
            Tuning::new(Some(&decode(bytes)), None),
            Tuning::new(Some(SCALE), None),
            "variant {index}"
        );
    }
}

#[test]
fn a_bad_file_names_its_line() {
    for (scl, kbm, expected) in [
        (SCALE.replace("407.82", "407,82"), None, "line 7 of the scale file: expected note 2 of 5"),
        (SCALE.replace("9/8", "9/0"), None, "line 6 of the scale file"),
        (SCALE.replace("9/8", "-9/8"), None, "line 6 of the scale file"),
        (SCALE.replace(" 5\n", " 6\n"), None, "line 10 of the scale file: it ends before note 6 of 6"),
        (String::new(), None, "line 1 of the scale file: it ends before the number of notes"),
        (" ".repeat(LARGEST_FILE + 1), None, "larger than the limit of 256 KiB"),
        (SCALE.into(), Some(WHITE_KEYS.replace("300.0", "0")), "line 7 of the mapping file"),
        (
            SCALE.into(),
            Some("1\n0\n127\n60\n69\n440\n5\nx\n".into()),
            "line 5 of the mapping file: the reference key",
        ),
    ] {
        let error = Tuning::new(Some(&scl), kbm.as_deref()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_gives_strings_in_range_or_an_error_with_a_line(
        scl in "d\n[0-3]\n((-?[0-9]{1,12}(\\.|/[0-9]{1,3})?|1\\.e308|x|!|)\n){0,5}",
        kbm in "[0-4]\n((-?[0-9]{1,10}|[0-9]|x|)\n){5,11}",
    ) {
        match Tuning::new(Some(&scl), Some(&kbm)) {
            Ok(tuning) => {
                let strings = silkgourd_dsp::guzheng::GuzhengPatch::default().strings(Some(tuning));
                prop_assert!(strings.iter().all(|string| (36.0..88.0).contains(&string.pitch)));
            }
            Err(error) => prop_assert!(error.to_string().starts_with("line ")),
        }
    }
}
