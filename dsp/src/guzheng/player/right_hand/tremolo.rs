//! This module gives the strokes of a tremolo their timing and force. The numbers come from recordings of the
//! technique.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::blocks::random::Random;
use crate::blocks::units::{gain_from_db, lerp};
use crate::guzheng::TremoloSync;
use crate::guzheng::player::context::Context;
use crate::guzheng::plucking::{Stroke, velocity_fraction};
use crate::guzheng::take::{RandomStream, Seed};

/// The later strokes have this fraction of the first stroke's force.
const FORCE: f32 = 0.8;
/// A stroke that comes back has this fraction of the force of one that goes out.
const RETURNING_FORCE: f32 = 0.85;
/// The nail stays close to the string, so it makes this fraction of a single pluck's noise.
const NOISE: f32 = 0.1;

/// A tremolo fades in from the fraction `first_force` of its force, with a time constant of `strokes`
/// strokes.
#[derive(Clone, Copy, Debug)]
struct FadeIn {
    first_force: f32,
    strokes: f32,
}

const USUAL_FADE_IN: FadeIn = FadeIn { first_force: 0.6, strokes: 2.0 };
/// On a note that has rung for a second or two, the tremolo starts at about the level that is left.
const SOFT_FADE_IN: FadeIn = FadeIn { first_force: 0.25, strokes: 9.0 };
/// At full Humanize the first gap is longer by this fraction.
const FIRST_GAP_EXCESS: f32 = 0.4;

/// At full Humanize, the force has these standard deviations in dB: from stroke to stroke, and in its slow
/// drift. At the default, strokes differ by about 4 dB.
const FORCE_SCATTER_DB: f32 = 2.6;
const FORCE_DRIFT_DB: f32 = 2.0;
/// The gap between strokes scatters and drifts likewise, by these fractions. At the default, strokes come 73
/// to 97 ms apart.
const GAP_SCATTER: f32 = 0.15;
const GAP_DRIFT: f32 = 0.1;
/// This fraction of a drift is left one stroke later.
const DRIFT_COEFFICIENT: f32 = 0.75;

/// The force swells and fades in waves. At full Humanize their crests and troughs lie this many dB from the
/// usual force. At the default they are 11 dB apart. Two recorded tremolos swell by 12 and 25 dB.
const SWELL_CREST_DB: f32 = 5.0;
const SWELL_TROUGH_DB: f32 = -13.0;
/// One wave takes about as long as a recorded tremolo does, in seconds.
const SWELL_SECONDS: Range<f32> = 1.8..2.8;
/// The first wave starts this fraction of a cycle past its trough, so that a short tremolo grows through the
/// usual force.
const SWELL_START: f32 = 0.25;

/// The nail catches the string for this fraction of each gap.
pub(super) const CONTACT_FRACTION: f32 = 0.22;

#[derive(Clone, Debug)]
pub(crate) struct Tremolo {
    strokes: u32,
    fade_in: FadeIn,
    /// Both drifts are low-passed noise with a standard deviation of 1.
    force_drift: f32,
    gap_drift: f32,
    /// The swell's phase counts cycles from a trough.
    swell_phase: f32,
    /// The present cycle of the swell takes this many seconds.
    swell_seconds: f32,
    /// This is the time of the last stroke, in the clock's elapsed beats.
    last_beat: f64,
    random: Random,
}

impl Tremolo {
    pub(crate) fn new(seed: Seed) -> Self {
        let mut random = seed.random(RandomStream::Tremolo);
        let swell_seconds = swell_length(&mut random);
        Self {
            strokes: 0,
            fade_in: USUAL_FADE_IN,
            force_drift: 0.0,
            gap_drift: 0.0,
            swell_phase: SWELL_START,
            swell_seconds,
            last_beat: 0.0,
            random,
        }
    }

    pub(super) fn fade_in_softly(&mut self) {
        self.fade_in = SOFT_FADE_IN;
    }

    /// Moves the swell on by `seconds`, and returns its level there in dB, at full Humanize.
    fn advance_swell(&mut self, seconds: f32) -> f32 {
        self.swell_phase += seconds / self.swell_seconds;
        if self.swell_phase >= 1.0 {
            self.swell_phase -= 1.0;
            self.swell_seconds = swell_length(&mut self.random);
        }
        lerp(SWELL_TROUGH_DB, SWELL_CREST_DB, 0.5 - 0.5 * (TAU * self.swell_phase).cos())
    }

    /// Changes `stroke` into the tremolo's next stroke, and returns the sample at which that is due.
    pub(super) fn next_stroke(&mut self, stroke: &mut Stroke, context: &Context) -> u64 {
        let unsteadiness = context.unsteadiness();
        let fade_in_left = (-(self.strokes as f32) / self.fade_in.strokes).exp();
        let clock = &context.clock;
        self.strokes += 1;
        self.last_beat = clock.elapsed_beats();
        for drift in [&mut self.force_drift, &mut self.gap_drift] {
            *drift = DRIFT_COEFFICIENT * *drift
                + (1.0 - DRIFT_COEFFICIENT.powi(2)).sqrt() * self.random.gaussian();
        }
        let scatter_db = FORCE_SCATTER_DB * self.random.gaussian() + FORCE_DRIFT_DB * self.force_drift;
        let gap_deviation = GAP_SCATTER * self.random.gaussian()
            + GAP_DRIFT * self.gap_drift
            + FIRST_GAP_EXCESS * fade_in_left;
        let seconds = match strokes_per_beat(context.patch.tremolo_sync) {
            Some(strokes) => (strokes * clock.transport().beats_per_second()).recip() as f32,
            None => (unsteadiness * gap_deviation).exp() / context.patch.tremolo_rate,
        };
        let swell = gain_from_db(unsteadiness * self.advance_swell(seconds));

        stroke.returning = !stroke.returning;
        stroke.noise = NOISE;
        stroke.seed = stroke.seed.with(self.strokes.into());
        let direction_force = if stroke.returning { RETURNING_FORCE } else { 1.0 };
        let fade_in_force = lerp(1.0, self.fade_in.first_force, fade_in_left);
        stroke.force =
            FORCE * direction_force * fade_in_force * swell * gain_from_db(unsteadiness * scatter_db);
        // A stroke in a trough is slower, and so darker too.
        stroke.effort = velocity_fraction(swell);
        self.next_on_grid(context).unwrap_or(clock.now() + (seconds * clock.sample_rate()).round() as u64)
    }

    /// Puts the next stroke off until the sample `from`, or until the grid's next line if the strokes are
    /// tied to the tempo. Returns the stroke's sample.
    pub(super) fn wait_until(&mut self, from: u64, context: &Context) -> u64 {
        let clock = &context.clock;
        let seconds = from.saturating_sub(clock.now()) as f64 / f64::from(clock.sample_rate());
        self.last_beat = clock.elapsed_beats() + seconds * clock.transport().beats_per_second();
        self.next_on_grid(context).unwrap_or(from)
    }

    /// Returns the sample of the next stroke, if the strokes are tied to the tempo.
    pub(super) fn next_on_grid(&self, context: &Context) -> Option<u64> {
        let step = strokes_per_beat(context.patch.tremolo_sync)?.recip();
        Some(context.clock.next_on_grid(self.last_beat, step))
    }
}

/// Returns the seconds that the next wave takes.
fn swell_length(random: &mut Random) -> f32 {
    lerp(SWELL_SECONDS.start, SWELL_SECONDS.end, random.unit())
}

/// Returns `None` if the strokes are not tied to the tempo.
fn strokes_per_beat(sync: TremoloSync) -> Option<f64> {
    match sync {
        TremoloSync::Free => None,
        TremoloSync::Sixteenth => Some(4.0),
        TremoloSync::SixteenthTriplet => Some(6.0),
        TremoloSync::ThirtySecond => Some(8.0),
        TremoloSync::ThirtySecondTriplet => Some(12.0),
    }
}
