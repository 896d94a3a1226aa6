//! Compares the hybrid string, a modal pluck into a waveguide, with the plain modal solution that it stands
//! in for.

use std::f64::consts::{PI, TAU};

use fearless_simd::dispatch;
use silkgourd_measure::{Sound, cents};

use super::design::Designer;
use super::loss::Losses;
use super::physics::{Physics, Setup};
use super::waveguides::{STRINGS_IN_GROUP, Waveguides, lanes_of};
use super::wire::{Wire, place_of};
use crate::VectorPath;
use crate::blocks::units::hz_from_pitch;
use crate::blocks::vector::RUN;
use crate::guzheng::GuzhengPatch;
use crate::guzheng::plucking::{CONTACT_SECONDS, Character, Contact, MODES, Partials, Pluck, PluckSource};

/// This contact's pluck point leaves none of the first ten partials in a notch.
const CONTACT: Contact = Contact {
    gains: [1.0; 2],
    makeup: 1.0,
    force: 1.0,
    position: 0.087,
    angle: 0.0,
    release_corner: f32::INFINITY,
    flick: 0.0,
    harmonic: false,
    body: 1.0,
};

/// The coefficients are redesigned once in this many runs, as the instrument's are at 48 kHz.
const RUNS_IN_TICK: usize = 8;

/// Returns the string of Zhang et al.: one polarisation on a rigid bridge, with no tension modulation.
fn plain_string(pitch: f32) -> Physics {
    let setup = Setup::new(&GuzhengPatch::default(), &crate::guzheng::calibration::FITTED);
    let physics = Physics::new(Wire::new(place_of(pitch), pitch, 1.0), pitch, &setup);
    Physics { tension_modulation: 0.0, board_loss: 0.0, split_cents: 0.0, ..physics }
}

/// Renders the waveguide's vertical wave. `string_at` gives the string's physics at each time in seconds.
fn hybrid(string_at: impl Fn(f32) -> Physics, seconds: f32, rate: f32) -> Sound {
    let designer = Designer::new(rate);
    let mut waveguides = Waveguides::prepare(&designer, 30.0);
    let tune = |waveguides: &mut Waveguides, string, time, at_once: bool| {
        waveguides.tune(string, &designer.design(&string_at(time), true), [[0.0; 2]; 2], u8::from(!at_once));
    };
    for string in 0..STRINGS_IN_GROUP {
        tune(&mut waveguides, string, 0.0, true);
    }
    let mut pluck = Pluck::default();
    let smooth = Character::smooth();
    pluck.start(
        &string_at(0.0),
        &CONTACT,
        PluckSource { character: &smooth, recording: None, simd_level: crate::VectorPath::best().level },
        rate,
    );
    let mut samples = Vec::new();
    dispatch!(VectorPath::best().level, simd => for run in 0..(seconds * rate) as usize / RUN {
        if run % RUNS_IN_TICK == 0 {
            tune(&mut waveguides, 0, samples.len() as f32 / rate, false);
            waveguides.start_glide(simd, RUNS_IN_TICK);
        }
        let plan = waveguides.plan_run(simd);
        assert!(plan.shortest_line >= RUN);
        waveguides.read_arriving_waves(simd, &mut Default::default(), RUN);
        pluck.apply(simd, lanes_of(0), &[], &mut waveguides.waves);
        samples.extend(waveguides.waves.iter().map(|wave| wave[0]));
        waveguides.write_leaving_waves(simd, &[0.0; RUN]);
    });
    Sound::new(samples, rate)
}

/// Renders the force on the bridge after the release, as a sum of 80 damped sinusoids. Each starts from the
/// Laplace transform of the nail's change of force, taken here by the midpoint rule.
fn modal(physics: &Physics, seconds: f32, rate: f32) -> Sound {
    use num_complex::Complex64;
    const STEPS: usize = 500;
    let contact = f64::from(CONTACT_SECONDS);
    let modes: Vec<_> = (1..=MODES)
        .map(|number| (number as f64, physics.partial_hz(number as f32)))
        .filter(|&(_, hz)| hz < 0.5 * rate)
        .map(|(number, hz)| {
            let pole = Complex64::new(-f64::from(physics.losses.at(hz)), TAU * f64::from(hz));
            let rise = (0..STEPS).map(|step| (step as f64 + 0.5) / STEPS as f64);
            let push: Complex64 =
                rise.map(|x| 6.0 * x * (1.0 - x) / STEPS as f64 * (pole * contact * (1.0 - x)).exp()).sum();
            (
                pole,
                (push - 1.0) * (number * PI).cos() * 2.0 * (number * PI * f64::from(CONTACT.position)).sin()
                    / (number * PI),
            )
        })
        .collect();
    Sound::from_fn(seconds, rate, |time| {
        modes.iter().map(|(pole, start)| (start * (pole * (time - contact)).exp()).re).sum()
    })
}

#[test]
fn the_first_ten_partials_match_the_modal_solution_within_2_cents_and_1_5_db() {
    for (pitch, rate) in [
        (38.0, 48_000.0),
        (50.0, 44_100.0),
        (62.0, 48_000.0),
        (74.0, 48_000.0),
        (38.0, 192_000.0),
        (86.0, 96_000.0),
    ] {
        let physics = plain_string(pitch);
        let [ours, exact] = [hybrid(|_| physics, 0.3, rate), modal(&physics, 0.3, rate)]
            .map(|sound| sound.span(0.04, 0.29).spectrum());
        for number in 1..=10 {
            let [ours, exact] =
                [&ours, &exact].map(|spectrum| spectrum.line(physics.partial_hz(number as f32)));
            let cents = cents(ours.hz, exact.hz);
            let db = ours.db - exact.db;
            assert!(
                cents.abs() < 2.0 && db.abs() < 1.5,
                "key {pitch}, partial {number}: {cents} cents, {db} dB"
            );
        }
    }
}

#[test]
fn each_partial_falls_60_db_in_the_time_that_its_loss_asks_for() {
    let losses = super::loss::Losses { steady: 0.3, shelves: [1.0, 2.0, 20.0] };
    let physics = Physics { losses, ..plain_string(50.0) };
    let sound = hybrid(|_| physics, 1.0, 48_000.0);
    for number in [1.0, 3.0, 8.0, 15.0] {
        let hz = physics.partial_hz(number);
        let [early, late] = [0.1, 0.6].map(|start| sound.span(start, start + 0.3).spectrum().line(hz).db);
        let t60 = 0.5 * 60.0 / (early - late);
        let asked = crate::blocks::units::t60_from_rate(physics.losses.at(hz));
        assert!((t60 / asked - 1.0).abs() < 0.1, "partial {number}: {t60} s for {asked} s");
    }
}

#[test]
fn a_glide_over_four_semitones_lands_in_tune_and_neither_dulls_nor_crackles() {
    for pitch in [45.0, 62.0, 76.0] {
        let there_and_back = |time: f32| {
            pitch + 4.0 * crate::blocks::units::smoothstep(((time - 0.05) / 0.1).min((0.3 - time) / 0.1))
        };
        // The strings have no loss of their own, so that any loss is the glide's.
        let lossless =
            |pitch| Physics { losses: Losses { steady: 0.0, shelves: [0.0; 3] }, ..plain_string(pitch) };
        let bent = hybrid(|time| lossless(there_and_back(time)), 0.5, 48_000.0);
        let steady = hybrid(|_| lossless(pitch), 0.5, 48_000.0);
        assert!(bent.span(0.15, 0.2).spectrum().line(2.0 * hz_from_pitch(pitch + 4.0)).db > -25.0);
        let [bent, steady] = [bent, steady].map(|sound| sound.span(0.33, 0.49));
        assert!(bent.cents_from(pitch).abs() < 1.0, "key {pitch}");

        let treble = |sound: &Sound, low, high| sound.spectrum().share_db(|hz| (low..high).contains(&hz));
        let dulled = treble(&steady, 3000.0, 8000.0) - treble(&bent, 3000.0, 8000.0);
        assert!(dulled.abs() < 0.5, "key {pitch}: {dulled} dB");
        // With no loss, this is all that tens of trips have added.
        let [crackle, own] = [&bent, &steady].map(|sound| treble(sound, 12_000.0, 16_000.0));
        assert!(crackle < own.max(-48.0) + 3.0, "key {pitch}: {crackle} dB");
    }
}
