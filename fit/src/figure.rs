//! One measure of our sound beside the range that recorded instruments give for it.
//!
//! Only the distance outside that range is an error. A fit to the recordings' mean would reward a smooth
//! average, which no real instrument is.

use std::ops::RangeInclusive;

pub(crate) struct Figure {
    pub name: String,
    pub ours: f32,
    /// The recorded instruments give this range for the measure.
    pub real: RangeInclusive<f32>,
    /// This distance outside the range, in the measure's own unit, counts as an error of 1.
    pub tolerance: f32,
}

impl Figure {
    pub(crate) fn residual(&self) -> f32 {
        (self.ours - self.ours.clamp(*self.real.start(), *self.real.end())) / self.tolerance
    }
}

/// Returns the range from the lowest value to the highest.
pub(crate) fn whole_range(values: impl IntoIterator<Item = f32>) -> RangeInclusive<f32> {
    between_quantiles(values, 0.0)
}

/// Returns the range of the middle third of the values, which leaves out odd rooms and microphones. It is
/// meant for six or so recordings: with only two, it would come close to their average.
pub(crate) fn typical_range(values: impl IntoIterator<Item = f32>) -> RangeInclusive<f32> {
    between_quantiles(values, 1.0 / 3.0)
}

/// Leaves out `fraction` of the ranks at each end. There must be at least one value.
fn between_quantiles(values: impl IntoIterator<Item = f32>, fraction: f32) -> RangeInclusive<f32> {
    let values: Vec<f32> = values.into_iter().collect();
    crate::measures::quantile(&values, fraction)..=crate::measures::quantile(&values, 1.0 - fraction)
}

pub(crate) fn print_table(title: &str, figures: &[Figure]) {
    println!("{title}");
    for Figure { name, ours, real, .. } in figures {
        println!("  {name:44} {ours:7.2}   real {:.2} to {:.2}", real.start(), real.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_of_two_instruments_scores_no_better_than_either() {
        let residual = |ours| {
            Figure { name: String::new(), ours, real: whole_range([-12.0, -18.0]), tolerance: 2.0 }.residual()
        };
        assert_eq!([-18.0, -15.0, -12.0].map(residual), [0.0; 3]);
        assert_eq!([-22.0, -9.0].map(residual), [-2.0, 1.5]);
    }
}
