//! Where the instrument's parts are on the screen. It is seen from above and to scale along its length, as
//! its player sees it: the head on the right and the treble nearest. The proportions were measured on a
//! photograph of a modern instrument of 21 strings, from Guzheng Alive.

use egui::emath::easing::sin_in_out;
use egui::{Pos2, Rect, lerp, pos2, remap};
use silkgourd_dsp::guzheng::OPEN_STRINGS;

/// The middle of the tail's end lies this far from the front nut.
const LENGTH_METRES: f32 = 1.46;
/// The head reaches this far beyond the front nut.
const HEAD_POINTS: f32 = 132.0;
/// The outermost strings lie this far from the instrument's sides.
const SIDE_POINTS: f32 = 30.0;
/// The tail's and the head's ends are rounded, so that their corners lie this much further in than their
/// middles.
const TAIL_ROUNDING_POINTS: f32 = 34.0;
const HEAD_ROUNDING_POINTS: f32 = 12.0;
/// The rear nut lies this far from the front nut at the bass side and at the treble side.
const BASS_REAR_NUT_METRES: f32 = 1.32;
const TREBLE_REAR_NUT_METRES: f32 = 1.06;
/// A bridge stops this far short of the rear nut.
const CLEARANCE_POINTS: f32 = 24.0;

pub(super) struct Geometry {
    pub rect: Rect,
    /// Each string's bridge lies this many metres from the front nut.
    pub lengths: [f32; OPEN_STRINGS],
}

impl Geometry {
    pub(super) fn spacing(&self) -> f32 {
        (self.rect.height() - 2.0 * SIDE_POINTS) / (OPEN_STRINGS - 1) as f32
    }

    pub(super) fn y_of(&self, string: usize) -> f32 {
        self.rect.top() + SIDE_POINTS + self.spacing() * string as f32
    }

    /// Maps `y` to a fraction that runs from 0 at the far side to 1 at the near one.
    pub(super) fn across(&self, y: f32) -> f32 {
        remap(y, self.rect.y_range(), 0.0..=1.0)
    }

    fn at_height(&self, y: f32, metres: f32) -> Pos2 {
        pos2(lerp(self.rect.right() - HEAD_POINTS..=self.rect.left(), metres / LENGTH_METRES), y)
    }

    pub(super) fn front_nut(&self, y: f32) -> Pos2 {
        self.at_height(y, 0.0)
    }

    /// The rear nut makes one S. It meets both sides at right angles, and never doubles back.
    pub(super) fn rear_nut(&self, y: f32) -> Pos2 {
        let across = self.across(y);
        let progress = lerp(sin_in_out(across)..=sin_in_out(sin_in_out(across)), 0.6);
        self.at_height(y, lerp(BASS_REAR_NUT_METRES..=TREBLE_REAR_NUT_METRES, progress))
    }

    /// Returns 0 in the middle of an end, and 1 at its corners.
    fn rounding(&self, y: f32) -> f32 {
        (2.0 * self.across(y) - 1.0).powi(2)
    }

    pub(super) fn tail_end(&self, y: f32) -> Pos2 {
        pos2(self.rect.left() + TAIL_ROUNDING_POINTS * self.rounding(y), y)
    }

    pub(super) fn head_end(&self, y: f32) -> Pos2 {
        pos2(self.rect.right() - HEAD_ROUNDING_POINTS * self.rounding(y), y)
    }

    /// Returns the point on a string that is `metres` from the front nut.
    pub(super) fn at(&self, string: usize, metres: f32) -> Pos2 {
        self.at_height(self.y_of(string), metres)
    }

    pub(super) fn bridge(&self, string: usize) -> Pos2 {
        let place = self.at(string, self.lengths[string]);
        pos2(place.x.max(self.rear_nut(place.y).x + CLEARANCE_POINTS), place.y)
    }

    pub(super) fn string_at(&self, y: f32) -> usize {
        (((y - self.y_of(0)) / self.spacing()).round() as usize).min(OPEN_STRINGS - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rear_nut_never_doubles_back_and_changes_its_bend_once() {
        let geometry =
            Geometry { rect: Rect::from_min_max(Pos2::ZERO, pos2(1168.0, 300.0)), lengths: [0.5; _] };
        let places = Vec::from_iter((0..=20).map(|row| geometry.rear_nut(15.0 * row as f32).x));
        let steps = Vec::from_iter(places.windows(2).map(|pair| pair[1] - pair[0]));
        assert!(steps.iter().all(|&step| step > 0.0));
        assert!(steps[..10].is_sorted() && steps[10..].iter().rev().is_sorted(), "{steps:?}");
    }
}
