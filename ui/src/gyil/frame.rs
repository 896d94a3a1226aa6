//! The frame of lashed sticks under the bars, and the calabashes that are tied into it. Lengths are in
//! points, and every number is a choice of appearance.

use egui::{Color32, Painter, Pos2, Rect, Stroke, pos2, vec2};

use crate::look::shapes;
use crate::look::theme::{SILK_DIM, WELL, WOOD, WOOD_LIGHT};

/// The lowest and the highest gourd in view have these radii.
const LOWEST_GOURD_RADIUS: f32 = 35.0;
const HIGHEST_GOURD_RADIUS: f32 = 15.0;
/// Where the gourds are wider than the bars, every second one hangs behind its neighbours. It is then lower
/// by the excess, and so much darker.
const FAR_ROW_SHADOW: f32 = 0.3;
/// The upper rail runs this far under the bars' near ends.
const RAIL_DROP: f32 = 7.0;
/// A rail and a post are this thick, and reach this far past their joints.
const RAIL_THICKNESS: f32 = 8.0;
const POST_THICKNESS: f32 = 10.0;
const OVERHANG: f32 = 14.0;
/// The posts stand at these fractions of the way along the frame.
const POSTS: [f32; 4] = [0.0, 0.36, 0.7, 1.0];
/// The end posts stand this far beyond the middles of the outermost bars.
const BASS_POST_DISTANCE: f32 = 46.0;
const TREBLE_POST_DISTANCE: f32 = 24.0;

/// Draws the frame under these `bars`, standing on the height `ground`. Each bar's gourd has one of `buzzes`,
/// from 0 to 1.
pub(super) fn draw(painter: &Painter, bars: &[Rect], buzzes: &[f32], ground: f32) {
    let [first, .., last] = bars else { return };
    let bass_end = first.center_bottom() + vec2(-BASS_POST_DISTANCE, RAIL_DROP);
    let treble_end = last.center_bottom() + vec2(TREBLE_POST_DISTANCE, RAIL_DROP);
    let foot = |top: Pos2| pos2(top.x, ground - OVERHANG);
    let draw_row = |row: usize| {
        for index in (row..bars.len()).step_by(2).rev() {
            let fraction = index as f32 / (bars.len() - 1) as f32;
            let radius = LOWEST_GOURD_RADIUS * (HIGHEST_GOURD_RADIUS / LOWEST_GOURD_RADIUS).powf(fraction);
            let drop = row as f32 * (2.0 * radius - first.width()).max(0.0);
            let mouth = bars[index].center_bottom() + vec2(0.0, 2.0 * RAIL_DROP + drop);
            let belly = shapes::shaded_gourd(painter, mouth, radius, row as f32 * FAR_ROW_SHADOW);
            shapes::membrane(painter, belly + radius * vec2(0.05, 0.3), 0.2 * radius, buzzes[index]);
        }
    };
    draw_stick(painter, [foot(bass_end), foot(treble_end)], RAIL_THICKNESS);
    draw_row(1);
    for fraction in POSTS {
        let top = bass_end.lerp(treble_end, fraction);
        draw_stick(painter, [top, foot(top)], POST_THICKNESS);
        draw_lashing(painter, foot(top));
    }
    draw_row(0);
    draw_stick(painter, [bass_end, treble_end], RAIL_THICKNESS);
    for fraction in POSTS {
        draw_lashing(painter, bass_end.lerp(treble_end, fraction));
    }
}

/// Draws a round stick through two joints, lit from the upper left.
fn draw_stick(painter: &Painter, [start, end]: [Pos2; 2], thickness: f32) {
    let overhang = OVERHANG * (end - start).normalized();
    let ends = [start - overhang, end + overhang];
    painter.line_segment(ends, Stroke::new(thickness + 2.0, WELL));
    painter.line_segment(ends, Stroke::new(thickness, WOOD));
    let lit = ends.map(|end| end - vec2(0.18, 0.18) * thickness);
    painter.line_segment(lit, Stroke::new(0.35 * thickness, WOOD_LIGHT));
}

/// Draws the strips of hide that cross over a joint.
fn draw_lashing(painter: &Painter, joint: Pos2) {
    for slant in [vec2(6.0, 6.0), vec2(6.0, -6.0)] {
        painter
            .line_segment([joint - slant, joint + slant], Stroke::new(4.5, Color32::from_black_alpha(120)));
        painter.line_segment([joint - slant, joint + slant], Stroke::new(2.8, SILK_DIM));
    }
}
