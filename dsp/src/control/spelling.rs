//! Parses names and values, however a person types them.

/// This lists each unit's other spellings in lower case, with the factor that converts each to the unit.
const UNITS: [(&str, &[(&str, f32)]); 6] = [
    ("%", &[("percent", 1.0), ("pct", 1.0)]),
    ("dB", &[("decibels", 1.0)]),
    ("Hz", &[("hertz", 1.0), ("khz", 1000.0), ("k", 1000.0)]),
    ("ms", &[("msec", 1.0), ("s", 1000.0), ("sec", 1000.0), ("seconds", 1000.0)]),
    ("st", &[("semitones", 1.0), ("semitone", 1.0), ("semi", 1.0)]),
    ("cents", &[("cent", 1.0), ("ct", 1.0), ("c", 1.0), ("st", 100.0)]),
];

/// Trims the text, puts it in lower case, and turns typeset signs and the full-width characters of Chinese
/// keyboards into ASCII.
fn normalised(text: &str) -> String {
    // Unicode's full-width forms lie this far above their ASCII characters.
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    let ascii = |letter: char| match letter {
        '！'..='～' => char::from_u32(u32::from(letter) - FULL_WIDTH_OFFSET).unwrap_or(letter),
        '−' | '–' => '-',
        '♯' => '#',
        '♭' => 'b',
        '。' => '.',
        _ => letter,
    };
    text.trim().chars().map(ascii).collect::<String>().to_lowercase()
}

/// Normalises a name, and drops the spaces and punctuation between its words.
fn without_separators(name: &str) -> String {
    normalised(name).replace(|letter: char| letter.is_whitespace() || "-_+,".contains(letter), "")
}

/// Returns whether two names differ in no more than their letters' case and what stands between their words.
pub fn is_same_name(one: &str, other: &str) -> bool {
    without_separators(one) == without_separators(other)
}

/// Returns the semitones above C, from 0 to 11, for a name such as "Db", "C#" or "c sharp major".
pub fn pitch_class(name: &str) -> Option<usize> {
    let name = without_separators(name);
    let (letter, accidental) = name.strip_suffix("major").unwrap_or(&name).split_at_checked(1)?;
    let step = match accidental {
        "" => 0,
        "#" | "sharp" => 1,
        "b" | "flat" => 11,
        _ => return None,
    };
    // A letter's index in this string is its pitch class. `letter` cannot be a space, since those have been
    // dropped.
    Some(("c d ef g a b".find(letter)? + step) % 12)
}

/// Returns the index of the label that `text` names. A note's name also matches its enharmonic equivalent.
pub(super) fn choice(labels: &[&str], text: &str) -> Option<usize> {
    let enharmonic = || {
        labels.iter().position(|label| pitch_class(label).is_some_and(|own| Some(own) == pitch_class(text)))
    };
    labels.iter().position(|label| is_same_name(label, text)).or_else(enharmonic)
}

pub(super) fn switch(text: &str) -> Option<bool> {
    match normalised(text).as_str() {
        "on" | "true" | "yes" | "1" => Some(true),
        "off" | "false" | "no" | "0" => Some(false),
        _ => None,
    }
}

/// Parses a number with or without a unit, and returns it in `unit`. The decimal mark may be a comma.
pub fn quantity(text: &str, unit: &str) -> Option<f32> {
    let text = normalised(text).replace(',', ".");
    let own = unit.to_lowercase();
    let mut others =
        UNITS.iter().filter(|(name, _)| *name == unit).flat_map(|(_, others)| others.iter().copied());
    // The product is in double precision, so that 0.1 s is exactly 100 ms.
    let scaled = |(suffix, scale): (&str, f32)| {
        Some((text.strip_suffix(suffix)?.trim().parse::<f64>().ok()? * f64::from(scale)) as f32)
    };
    let in_own_unit = ["", &own].into_iter().find_map(|suffix| scaled((suffix, 1.0)));
    in_own_unit.or_else(|| others.find_map(scaled)).filter(|number| number.is_finite())
}

#[cfg(test)]
mod tests {
    use crate::guzheng::GuzhengPatch;
    use crate::param::Patch;

    fn read(name: &str, text: &str) -> Option<String> {
        let param = &GuzhengPatch::PARAMS[GuzhengPatch::index_by_name(name)?];
        param.parse(text).map(|value| param.display(value))
    }

    #[test]
    fn what_a_musician_types_is_understood_and_shown_without_idle_zeros() {
        for (name, text, shown) in [
            ("Key", "C#", "Db"),
            ("KEY", "g♭", "F#"),
            ("key", "B flat major", "Bb"),
            ("key", "Cb", "B"),
            ("technique", "glissando_up", "Glissando Up"),
            ("technique", "LEAD IN", "Lead-in"),
            ("tremolo-sync", "1/16_triplet", "1/16 Triplet"),
            ("Chord Roll", "0.1 s", "100 ms"),
            ("gain", "−3dB", "-3 dB"),
            ("gain", "-0.04", "0 dB"),
            ("tension", "100.0 %", "100 %"),
            ("PluckPoint", "１２,５％", "12.5 %"),
            ("A4", "0.442kHz", "442 Hz"),
            ("bend range", "+12 semitones", "12 st"),
            ("mpe", "Yes", "On"),
        ] {
            assert_eq!(read(name, text).as_deref(), Some(shown), "{name} = {text}");
        }
    }

    #[test]
    fn nonsense_and_the_wrong_unit_are_not() {
        for (name, text) in [
            ("key", "H"),
            ("key", ""),
            ("key", "D minor"),
            ("gain", "3 Hz"),
            ("gain", "inf"),
            ("mpe", "-1"),
            ("layout", "c"),
        ] {
            assert_eq!(read(name, text), None, "{name} = {text}");
        }
    }
}
