use std::cell::Cell;
use std::f32::consts::TAU;

use silkgourd_measure::{Sound, assert_within, cents};

use super::*;

/// One nonlinearity that counts how it is used.
struct Curve<F> {
    value_and_slope: F,
    steepest: f32,
    evaluations: Cell<usize>,
    used_slopes: Cell<bool>,
}

impl<F: Fn(f32) -> (f32, f32)> Curve<F> {
    fn new(steepest: f32, value_and_slope: F) -> Self {
        Self { value_and_slope, steepest, evaluations: Cell::new(0), used_slopes: Cell::new(false) }
    }

    /// Solves `y = f(outside + gain y)`.
    fn solve(&self, gain: f32, outside: f32) -> f32 {
        let network = Network {
            feedthrough: [1.0],
            linear_from_linear: [[0.0]],
            linear_from_nonlinear: [[gain]],
            nonlinear_from_linear: [[1.0]],
        };
        network.reduce().solve(self, [0.0], [outside], [0.0], 1e-5).nonlinear_outputs[0]
    }
}

impl<F: Fn(f32) -> (f32, f32)> Nonlinearity<f32, 1> for Curve<F> {
    fn lipschitz_constant(&self) -> f32 {
        self.steepest
    }

    fn outputs(&self, [x]: [f32; 1]) -> [f32; 1] {
        self.evaluations.set(self.evaluations.get() + 1);
        [(self.value_and_slope)(x).0]
    }

    fn slopes(&self, [x]: [f32; 1]) -> [[f32; 1]; 1] {
        self.used_slopes.set(true);
        [[(self.value_and_slope)(x).1]]
    }
}

fn clipper() -> Curve<impl Fn(f32) -> (f32, f32)> {
    Curve::new(1.0, |x: f32| (x.clamp(-1.0, 1.0), f32::from(x.abs() < 1.0)))
}

#[test]
fn a_weak_loop_is_solved_by_fixed_point_iteration() {
    // y = 0.6 + 0.25 y gives 0.8, and with 2 from outside the clipper holds y at 1.
    let curve = clipper();
    assert_within!(curve.solve(0.25, 0.6), 0.7999..0.8001);
    assert_within!(curve.solve(0.25, 2.0), 1.0..=1.0);
    assert!(!curve.used_slopes.get());
}

#[test]
fn a_strong_loop_is_solved_by_newton_s_method() {
    // y = (3 - 2 y)³ at y = 1.
    let cubic = Curve::new(f32::INFINITY, |x: f32| (x.powi(3), 3.0 * x * x));
    assert_within!(cubic.solve(-2.0, 3.0), 0.9999..1.0001);
    // y = 3 - 9 y at 0.3. Plain Newton steps would jump between the clipper's two flats for ever.
    assert_within!(clipper().solve(-9.0, 3.0), 0.2999..0.3001);
}

#[test]
fn a_loop_with_no_solution_stops_with_a_value_that_the_nonlinearity_can_give() {
    let sign = Curve::new(f32::INFINITY, |x: f32| (x.signum(), 0.0));
    assert_eq!(sign.solve(-2.0, 0.5).abs(), 1.0);
    assert_eq!(sign.evaluations.get(), MAX_ITERATIONS);
}

#[test]
fn two_linear_blocks_in_a_loop_with_a_clipper_match_the_solution_by_hand() {
    // a = 0.5 x + 1 and b = 0.25 a + 2, where x = 1 + b + y and y = clip(0.1 a). Unclipped, that is
    // a = 0.5 (3 + 0.35 a) + 1, so a = 100 / 33 and x = 134 / 33.
    let network = Network {
        feedthrough: [0.5, 0.25],
        linear_from_linear: [[0.0, 1.0], [1.0, 0.0]],
        linear_from_nonlinear: [[1.0], [0.0]],
        nonlinear_from_linear: [[0.1, 0.0]],
    };
    let Solution { linear_inputs: [x, a], nonlinear_outputs: [y] } =
        network.reduce().solve(&clipper(), [1.0, 2.0], [1.0, 0.0], [0.0], 1e-6);
    for (solved, by_hand) in [(x, 134.0 / 33.0), (a, 100.0 / 33.0), (y, 10.0 / 33.0)] {
        assert_within!(solved - by_hand, -1e-5..1e-5);
    }
}

const MODES: usize = 3;
const FUNDAMENTAL_HZ: f32 = 200.0;
const DAMPING: f32 = 6.0;
/// Equation 16 has k0 + k1 ‖x‖ for each mode's stiffness. This is k1 over k0.
const STIFFENING: f32 = 0.3;
const INITIAL_DISPLACEMENTS: [f32; MODES] = [1.0, 0.4, 0.2];

fn stiffness(mode: usize) -> f32 {
    (TAU * FUNDAMENTAL_HZ * (mode + 1) as f32).powi(2)
}

/// The nonlinearity of a tension-modulated string. It gives the extra restoring force on each mode, divided
/// by that mode's stiffness at rest.
struct Tension;

fn norm(x: [f32; MODES]) -> f32 {
    x.iter().map(|x| x * x).sum::<f32>().sqrt().max(1e-9)
}

impl Nonlinearity<f32, MODES> for Tension {
    fn lipschitz_constant(&self) -> f32 {
        f32::INFINITY
    }

    fn outputs(&self, x: [f32; MODES]) -> [f32; MODES] {
        x.map(|mode| -STIFFENING * norm(x) * mode)
    }

    fn slopes(&self, x: [f32; MODES]) -> [[f32; MODES]; MODES] {
        std::array::from_fn(|i| {
            std::array::from_fn(|j| -STIFFENING * (x[i] * x[j] / norm(x) + f32::from(i == j) * norm(x)))
        })
    }
}

/// Returns the motion of the string's first mode. Each mode is a linear block of a network, discretised by
/// the trapezoidal rule.
fn string_by_network(rate: f32) -> Sound {
    let half = 0.5 / rate;
    let scale = |mode| 1.0 + half * DAMPING + half * half * stiffness(mode);
    let feedthrough = std::array::from_fn(|mode| half * half * stiffness(mode) / scale(mode));
    let identity = std::array::from_fn(|i| std::array::from_fn(|j| f32::from(i == j)));
    let network = Network {
        feedthrough,
        linear_from_linear: [[0.0; MODES]; MODES],
        linear_from_nonlinear: identity,
        nonlinear_from_linear: identity,
    };
    let solver = network.reduce();
    let mut x = INITIAL_DISPLACEMENTS;
    let mut velocity = [0.0; MODES];
    let mut force = Tension.outputs(INITIAL_DISPLACEMENTS);
    Sound::from_fn(1.0, rate, |_| {
        let drift: [f32; MODES] = std::array::from_fn(|j| {
            half * (2.0 * velocity[j] + half * stiffness(j) * (force[j] - 2.0 * x[j])) / scale(j)
        });
        let past = std::array::from_fn(|j| x[j] + drift[j]);
        force = solver.solve(&Tension, past, [0.0; MODES], force, 1e-6).linear_inputs;
        for j in 0..MODES {
            let step = drift[j] + feedthrough[j] * force[j];
            x[j] += step;
            velocity[j] = step / half - velocity[j];
        }
        x[0].into()
    })
}

/// Returns the motion of the same mode, simulated by small explicit steps with no network.
fn string_by_small_steps(rate: f32) -> Sound {
    const STEPS: usize = 50;
    let step = 1.0 / f64::from(rate) / STEPS as f64;
    let mut x = INITIAL_DISPLACEMENTS.map(f64::from);
    let mut velocity = [0.0; MODES];
    Sound::from_fn(1.0, rate, |_| {
        for _ in 0..STEPS {
            let tension = f64::from(1.0 + STIFFENING * norm(x.map(|x| x as f32)));
            for j in 0..MODES {
                velocity[j] -=
                    step * (f64::from(DAMPING) * velocity[j] + f64::from(stiffness(j)) * tension * x[j]);
                x[j] += step * velocity[j];
            }
        }
        x[0]
    })
}

#[test]
fn a_tension_modulated_string_glides_down_as_a_fine_simulation_does() {
    let strings = [string_by_network(48_000.0), string_by_small_steps(48_000.0)];
    let at = |start: f32| {
        strings
            .each_ref()
            .map(|string| string.span(start, start + 0.1).spectrum().line_within(FUNDAMENTAL_HZ, 400.0))
    };
    for start in [0.0, 0.3, 0.9] {
        let [ours, fine] = at(start);
        assert_within!(cents(ours.hz, fine.hz), -1.0..1.0, "at {start} s");
        assert_within!(ours.db - fine.db, -0.2..0.2, "at {start} s");
    }
    assert_within!(cents(at(0.0)[0].hz, at(0.9)[0].hz), 100.0..250.0);
}
