//! Drawing that more than one picture needs.

use std::f32::consts::PI;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2};

use super::language::tr;
use super::theme::{self, EDGE, GOLD, WELL, WOOD};
use super::{fonts, wood};

pub fn gradient(painter: &Painter, rect: Rect, top: Color32, bottom: Color32) {
    fill_between(
        painter,
        &[[rect.left_top(), rect.left_bottom()], [rect.right_top(), rect.right_bottom()]],
        [top, bottom],
    );
}

/// Fills the band that joins pairs of points, shaded from the first of each pair to the second.
pub fn fill_between(painter: &Painter, pairs: &[[Pos2; 2]], colours: [Color32; 2]) {
    let mut mesh = Mesh::default();
    for (pair, index) in pairs.iter().zip((0..).step_by(2)) {
        mesh.colored_vertex(pair[0], colours[0]);
        mesh.colored_vertex(pair[1], colours[1]);
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(mesh);
}

/// Returns unit vectors once round a circle, with the first repeated at the end. A larger `radius`, in
/// points, gets more of them, so that its outline looks smooth.
fn circle_directions(radius: f32) -> impl Iterator<Item = Vec2> {
    let steps = (14.0 + 0.5 * radius).min(48.0).round();
    (0..=steps as u32).map(move |step| Vec2::angled(std::f32::consts::TAU * step as f32 / steps))
}

/// Draws a disc that is shaded from its top to its bottom.
pub(crate) fn disc(painter: &Painter, centre: Pos2, radius: f32, [top, bottom]: [Color32; 2]) {
    let mut mesh = Mesh::default();
    mesh.colored_vertex(centre, top.lerp_to_gamma(bottom, 0.5));
    // A mesh has no smoothing of its own, so it fades out over its last pixel.
    let outside = radius + 1.0 / painter.pixels_per_point();
    for (direction, index) in circle_directions(radius).zip((1..).step_by(2)) {
        mesh.colored_vertex(centre + radius * direction, top.lerp_to_gamma(bottom, 0.5 + 0.5 * direction.y));
        mesh.colored_vertex(centre + outside * direction, Color32::TRANSPARENT);
        if index > 1 {
            // The first triangle is a slice of the disc, and the other two are the slice's faded edge.
            mesh.add_triangle(0, index - 2, index);
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(mesh);
}

/// Draws an ellipse that is shaded from the first colour at a highlight to the second at its rim. `light` is
/// the highlight's offset from the centre, in radii.
pub fn ball(painter: &Painter, centre: Pos2, radius: Vec2, light: Vec2, colours: [Color32; 2]) {
    let rim = circle_directions(radius.x).map(|direction| centre + radius * direction);
    fill_between(painter, &rim.map(|point| [centre + light * radius, point]).collect::<Vec<_>>(), colours);
    painter.add(egui::Shape::ellipse_stroke(centre, radius, Stroke::new(1.0, colours[1])));
}

pub fn glow(painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
    ball(painter, centre, Vec2::splat(radius), Vec2::ZERO, [colour, Color32::TRANSPARENT]);
}

/// Draws a dark, rounded background for a picture or a row of controls.
pub fn well(painter: &Painter, rect: Rect) {
    painter.rect(rect, 8.0, WELL, Stroke::new(1.0, EDGE), StrokeKind::Inside);
    painter.hline(rect.x_range().shrink(8.0), rect.bottom() + 0.5, (1.0, Color32::from_white_alpha(10)));
}

/// Draws a translated heading in the top left corner of a well.
pub fn caption(painter: &Painter, well: Rect, text: &str) {
    painter.text(
        well.left_top() + egui::vec2(14.0, 9.0),
        Align2::LEFT_TOP,
        tr(text),
        theme::text(12.0),
        theme::SILK_DIM,
    );
}

/// Draws one line of a user's text in the middle of `rect`, cut short if it is too long.
pub fn fitted_text(painter: &Painter, rect: Rect, text: &str, size: f32, colour: Color32) {
    fonts::cover(painter.ctx(), text);
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), theme::text(size), colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(rect.center() - 0.5 * galley.size(), galley, colour);
}

/// Draws a calabash that hangs below `mouth`, and whose belly has this `radius`. Returns the belly's centre.
pub fn gourd(painter: &Painter, mouth: Pos2, radius: f32) -> Pos2 {
    shaded_gourd(painter, mouth, radius, 0.0)
}

/// Does the same as [`gourd`], and darkens the calabash by a `shadow` from 0 to 1.
pub(crate) fn shaded_gourd(painter: &Painter, mouth: Pos2, radius: f32, shadow: f32) -> Pos2 {
    /// A dried calabash has this colour in full light.
    const SKIN: Color32 = Color32::from_rgb(0xe6, 0xae, 0x5c);
    // A calabash is nearly a ball, a little narrower towards the top, which is sawn off to make the mouth.
    // The angles run from the top of the ball. The sizes are in radii of the belly.
    const MOUTH_RADIANS: f32 = 0.56;
    const TAPER: f32 = 0.1;
    const MOUTH_HALF_HEIGHT: f32 = 0.13;
    let belly = mouth + egui::vec2(0.0, radius * MOUTH_RADIANS.cos());
    let from_belly = |side: f32, down: f32| {
        let (sin, cos) = egui::lerp(MOUTH_RADIANS..=PI, down).sin_cos();
        egui::vec2(side * sin * (1.0 - TAPER * cos), -cos)
    };
    let dark = WOOD.lerp_to_gamma(WELL, 0.55);
    let light = SKIN.lerp_to_gamma(dark, shadow);
    let rows = (5.0 + 0.17 * radius) as u32;
    painter.add(wood::grid([rows, rows], |across, down| {
        let offset = from_belly(-(PI * across).cos(), down);
        let from_light = (offset - egui::vec2(-0.32, -0.3)).length();
        // Mould leaves blotches on the skin as it dries.
        let blotch = 0.3 * wood::noise([across, down], [9, 8]).powi(3);
        let darkness = ((from_light / 1.45).powf(1.4) + blotch).min(1.0);
        (belly + radius * offset, light.lerp_to_gamma(dark, darkness))
    }));
    for side in [-1.0, 1.0] {
        let edge = (0..=rows).map(|row| belly + radius * from_belly(side, row as f32 / rows as f32));
        painter.line(edge.collect(), Stroke::new(1.0, dark));
    }
    let opening = radius * egui::vec2(from_belly(1.0, 0.0).x, MOUTH_HALF_HEIGHT);
    painter.add(egui::Shape::ellipse_filled(mouth, opening, WELL));
    let rim = Stroke::new(1.0 + 0.025 * radius, light.lerp_to_gamma(theme::SILK_DIM, 0.3));
    painter.add(egui::Shape::ellipse_stroke(mouth, opening, rim));
    belly
}

/// Draws a gourd's membrane, which glows more as `buzz` goes from 0 to 1.
pub fn membrane(painter: &Painter, centre: Pos2, radius: f32, buzz: f32) {
    glow(painter, centre, radius * (1.0 + 1.8 * buzz), theme::SILK.gamma_multiply(buzz));
    let middle = theme::SILK_DIM.lerp_to_gamma(Color32::WHITE, buzz);
    let rim = WOOD.lerp_to_gamma(GOLD, buzz);
    ball(painter, centre, Vec2::splat(radius), Vec2::ZERO, [middle, rim]);
}

/// Returns [`loudness`] rounded down to a sixteenth, so that a small change of level leaves the picture as
/// it is and nothing has to be painted again.
pub fn brightness(amplitude: f32, floor_db: f32) -> f32 {
    const STEPS: f32 = 16.0;
    (STEPS * loudness(amplitude, floor_db)).floor() / STEPS
}

/// Maps an amplitude's level in dB to the range from 0 to 1. An amplitude of 1 gives 1, and one that is
/// `floor_db` lower gives 0.
pub fn loudness(amplitude: f32, floor_db: f32) -> f32 {
    (1.0 + 20.0 * amplitude.max(1e-9).log10() / floor_db).clamp(0.0, 1.0)
}

/// Draws a gold tab by which something in a picture is dragged.
pub fn grip(painter: &Painter, rect: Rect, text: &str) {
    painter.rect(rect, 9.0, GOLD, Stroke::new(1.0, theme::LACQUER), StrokeKind::Outside);
    painter.text(rect.center(), Align2::CENTER_CENTER, tr(text), theme::text(10.5), theme::LACQUER);
}
