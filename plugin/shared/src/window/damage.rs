//! Finds the parts of a window in which one frame differs from the last, and what has to be painted there.

use egui::epaint::ClippedShape;
use egui::{Rect, Shape};
use silkgourd_ui::look::theme::LACQUER;

/// A shape is looked for among this many of the last frame's, past the one that was last found.
const SEARCH_DEPTH: usize = 64;
/// Smoothing and sharp corners may add this many points to a shape's bounds.
const FRINGE: f32 = 2.5;
/// Two parts are painted as one if that adds no more than this many square points.
const CHEAP_AREA: f32 = 3000.0;
/// Each part has its shapes worked out again, so more than this many are painted as one.
const MAX_PARTS: usize = 40;

/// Returns a rectangle that holds every pixel of a shape.
fn bounds(clipped: &ClippedShape) -> Rect {
    (clipped.transform_after_tessellation * clipped.shape.visual_bounding_rect())
        .expand(FRINGE)
        .intersect(clipped.clip_rect.expand(FRINGE))
}

/// Returns the parts that have to be painted again. They cover every shape but those which both frames have
/// in the same order.
pub(super) fn changed_parts(old: &[ClippedShape], new: &[ClippedShape]) -> Vec<Rect> {
    let mut changed = Vec::new();
    let mut rest = old;
    for shape in new {
        match rest.iter().take(SEARCH_DEPTH).position(|known| known == shape) {
            Some(place) => {
                changed.extend(&rest[..place]);
                rest = &rest[place + 1..];
            }
            None => changed.push(shape),
        }
    }
    let mut parts: Vec<Rect> = Vec::new();
    for mut rect in changed.into_iter().chain(rest).map(bounds).filter(Rect::is_positive) {
        while let Some(near) =
            parts.iter().position(|part| part.union(rect).area() <= part.area() + rect.area() + CHEAP_AREA)
        {
            rect |= parts.swap_remove(near);
        }
        parts.push(rect);
    }
    if parts.len() > MAX_PARTS { vec![parts.into_iter().fold(Rect::NOTHING, Rect::union)] } else { parts }
}

/// Returns the background and every shape that touches `part`, clipped to it.
pub(super) fn repaint(part: Rect, shapes: &[ClippedShape]) -> impl Iterator<Item = ClippedShape> {
    let background = ClippedShape::new(part, Shape::rect_filled(part.expand(FRINGE), 0.0, LACQUER));
    let cut = move |clipped: &ClippedShape| ClippedShape {
        clip_rect: clipped.clip_rect.intersect(part),
        ..clipped.clone()
    };
    [background].into_iter().chain(shapes.iter().filter(move |shape| bounds(shape).intersects(part)).map(cut))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dots(places: &[f32]) -> Vec<ClippedShape> {
        let dot =
            |&x| ClippedShape::new(Rect::EVERYTHING, Shape::circle_filled(egui::pos2(x, 0.0), 10.0, LACQUER));
        places.iter().map(dot).collect()
    }

    #[test]
    fn only_what_came_went_moved_or_changed_its_layer_is_painted_again() {
        let old = dots(&[0.0, 500.0, 1000.0]);
        for (new, middles) in [
            (&[0.0, 500.0, 1000.0][..], &[][..]),
            (&[0.0, 1000.0], &[500.0]),
            (&[0.0, 250.0, 500.0], &[250.0, 1000.0]),
            (&[0.0, 504.0, 1000.0], &[502.0]),
            (&[500.0, 0.0, 1000.0], &[0.0]),
        ] {
            let parts = changed_parts(&old, &dots(new));
            assert_eq!(Vec::from_iter(parts.iter().map(|part| part.center().x)), middles);
        }
        assert_eq!(repaint(bounds(&old[1]), &old).count(), 2);
    }
}
