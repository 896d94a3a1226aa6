//! Least squares by the Levenberg-Marquardt method, with derivatives by finite differences.

use std::fmt::Debug;

use crate::measures::dot;

const ITERATIONS: usize = 3;
/// A finite difference steps this many spreads. The step is wide, since the measures are rough on a small
/// scale.
const DIFFERENCE_STEP: f32 = 0.25;
/// Each iteration tries all of these dampings, and takes the step that lowers the cost most.
const DAMPINGS: [f32; 4] = [0.0, 4.0, 30.0, 200.0];

/// A value to be fitted, and its spread: how far the value is expected to lie from where it starts.
pub(crate) enum Unknown<'a> {
    /// The spread is in the value's unit.
    Linear(&'a mut f32, f32),
    /// The spread is in octaves, and the value stays positive.
    Ratio(&'a mut f32, f32),
}

pub(crate) trait Problem: Sync {
    type Calibration: Copy + Debug + Sync + 'static;
    /// The start is fixed, so that every run gives the same result. It must be near enough for a few
    /// iterations to do.
    const START: Self::Calibration;

    fn unknowns(calibration: &mut Self::Calibration) -> Vec<Unknown<'_>>;

    /// Returns the errors, scaled so that 1 matters as much as one unknown that strays by its spread.
    fn residuals(&self, calibration: &'static Self::Calibration) -> Vec<f32>;

    fn report(&self, calibration: &'static Self::Calibration);
}

/// Returns the calibration at a `position`, which gives each unknown's distance from the start in spreads.
/// The values are rounded to three significant digits.
fn calibration_at<P: Problem>(position: &[f32]) -> P::Calibration {
    let rounded = |exact: f32| format!("{exact:.2e}").parse().unwrap_or(exact);
    let mut calibration = P::START;
    for (unknown, distance) in P::unknowns(&mut calibration).into_iter().zip(position) {
        match unknown {
            Unknown::Linear(value, spread) => *value = rounded(*value + spread * distance),
            Unknown::Ratio(value, spread) => *value = rounded(*value * (spread * distance).exp2()),
        }
    }
    calibration
}

/// Computes the residuals at each position, on all cores. The position is appended to its residuals, which
/// pulls each unknown towards its start.
fn evaluate<P: Problem>(problem: &P, positions: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let at = |position: &Vec<f32>| {
        // The instruments take their calibration by a static reference, so each trial's is leaked.
        [problem.residuals(Box::leak(Box::new(calibration_at::<P>(position)))), position.clone()].concat()
    };
    std::thread::scope(|scope| {
        let chunks = positions.chunks(positions.len().div_ceil(cores));
        let workers: Vec<_> =
            chunks.map(|chunk| scope.spawn(move || chunk.iter().map(at).collect::<Vec<_>>())).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker has panicked")).collect()
    })
}

pub(crate) fn solve<P: Problem>(problem: &P) -> P::Calibration {
    let mut start = P::START;
    let mut position = vec![0.0; P::unknowns(&mut start).len()];
    let mut residuals = evaluate(problem, std::slice::from_ref(&position)).remove(0);
    for iteration in 0..ITERATIONS {
        println!("Iteration {iteration}: cost {:.1}", dot(&residuals, &residuals));
        // Probes go each way in turn, so that their bias does not add up.
        let probe = if iteration % 2 == 0 { DIFFERENCE_STEP } else { -DIFFERENCE_STEP };
        let mut probes = vec![position.clone(); position.len()];
        for (index, probed) in probes.iter_mut().enumerate() {
            probed[index] += probe;
        }
        let slope = |probed: Vec<f32>| {
            probed.iter().zip(&residuals).map(|(probed, here)| (probed - here) / probe).collect()
        };
        let jacobian: Vec<Vec<f32>> = evaluate(problem, &probes).into_iter().map(slope).collect();
        let trials = DAMPINGS.map(|damping| {
            position
                .iter()
                .zip(step(&jacobian, &residuals, damping))
                .map(|(from, step)| from + step)
                .collect::<Vec<f32>>()
        });
        for (trial, outcome) in trials.iter().zip(evaluate(problem, &trials)) {
            if dot(&outcome, &outcome) < dot(&residuals, &residuals) {
                position = trial.clone();
                residuals = outcome;
            }
        }
    }
    println!("Final cost {:.1}", dot(&residuals, &residuals));
    calibration_at::<P>(&position)
}

/// Solves the damped normal equations by Gauss-Jordan elimination. They are positive definite, so they need
/// no pivoting. `jacobian` holds, for each unknown, the derivatives of all the residuals.
fn step(jacobian: &[Vec<f32>], residuals: &[f32], damping: f32) -> Vec<f32> {
    let equation = |own: &Vec<f32>| {
        jacobian.iter().map(|other| dot(own, other)).chain([-dot(own, residuals)]).map(f64::from).collect()
    };
    let mut rows: Vec<Vec<f64>> = jacobian.iter().map(equation).collect();
    for (index, row) in rows.iter_mut().enumerate() {
        row[index] += f64::from(damping);
    }
    for index in 0..rows.len() {
        let pivot: Vec<f64> = rows[index].iter().map(|value| value / rows[index][index]).collect();
        for row in &mut rows {
            let factor = row[index];
            for (value, pivot) in row.iter_mut().zip(&pivot) {
                *value -= factor * pivot;
            }
        }
        rows[index] = pivot;
    }
    rows.iter().map(|row| row[jacobian.len()] as f32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A level in dB that falls in a straight line from 3 dB, by 20 dB a second.
    struct Fall;

    impl Problem for Fall {
        type Calibration = [f32; 2];
        const START: [f32; 2] = [0.0, 14.0];

        fn unknowns([level, fall]: &mut [f32; 2]) -> Vec<Unknown<'_>> {
            vec![Unknown::Linear(level, 3.0), Unknown::Ratio(fall, 1.0)]
        }

        fn residuals(&self, [level, fall]: &'static [f32; 2]) -> Vec<f32> {
            [0.0, 0.5, 1.0].map(|time| 100.0 * (level - fall * time - (3.0 - 20.0 * time))).to_vec()
        }

        fn report(&self, _: &'static [f32; 2]) {}
    }

    #[test]
    fn finds_a_level_and_a_decay_from_a_distant_start() {
        let [level, fall] = solve(&Fall);
        assert!((level - 3.0).abs() < 0.1 && (fall - 20.0).abs() < 0.2, "{level} dB, {fall} dB a second");
    }
}
