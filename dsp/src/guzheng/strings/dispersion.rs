//! Stiffness: Thiran all-passes that let high partials round the loop sooner.
//!
//! Partial n must gain π B n³ radians on a plain delay. That depends on n and B only through n ∛B, so one
//! shape, scaled by ∛B times the period, serves every string at every sample rate. A first-order section
//! supplies the cubic start, which second-order sections lack, and three of those carry it on. The
//! constants are a least-squares fit to that law over the partials up to 1.25 / ∛B, about the 24th.

use std::f32::consts::TAU;

use crate::blocks::delays::thiran::Allpass;

pub(crate) const SECTIONS: usize = 4;

/// A loop shorter than this many samples has no room for the sections and goes without.
pub(crate) const SHORTEST_LOOP: f32 = 32.0;

/// A section's delay at the fundamental, in radians, over ∛B.
const FIRST_ORDER_DELAY: f32 = 3.391;
const SECOND_ORDER_DELAY: f32 = 3.941;

/// A Thiran section whose delay equals its order does not disperse at all. These are the powers of the
/// norms that bend each delay towards that floor.
const FIRST_ORDER_NORM: f32 = 4.03;
const SECOND_ORDER_NORM: f32 = 2.468;

/// The first-order section, and the one that is repeated after it, for a loop of `period` samples.
pub(crate) fn design(inharmonicity: f32, period: f32) -> [Allpass; 2] {
    let scale = inharmonicity.cbrt() * period / TAU;
    let delay =
        |wanted: f32, order: f32, norm: f32| (wanted.powf(norm) + order.powf(norm)).powf(norm.recip());
    [
        Allpass::first_order(delay(FIRST_ORDER_DELAY * scale, 1.0, FIRST_ORDER_NORM)),
        Allpass::second_order(delay(SECOND_ORDER_DELAY * scale, 2.0, SECOND_ORDER_NORM)),
    ]
}
