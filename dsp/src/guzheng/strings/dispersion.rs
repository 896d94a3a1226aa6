//! Dispersion, which a string's stiffness causes: Thiran all-passes let high partials round the loop sooner.
//!
//! With inharmonicity B, partial n must lead a plain delay by π B n³ radians. That depends on n and B only
//! through n ∛B, so one shape, scaled by ∛B times the period, serves every string at every sample rate. A
//! first-order section supplies the cubic start, which second-order sections lack, and three of those carry
//! it on. The constants are a least-squares fit to that law over the partials up to 1.25 / ∛B, about the
//! 24th.

use std::f32::consts::TAU;

use crate::blocks::delays::thiran::Allpass;

pub(crate) const SECTIONS: usize = 4;

/// A loop shorter than this many samples has no room for the sections and goes without.
pub(crate) const SHORTEST_LOOP: f32 = 32.0;

/// Each kind of section delays the fundamental by this many radians times ∛B.
const FIRST_ORDER_DELAY: f32 = 3.391;
const SECOND_ORDER_DELAY: f32 = 3.941;

/// A Thiran section whose delay equals its order does not disperse at all, so that is the least delay. The
/// wanted delay and the order are combined by a p-norm, a smooth maximum, with these exponents.
const FIRST_ORDER_NORM: f32 = 4.03;
const SECOND_ORDER_NORM: f32 = 2.468;

/// Returns the first-order section, and the second-order section that is repeated after it, for a loop of
/// `period` samples.
pub(crate) fn design(inharmonicity: f32, period: f32) -> [Allpass; 2] {
    let scale = inharmonicity.cbrt() * period / TAU;
    let delay =
        |wanted: f32, order: f32, norm: f32| (wanted.powf(norm) + order.powf(norm)).powf(norm.recip());
    [
        Allpass::first_order(delay(FIRST_ORDER_DELAY * scale, 1.0, FIRST_ORDER_NORM)),
        Allpass::second_order(delay(SECOND_ORDER_DELAY * scale, 2.0, SECOND_ORDER_NORM)),
    ]
}
