//! Where the instrument's parts are on the screen. It is seen from above and to scale along its length, as
//! its player sees it: the head on the right and the treble nearest.

use std::f32::consts::{PI, TAU};

use egui::{Pos2, Rect, lerp, pos2};
use silkgourd_dsp::guzheng::OPEN_STRINGS;

/// The tail's end lies this far from the fixed nut.
const LENGTH_METRES: f32 = 1.48;
/// The head reaches this far beyond the fixed nut.
const HEAD_POINTS: f32 = 68.0;
/// The outermost strings lie this far from the instrument's sides.
const SIDE_POINTS: f32 = 26.0;
/// The arch of the soundboard bows the fixed nut by this much.
const BOW_POINTS: f32 = 9.0;
/// The rear nut lies this far from the fixed nut at the lowest and at the highest string.
const BASS_REAR_NUT_METRES: f32 = 1.34;
const TREBLE_REAR_NUT_METRES: f32 = 0.94;
/// The rear nut is S-shaped, and swings this far to each side of a straight line.
const REAR_NUT_SWING_METRES: f32 = 0.12;
/// A bridge stops this far short of the rear nut.
const CLEARANCE_POINTS: f32 = 24.0;

pub(super) struct Geometry {
    pub rect: Rect,
    /// Each string's bridge lies this many metres from the fixed nut.
    pub lengths: [f32; OPEN_STRINGS],
}

impl Geometry {
    pub(super) fn spacing(&self) -> f32 {
        (self.rect.height() - 2.0 * SIDE_POINTS) / (OPEN_STRINGS - 1) as f32
    }

    fn y_of(&self, string: usize) -> f32 {
        self.rect.top() + SIDE_POINTS + self.spacing() * string as f32
    }

    /// Maps `y` to a fraction that runs from 0 at the lowest string to 1 at the highest.
    fn across(&self, y: f32) -> f32 {
        (y - self.y_of(0)) / (self.rect.height() - 2.0 * SIDE_POINTS)
    }

    fn at_height(&self, y: f32, metres: f32) -> Pos2 {
        let nut = self.rect.right() - HEAD_POINTS - BOW_POINTS * (PI * self.across(y)).sin();
        pos2(lerp(nut..=self.rect.left(), metres / LENGTH_METRES), y)
    }

    pub(super) fn fixed_nut(&self, y: f32) -> Pos2 {
        self.at_height(y, 0.0)
    }

    pub(super) fn rear_nut(&self, y: f32) -> Pos2 {
        let across = self.across(y);
        let straight = lerp(BASS_REAR_NUT_METRES..=TREBLE_REAR_NUT_METRES, across);
        self.at_height(y, straight + REAR_NUT_SWING_METRES * (TAU * across).sin())
    }

    /// Returns the point on a string that is `metres` from the fixed nut.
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
