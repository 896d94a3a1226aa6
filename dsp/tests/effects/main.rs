//! The Gyil Gourd and Warmth through their public interface, measured in their output.

mod gourd;
mod invariants;
mod mallets;
mod sections;
mod steady;
mod warmth;

use std::f64::consts::TAU;

use silkgourd_dsp::Effect;
use silkgourd_measure::Sound;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

const RATE: f32 = 48_000.0;

/// Returns one channel after a fresh effect, whose default patch has had this `edit`.
fn through<E: Effect>(input: &Sound, edit: impl FnOnce(&mut E::Patch)) -> Sound {
    let mut effect = E::prepare(input.rate);
    let mut patch = E::Patch::default();
    let mut output = input.clone();
    edit(&mut patch);
    effect.set_patch(&patch);
    effect.process(&mut output.samples, None);
    output
}

/// Returns a sum of sinusoids, each given as its frequency, its starting amplitude and its decay in nepers a
/// second.
fn partials(seconds: f32, rate: f32, partials: &[(f32, f32, f32)]) -> Sound {
    let partial = |time: f64, &(hz, amplitude, decay): &(f32, f32, f32)| {
        f64::from(amplitude) * (-f64::from(decay) * time).exp() * (TAU * f64::from(hz) * time).sin()
    };
    Sound::from_fn(seconds, rate, |time| partials.iter().map(|one| partial(time, one)).sum())
}

/// Returns two seconds of a sine at -12 dBFS.
fn sine(hz: f32) -> Sound {
    partials(2.0, RATE, &[(hz, 0.25, 0.0)])
}

/// Returns the fraction of a steady sound's power, in dB, that lies over 10 Hz from every harmonic of
/// `fundamentals`.
fn stray_db(sound: &Sound, fundamentals: &[f32]) -> f32 {
    let is_off =
        |hz: f32, fundamental: &f32| (hz - fundamental * (hz / fundamental).round().max(1.0)).abs() > 10.0;
    sound
        .span(1.0, 1.9)
        .spectrum()
        .share_db(|hz| fundamentals.iter().all(|fundamental| is_off(hz, fundamental)))
}

/// Returns a source of seeded white noise from -1 to 1, from a linear congruential generator.
fn noise() -> impl FnMut() -> f32 {
    let mut state = 1_u32;
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        state as i32 as f32 / i32::MAX as f32
    }
}
