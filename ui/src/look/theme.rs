//! The windows' colours, fonts and egui style. The colours are named after materials.

use egui::{Color32, Context, FontId, Stroke};

pub const LACQUER: Color32 = Color32::from_rgb(0x1a, 0x11, 0x0e);
pub const LACQUER_SHEEN: Color32 = Color32::from_rgb(0x2c, 0x1b, 0x16);
/// A well is the dark background of a picture or a row of controls.
pub const WELL: Color32 = Color32::from_rgb(0x0e, 0x0a, 0x09);
/// Wells, buttons and menus have an outline of this colour.
pub const EDGE: Color32 = Color32::from_rgb(0x42, 0x30, 0x27);
pub const ROSEWOOD: Color32 = Color32::from_rgb(0x45, 0x20, 0x16);
pub const WOOD: Color32 = Color32::from_rgb(0x6b, 0x41, 0x22);
pub const WOOD_LIGHT: Color32 = Color32::from_rgb(0x9c, 0x68, 0x36);
pub const SILK: Color32 = Color32::from_rgb(0xf3, 0xe9, 0xd2);
/// Labels have this colour. Its contrast ratio against [`LACQUER`] is over 7 to 1.
pub const SILK_DIM: Color32 = Color32::from_rgb(0xb9, 0xa8, 0x90);
pub const GOLD: Color32 = Color32::from_rgb(0xe8, 0xb0, 0x4e);
pub const JADE: Color32 = Color32::from_rgb(0x7c, 0xc9, 0xa4);
pub const CINNABAR: Color32 = Color32::from_rgb(0xe0, 0x62, 0x45);

pub fn text(size: f32) -> FontId {
    FontId::proportional(size)
}

/// Returns the font for titles. It is installed as egui's monospace family, which nothing else here uses.
pub fn serif(size: f32) -> FontId {
    FontId::monospace(size)
}

pub(super) fn install(context: &Context) {
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.spacing.button_padding = egui::vec2(10.0, 4.0);
        style.spacing.menu_margin = egui::Margin::same(10);
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing.y = 4.0;
        let visuals = &mut style.visuals;
        visuals.window_fill = LACQUER_SHEEN;
        visuals.window_stroke = Stroke::new(1.0, EDGE);
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = WOOD;
        visuals.selection.stroke.color = GOLD;
        visuals.override_text_color = Some(SILK);
        visuals.widgets.inactive.weak_bg_fill = ROSEWOOD;
        for widget in [&mut visuals.widgets.hovered, &mut visuals.widgets.active] {
            widget.weak_bg_fill = WOOD;
            widget.bg_stroke = Stroke::NONE;
        }
    });
}
