//! Keeps a window's picture from frame to frame, so that only what has changed is painted.
//!
//! egui paints every shape in every frame. Without a graphics card, that takes most of a core while a string
//! moves.
#![expect(unsafe_code, reason = "OpenGL is a C interface")]

use std::sync::{Arc, Mutex};

use egui::epaint::ClippedShape;
use egui::{Context, FullOutput, PaintCallback, Rect, Shape};
use egui_glow::CallbackFn;
use egui_glow::glow::{self, HasContext};

use super::damage;
use crate::lock;

/// The kept picture, on the graphics card. It is freed with the window's OpenGL context.
#[derive(Default)]
struct Picture {
    store: Option<(glow::Framebuffer, glow::Texture)>,
    /// The width and the height are in pixels.
    size: [i32; 2],
    /// This is set if the driver has accepted the framebuffer. If not, every frame is painted whole, straight
    /// into the window.
    is_usable: bool,
    /// This is set while the picture holds all of the last frame.
    is_current: bool,
}

impl Picture {
    /// Directs all painting into the picture. Returns whether its old content is lost, as it is at a new
    /// size.
    fn begin(&mut self, gl: &glow::Context, size: [i32; 2]) -> bool {
        let is_new = self.size != size;
        self.size = size;
        // SAFETY: egui has made the window's context current, the objects are that context's, and no memory
        // is passed.
        unsafe {
            self.store = self.store.or_else(|| gl.create_framebuffer().ok().zip(gl.create_texture().ok()));
            let Some((buffer, texture)) = self.store else { return false };
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(buffer));
            if is_new {
                // BGRA is a window's own order of colours, so showing the picture is a plain copy.
                let none = glow::PixelUnpackData::Slice(None);
                let [width, height] = size;
                gl.bind_texture(glow::TEXTURE_2D, Some(texture));
                gl.tex_image_2d(
                    glow::TEXTURE_2D,
                    0,
                    glow::RGBA as i32,
                    width,
                    height,
                    0,
                    glow::BGRA,
                    glow::UNSIGNED_BYTE,
                    none,
                );
                gl.framebuffer_texture_2d(
                    glow::FRAMEBUFFER,
                    glow::COLOR_ATTACHMENT0,
                    glow::TEXTURE_2D,
                    Some(texture),
                    0,
                );
                self.is_usable = gl.check_framebuffer_status(glow::FRAMEBUFFER) == glow::FRAMEBUFFER_COMPLETE;
            }
            if !self.is_usable {
                gl.bind_framebuffer(glow::FRAMEBUFFER, None);
            }
        }
        is_new
    }

    /// Copies the picture into the window.
    fn show(&self, gl: &glow::Context) {
        let [width, height] = self.size;
        if self.is_usable {
            // SAFETY: as in `begin`, which has bound the picture.
            unsafe {
                gl.disable(glow::SCISSOR_TEST);
                gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, None);
                gl.blit_framebuffer(
                    0,
                    0,
                    width,
                    height,
                    0,
                    0,
                    width,
                    height,
                    glow::COLOR_BUFFER_BIT,
                    glow::NEAREST,
                );
                gl.bind_framebuffer(glow::FRAMEBUFFER, None);
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Canvas {
    picture: Arc<Mutex<Picture>>,
    /// These are the last frame's shapes.
    shapes: Vec<ClippedShape>,
    /// The last frame had this window, and so many pixels to a point.
    screen: Option<(Rect, f32)>,
}

impl egui::plugin::Plugin for Canvas {
    fn debug_name(&self) -> &'static str {
        "canvas"
    }

    fn output_hook(&mut self, context: &Context, output: &mut FullOutput) {
        let window = context.viewport_rect();
        let shapes = std::mem::take(&mut output.shapes);
        let screen = Some((window, output.pixels_per_point));
        let is_same_screen = self.screen == screen;
        self.screen = screen;
        // egui may throw a frame away unpainted, so only painting makes the picture current again.
        let was_current = std::mem::take(&mut lock(&self.picture).is_current);
        let is_partial = was_current && is_same_screen && output.textures_delta.is_empty();
        // The window may have grown by the time that this is painted.
        let everywhere = window.expand(window.width());
        let parts = if is_partial { damage::changed_parts(&self.shapes, &shapes) } else { vec![everywhere] };

        let picture_to_paint = self.picture.clone();
        let picture_to_show = self.picture.clone();
        let context = context.clone();
        let begin = CallbackFn::new(move |info, painter| {
            let mut picture = lock(&picture_to_paint);
            let has_holes =
                picture.begin(painter.gl(), info.screen_size_px.map(u32::cast_signed)) && is_partial;
            picture.is_current = picture.is_usable && !has_holes;
            if has_holes {
                context.request_repaint();
            }
        });
        let show = CallbackFn::new(move |_, painter| lock(&picture_to_show).show(painter.gl()));
        let [begin, show] = [begin, show].map(|callback| {
            ClippedShape::new(
                everywhere,
                Shape::Callback(PaintCallback { rect: everywhere, callback: Arc::new(callback) }),
            )
        });
        let painted = parts.into_iter().flat_map(|part| damage::repaint(part, &shapes));
        output.shapes = [begin].into_iter().chain(painted).chain([show]).collect();
        self.shapes = shapes;
    }
}
