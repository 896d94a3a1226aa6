//! Where the instrument's parts are on the screen. It is seen from above and to scale along its length, as its
//! player sees it: the head on the right and the treble nearest.

use std::f32::consts::{PI, TAU};

use egui::{Pos2, Rect, lerp, pos2};
use silkgourd_dsp::guzheng::OPEN_STRINGS;

/// From the tail's end to the fixed nut, in metres, and from there to the head's end, in points.
const LENGTH: f32 = 1.48;
const HEAD: f32 = 68.0;
/// From the outermost strings to the instrument's sides, in points.
const SIDE: f32 = 26.0;
/// The arch of the soundboard bows the fixed nut by this many points.
const BOW: f32 = 9.0;
/// The rear nut's distance from the fixed one at the bass and at the treble, and the swing of its S, in metres.
const REAR_NUT: [f32; 2] = [1.34, 0.94];
const S_SWING: f32 = 0.12;
/// A bridge stops this many points short of the rear nut.
const CLEARANCE: f32 = 24.0;

pub(super) struct Geometry {
    pub rect: Rect,
    /// From the fixed nut to each bridge, in metres.
    pub lengths: [f32; OPEN_STRINGS],
}

impl Geometry {
    pub(super) fn spacing(&self) -> f32 {
        (self.rect.height() - 2.0 * SIDE) / (OPEN_STRINGS - 1) as f32
    }

    fn y_of(&self, string: usize) -> f32 {
        self.rect.top() + SIDE + self.spacing() * string as f32
    }

    /// From 0 at the lowest string to 1 at the highest.
    fn across(&self, y: f32) -> f32 {
        (y - self.y_of(0)) / (self.rect.height() - 2.0 * SIDE)
    }

    fn at_height(&self, y: f32, metres: f32) -> Pos2 {
        let nut = self.rect.right() - HEAD - BOW * (PI * self.across(y)).sin();
        pos2(lerp(nut..=self.rect.left(), metres / LENGTH), y)
    }

    pub(super) fn fixed_nut(&self, y: f32) -> Pos2 {
        self.at_height(y, 0.0)
    }

    pub(super) fn rear_nut(&self, y: f32) -> Pos2 {
        let across = self.across(y);
        self.at_height(y, lerp(REAR_NUT[0]..=REAR_NUT[1], across) + S_SWING * (TAU * across).sin())
    }

    /// The point on a string that is `metres` from the fixed nut.
    pub(super) fn at(&self, string: usize, metres: f32) -> Pos2 {
        self.at_height(self.y_of(string), metres)
    }

    pub(super) fn bridge(&self, string: usize) -> Pos2 {
        let place = self.at(string, self.lengths[string]);
        pos2(place.x.max(self.rear_nut(place.y).x + CLEARANCE), place.y)
    }

    pub(super) fn string_at(&self, y: f32) -> usize {
        (((y - self.y_of(0)) / self.spacing()).round() as usize).min(OPEN_STRINGS - 1)
    }
}
