//! The song's bars, which say how strong each beat is.

/// A note counts as on a pulse, the beat that a listener taps, if it is off by no more than this fraction of
/// a pulse.
const PULSE_TOLERANCE: f64 = 0.1;

/// A time signature, and where its bars lie. The default is 4/4 from the start of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metre {
    /// One of the bars starts at this position in the song, in quarter notes.
    bar_start: f64,
    /// A pulse lasts this many quarter notes.
    pulse: f64,
    pulses_in_bar: u32,
}

/// Where in its bar a note lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stress {
    Downbeat,
    HalfBar,
    Beat,
    OffBeat,
}

impl Default for Metre {
    fn default() -> Self {
        Self { bar_start: 0.0, pulse: 1.0, pulses_in_bar: 4 }
    }
}

impl Metre {
    /// Returns the metre of a time signature, one of whose bars starts at `bar_start`, in quarter notes.
    /// Returns `None` if the numerator or the denominator is 0, or if `bar_start` is not finite.
    pub fn new(numerator: u32, denominator: u32, bar_start: f64) -> Option<Self> {
        // In 6/8, 9/8 and 12/8 a pulse is three eighths.
        let is_compound = numerator > 3 && numerator.is_multiple_of(3);
        let notes_in_pulse = if is_compound { 3 } else { 1 };
        let pulse = f64::from(4 * notes_in_pulse) / f64::from(denominator);
        let is_valid = numerator > 0 && denominator > 0 && bar_start.is_finite();
        is_valid.then_some(Self { bar_start, pulse, pulses_in_bar: numerator / notes_in_pulse })
    }

    /// `beat` is a position in the song, in quarter notes.
    pub(crate) fn stress_at(&self, beat: f64) -> Stress {
        let pulses = (beat - self.bar_start) / self.pulse;
        let pulses_in_bar = f64::from(self.pulses_in_bar);
        let in_bar = pulses.round().rem_euclid(pulses_in_bar);
        if (pulses - pulses.round()).abs() > PULSE_TOLERANCE {
            Stress::OffBeat
        } else if in_bar == 0.0 {
            Stress::Downbeat
        } else if 2.0 * in_bar == pulses_in_bar && self.pulses_in_bar > 2 {
            Stress::HalfBar
        } else {
            Stress::Beat
        }
    }
}
