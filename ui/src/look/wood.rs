//! Wooden surfaces. The grain is computed once into a grey texture tile, which each surface tints.

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Context, Id, Mesh, Painter, Pos2, TextureHandle, TextureOptions, pos2};

/// The tile has this many texels along the grain and across it.
const TEXELS_ALONG: usize = 256;
const TEXELS_ACROSS: usize = 512;
/// The tile covers this many points along the grain and across it, and then repeats.
const POINTS_ALONG: f32 = 900.0;
const POINTS_ACROSS: f32 = 256.0;
/// This many growth rings lie across the tile.
const RINGS: f32 = 22.0;

#[derive(Clone, Copy)]
pub enum Grain {
    Across,
    Down,
}

/// Returns value noise from 0 to 1, on a grid of `columns` by `rows` that repeats over the unit square.
pub(super) fn noise([x, y]: [f32; 2], [columns, rows]: [u32; 2]) -> f32 {
    // An integer hash gives each corner of the grid a fixed random value.
    let corner = |column: u32, row: u32| {
        let seed =
            (column % columns).wrapping_mul(0x9e37_79b9) ^ (row % rows + rows).wrapping_mul(0x85eb_ca6b);
        ((seed ^ seed >> 15).wrapping_mul(0x2c1b_3c6d) >> 16) as f32 / 65_535.0
    };
    let x = x * columns as f32;
    let y = y * rows as f32;
    let smoothstep = |at: f32| at.fract().powi(2) * (3.0 - 2.0 * at.fract());
    let along = |row: u32| egui::lerp(corner(x as u32, row)..=corner(x as u32 + 1, row), smoothstep(x));
    egui::lerp(along(y as u32)..=along(y as u32 + 1), smoothstep(y))
}

/// Returns the grain's brightness, from about 0.6 to 1, at a point of the unit square. The rings wander and
/// darken towards their edges. The numbers are choices of appearance.
fn brightness(at: [f32; 2]) -> f32 {
    let ring = (RINGS * at[1] + 2.6 * noise(at, [2, 4]) + 0.5 * noise(at, [5, 9])).fract();
    let late_wood = ring.powi(3).min(8.0 * (1.0 - ring));
    let streaks = noise(at, [3, 14]);
    let fibres = noise(at, [8, 220]);
    let pores = noise(at, [60, 256]).powi(5);
    1.0 - 0.2 * late_wood - 0.1 * streaks - 0.09 * fibres - 0.12 * pores
}

fn tile(context: &Context) -> TextureHandle {
    let id = Id::unique("wood");
    context.data(|data| data.get_temp(id)).unwrap_or_else(|| {
        let width = TEXELS_ALONG;
        let height = TEXELS_ACROSS;
        let texel = |index: usize| {
            brightness([(index % width) as f32 / width as f32, (index / width) as f32 / height as f32])
        };
        let greys: Vec<u8> = (0..width * height).map(|index| (255.0 * texel(index)) as u8).collect();
        let tile = context.load_texture(
            "wood",
            ColorImage::from_gray([width, height], &greys),
            TextureOptions::LINEAR_REPEAT,
        );
        context.data_mut(|data| data.insert_temp(id, tile.clone()));
        tile
    })
}

/// Fills a grid of this many columns and rows with wood. `corner` gives the position and the colour at each
/// fraction of the way across and down. The edges are not anti-aliased, so the caller should outline them.
pub fn surface(
    painter: &Painter,
    [columns, rows]: [u32; 2],
    grain: Grain,
    corner: impl Fn(f32, f32) -> (Pos2, Color32),
) {
    let mut mesh = grid([columns, rows], corner);
    mesh.texture_id = tile(painter.ctx()).id();
    for Vertex { pos, uv, .. } in &mut mesh.vertices {
        let [along, across] = match grain {
            Grain::Across => [pos.x, pos.y],
            Grain::Down => [pos.y, pos.x],
        };
        *uv = pos2(along / POINTS_ALONG, across / POINTS_ACROSS);
    }
    painter.add(mesh);
}

/// Returns the mesh of a [`surface`] with no grain.
pub(super) fn grid([columns, rows]: [u32; 2], corner: impl Fn(f32, f32) -> (Pos2, Color32)) -> Mesh {
    let mut mesh = Mesh::default();
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let (position, colour) = corner(column as f32 / columns as f32, row as f32 / rows as f32);
        mesh.colored_vertex(position, colour);
        if row > 0 && column > 0 {
            let here = row * (columns + 1) + column;
            let above = here - columns - 1;
            mesh.indices.extend([above - 1, above, here, above - 1, here, here - 1]);
        }
    }
    mesh
}
