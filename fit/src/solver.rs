//! Least squares by the Levenberg-Marquardt method, with derivatives by finite differences.

use std::fmt::Debug;

use crate::measures::dot;

const ITERATIONS: usize = 3;
/// The step of a finite difference, in spreads. It is wide, since the measures are rough on a small scale.
const PROBE: f32 = 0.25;
/// The dampings that are tried in each iteration. The best step is taken.
const DAMPINGS: [f32; 4] = [0.0, 4.0, 30.0, 200.0];

/// A value to be fitted, and how far it is expected to lie from where it starts.
pub(crate) enum Unknown<'a> {
    /// The spread is in the value's unit.
    Linear(&'a mut f32, f32),
    /// The spread is in octaves, and the value stays positive.
    Ratio(&'a mut f32, f32),
}

pub(crate) trait Problem: Sync {
    type Calibration: Copy + Debug + Sync + 'static;
    /// Fixed, so that every run gives the same result, and near enough for a few iterations to do.
    const START: Self::Calibration;

    fn unknowns(calibration: &mut Self::Calibration) -> Vec<Unknown<'_>>;

    /// Scaled so that 1 matters as much as one unknown that strays by its spread.
    fn residuals(&self, calibration: &'static Self::Calibration) -> Vec<f32>;

    fn report(&self, calibration: &'static Self::Calibration);
}

/// The start, with each unknown moved by so many spreads and rounded to three digits.
fn moved<P: Problem>(position: &[f32]) -> P::Calibration {
    let mut calibration = P::START;
    for (unknown, distance) in P::unknowns(&mut calibration).into_iter().zip(position) {
        let (exact, value) = match unknown {
            Unknown::Linear(value, spread) => (*value + spread * distance, value),
            Unknown::Ratio(value, spread) => (*value * (spread * distance).exp2(), value),
        };
        *value = format!("{exact:.2e}").parse().unwrap_or(exact);
    }
    calibration
}

/// The residuals at each position, on all cores. The position itself counts among them.
fn evaluate<P: Problem>(problem: &P, positions: &[Vec<f32>]) -> Vec<Vec<f32>> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let at = |position: &Vec<f32>| {
        [problem.residuals(Box::leak(Box::new(moved::<P>(position)))), position.clone()].concat()
    };
    std::thread::scope(|scope| {
        let chunks = positions.chunks(positions.len().div_ceil(cores));
        let workers: Vec<_> =
            chunks.map(|chunk| scope.spawn(move || chunk.iter().map(at).collect::<Vec<_>>())).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker has panicked")).collect()
    })
}

pub(crate) fn solve<P: Problem>(problem: &P) -> P::Calibration {
    let mut position = vec![0.0; P::unknowns(&mut { P::START }).len()];
    let mut residuals = evaluate(problem, std::slice::from_ref(&position)).remove(0);
    for iteration in 0..ITERATIONS {
        println!("Iteration {iteration}: cost {:.1}", dot(&residuals, &residuals));
        // Probes go each way in turn, so that their bias does not add up.
        let probe = if iteration % 2 == 0 { PROBE } else { -PROBE };
        let mut probes = vec![position.clone(); position.len()];
        probes.iter_mut().enumerate().for_each(|(index, probed)| probed[index] += probe);
        let slope = |probed: Vec<f32>| {
            probed.iter().zip(&residuals).map(|(probed, here)| (probed - here) / probe).collect()
        };
        let slopes: Vec<Vec<f32>> = evaluate(problem, &probes).into_iter().map(slope).collect();
        let trials = DAMPINGS.map(|damping| {
            position
                .iter()
                .zip(step(&slopes, &residuals, damping))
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
    moved::<P>(&position)
}

/// Solves the damped normal equations by Gauss-Jordan elimination. They are positive definite, so need no pivots.
fn step(slopes: &[Vec<f32>], residuals: &[f32], damping: f32) -> Vec<f32> {
    let equation = |own: &Vec<f32>| {
        slopes.iter().map(|other| dot(own, other)).chain([-dot(own, residuals)]).map(f64::from).collect()
    };
    let mut rows: Vec<Vec<f64>> = slopes.iter().map(equation).collect();
    rows.iter_mut().enumerate().for_each(|(index, row)| row[index] += f64::from(damping));
    for index in 0..rows.len() {
        let pivot: Vec<f64> = rows[index].iter().map(|value| value / rows[index][index]).collect();
        for row in &mut rows {
            let factor = row[index];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[index] = pivot;
    }
    rows.iter().map(|row| row[slopes.len()] as f32).collect()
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
