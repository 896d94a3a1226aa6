//! Dark lacquer, warm wood and silk.

use std::sync::Arc;

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Stroke};

pub const LACQUER: Color32 = Color32::from_rgb(0x14, 0x0e, 0x0c);
pub const LACQUER_SHEEN: Color32 = Color32::from_rgb(0x26, 0x17, 0x13);
/// A recess in the lacquer, and its edge.
pub const WELL: Color32 = Color32::from_rgb(0x0e, 0x0a, 0x09);
pub const EDGE: Color32 = Color32::from_rgb(0x42, 0x30, 0x27);
pub const ROSEWOOD: Color32 = Color32::from_rgb(0x45, 0x20, 0x16);
pub const WOOD: Color32 = Color32::from_rgb(0x6b, 0x41, 0x22);
pub const WOOD_LIGHT: Color32 = Color32::from_rgb(0x9c, 0x68, 0x36);
pub const SILK: Color32 = Color32::from_rgb(0xf3, 0xe9, 0xd2);
/// For labels: 7 to 1 against the lacquer.
pub const SILK_DIM: Color32 = Color32::from_rgb(0xb9, 0xa8, 0x90);
pub const GOLD: Color32 = Color32::from_rgb(0xe8, 0xb0, 0x4e);
pub const JADE: Color32 = Color32::from_rgb(0x7c, 0xc9, 0xa4);
pub const CINNABAR: Color32 = Color32::from_rgb(0xe0, 0x62, 0x45);

/// Fonts with Chinese letters that macOS, Windows and common Linux systems have. None is bundled, because
/// each is several times the size of a plugin.
const CHINESE_FONTS: [&str; 8] = [
    "/System/Library/Fonts/Hiragino Sans GB.ttc",
    "/System/Library/Fonts/STHeiti Light.ttc",
    "C:/Windows/Fonts/msyh.ttc",
    "C:/Windows/Fonts/simsun.ttc",
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/google-noto-cjk/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc",
];

pub fn text(size: f32) -> FontId {
    FontId::proportional(size)
}

/// For titles. It takes the place of the monospace family, which nothing here uses.
pub fn serif(size: f32) -> FontId {
    FontId::monospace(size)
}

pub(super) fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    for (name, family, bytes) in [
        (
            "Inter",
            FontFamily::Proportional,
            include_bytes!("../../../../assets/fonts/Inter-Medium.otf").as_slice(),
        ),
        (
            "EB Garamond",
            FontFamily::Monospace,
            include_bytes!("../../../../assets/fonts/EBGaramond-Regular.otf"),
        ),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        fonts.families.entry(family).or_default().insert(0, name.to_owned());
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.spacing.button_padding = egui::vec2(10.0, 4.0);
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.window_stroke, visuals.extreme_bg_color) =
            (LACQUER_SHEEN, Stroke::new(1.0, EDGE), WELL);
        (visuals.selection.bg_fill, visuals.selection.stroke.color, visuals.override_text_color) =
            (WOOD, GOLD, Some(SILK));
        visuals.widgets.inactive.weak_bg_fill = ROSEWOOD;
        for widget in [&mut visuals.widgets.hovered, &mut visuals.widgets.active] {
            (widget.weak_bg_fill, widget.bg_stroke) = (WOOD, Stroke::NONE);
        }
    });
}

/// Loads one of the system's Chinese fonts, the first time that a user's `text` needs it.
pub fn cover(context: &Context, text: &str) {
    const FIRST_CHINESE: char = '\u{2e80}';
    let is_first = || {
        context.data_mut(|data| {
            !std::mem::replace(data.get_temp_mut_or_default(egui::Id::unique("chinese font")), true)
        })
    };
    if text.chars().any(|letter| letter >= FIRST_CHINESE)
        && is_first()
        && let Some(bytes) = CHINESE_FONTS.iter().find_map(|path| std::fs::read(path).ok())
    {
        let family = InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
        context.add_font(FontInsert::new("Chinese", FontData::from_owned(bytes), vec![family]));
        context.request_repaint();
    }
}
