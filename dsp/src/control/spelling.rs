//! Names and values, however a person types them.

/// Each unit's other spellings in lower case, with how many of the unit each is.
const UNITS: [(&str, &[(&str, f32)]); 6] = [
    ("%", &[("percent", 1.0), ("pct", 1.0)]),
    ("dB", &[("decibels", 1.0)]),
    ("Hz", &[("hertz", 1.0), ("khz", 1000.0), ("k", 1000.0)]),
    ("ms", &[("msec", 1.0), ("s", 1000.0), ("sec", 1000.0), ("seconds", 1000.0)]),
    ("st", &[("semitones", 1.0), ("semitone", 1.0), ("semi", 1.0)]),
    ("cents", &[("cent", 1.0), ("ct", 1.0), ("c", 1.0), ("st", 100.0)]),
];

/// In lower case, with the signs of typesetters and of Chinese keyboards as ASCII.
fn plain(text: &str) -> String {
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

fn squeezed(name: &str) -> String {
    plain(name).replace(|letter: char| letter.is_whitespace() || "-_+,".contains(letter), "")
}

/// Whether two names differ in no more than their letters' case and what stands between their words.
pub fn is_same_name(one: &str, other: &str) -> bool {
    squeezed(one) == squeezed(other)
}

/// From 0 for C, for a name such as "Db", "C#" or "c sharp major".
pub fn pitch_class(name: &str) -> Option<usize> {
    let name = squeezed(name);
    let (letter, accidental) = name.strip_suffix("major").unwrap_or(&name).split_at_checked(1)?;
    let step = match accidental {
        "" => 0,
        "#" | "sharp" => 1,
        "b" | "flat" => 11,
        _ => return None,
    };
    // No letter is a space, which `squeezed` has dropped.
    Some(("c d ef g a b".find(letter)? + step) % 12)
}

pub(super) fn choice(labels: &[&str], text: &str) -> Option<usize> {
    let enharmonic = || {
        labels.iter().position(|label| pitch_class(label).is_some_and(|own| Some(own) == pitch_class(text)))
    };
    labels.iter().position(|label| is_same_name(label, text)).or_else(enharmonic)
}

pub(super) fn switch(text: &str) -> Option<bool> {
    match plain(text).as_str() {
        "on" | "true" | "yes" | "1" => Some(true),
        "off" | "false" | "no" | "0" => Some(false),
        _ => None,
    }
}

/// A number in `unit`, from one with or without a unit. The decimal mark may be a comma.
pub fn quantity(text: &str, unit: &str) -> Option<f32> {
    let text = plain(text).replace(',', ".");
    let own = unit.to_lowercase();
    let mut others =
        UNITS.iter().filter(|(name, _)| *name == unit).flat_map(|(_, others)| others.iter().copied());
    // In double precision, so that 0.1 s is exactly 100 ms.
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
