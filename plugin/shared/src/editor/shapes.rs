//! Drawing that more than one picture needs.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2};

use super::theme::{self, EDGE, GOLD, WELL, WOOD, WOOD_LIGHT};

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
        pair.iter().zip(colours).for_each(|(&point, colour)| mesh.colored_vertex(point, colour));
        if index > 0 {
            mesh.add_triangle(index - 2, index - 1, index);
            mesh.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(mesh);
}

/// A disc that is shaded from a point of light near its middle out to its rim.
pub fn ball(painter: &Painter, centre: Pos2, radius: Vec2, light: Vec2, colours: [Color32; 2]) {
    let rim = (0..=48).map(|step| centre + radius * Vec2::angled(std::f32::consts::TAU * step as f32 / 48.0));
    fill_between(painter, &rim.map(|point| [centre + light * radius, point]).collect::<Vec<_>>(), colours);
    // A mesh has no smoothing of its own.
    painter.add(egui::Shape::ellipse_stroke(centre, radius, Stroke::new(1.0, colours[1])));
}

pub fn glow(painter: &Painter, centre: Pos2, radius: f32, colour: Color32) {
    ball(painter, centre, Vec2::splat(radius), Vec2::ZERO, [colour, Color32::TRANSPARENT]);
}

/// A recess for a picture or a row of controls.
pub fn well(painter: &Painter, rect: Rect) {
    painter.rect(rect, 8.0, WELL, Stroke::new(1.0, EDGE), StrokeKind::Inside);
}

/// A heading in the top left corner of a well.
pub fn caption(painter: &Painter, well: Rect, text: &str) {
    painter.text(
        well.left_top() + egui::vec2(14.0, 11.0),
        Align2::LEFT_TOP,
        text,
        theme::text(12.0),
        theme::SILK_DIM,
    );
}

/// One line of a user's text in the middle of `rect`, cut short if it is too long.
pub fn fitted_text(painter: &Painter, rect: Rect, text: &str, size: f32, colour: Color32) {
    theme::cover(painter.ctx(), text);
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), theme::text(size), colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(rect.center() - 0.5 * galley.size(), galley, colour);
}

/// A calabash with its mouth at `mouth`, hanging below it. Returns the middle of its belly.
pub fn gourd(painter: &Painter, mouth: Pos2, radius: f32) -> Pos2 {
    let (belly, shade, light) = (
        mouth + egui::vec2(0.0, 1.42 * radius),
        WOOD.lerp_to_gamma(WELL, 0.35),
        WOOD_LIGHT.lerp_to_gamma(GOLD, 0.55),
    );
    let neck = (0..=12).map(|step| step as f32 / 12.0).map(|down| {
        let half = radius * (0.3 + 0.6 * (down - 0.34).powi(2));
        [mouth + egui::vec2(-half, 0.72 * radius * down), mouth + egui::vec2(half, 0.72 * radius * down)]
    });
    let neck: Vec<_> = neck.collect();
    fill_between(painter, &neck, [WOOD_LIGHT, shade]);
    for side in 0..2 {
        painter.line(neck.iter().map(|pair| pair[side]).collect(), Stroke::new(1.0, shade));
    }
    ball(painter, belly, radius * egui::vec2(1.0, 0.94), egui::vec2(-0.35, -0.4), [light, shade]);
    let opening = radius * egui::vec2(0.37, 0.1);
    painter.add(egui::Shape::ellipse_filled(mouth, opening, WELL));
    painter.add(egui::Shape::ellipse_stroke(mouth, opening, Stroke::new(1.0 + 0.02 * radius, WOOD_LIGHT)));
    belly
}

/// A patch of silk over a hole, lit by `buzz` from 0 to 1.
pub fn membrane(painter: &Painter, centre: Pos2, radius: f32, buzz: f32) {
    glow(painter, centre, radius * (1.0 + 1.8 * buzz), theme::SILK.gamma_multiply(buzz));
    let [middle, rim] =
        [(theme::SILK_DIM, Color32::WHITE), (WOOD, GOLD)].map(|(still, lit)| still.lerp_to_gamma(lit, buzz));
    ball(painter, centre, Vec2::splat(radius), Vec2::ZERO, [middle, rim]);
}

/// From 0 at `floor_db` under full scale to 1 at it.
pub fn loudness(amplitude: f32, floor_db: f32) -> f32 {
    (1.0 + 20.0 * amplitude.max(1e-9).log10() / floor_db).clamp(0.0, 1.0)
}
