//! The fonts that are built in, and the system's for the letters that they lack.

use std::sync::Arc;

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontId};

const INTER: &[u8] = include_bytes!("../../../../assets/fonts/Inter-Medium.otf");
const GARAMOND: &[u8] = include_bytes!("../../../../assets/fonts/EBGaramond-Regular.otf");
/// Only the letters of our own texts: a whole Chinese font is larger than a plugin.
const NOTO: &[u8] = include_bytes!("../../../../assets/fonts/NotoSansSC-Regular.otf");

/// Fonts that macOS, Windows and common Linux systems have: for Chinese, and for other alphabets.
const SYSTEM_FONTS: [&[&str]; 2] = [
    &[
        "/System/Library/Fonts/Hiragino Sans GB.ttc",
        "/System/Library/Fonts/STHeiti Light.ttc",
        "C:/Windows/Fonts/msyh.ttc",
        "C:/Windows/Fonts/simsun.ttc",
        "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/google-noto-cjk/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/google-noto-sans-cjk-fonts/NotoSansCJK-Regular.ttc",
        "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc",
    ],
    &[
        "/System/Library/Fonts/Helvetica.ttc",
        "C:/Windows/Fonts/segoeui.ttf",
        "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
        "/usr/share/fonts/TTF/DejaVuSans.ttf",
    ],
];

pub(super) fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    for (name, bytes) in [("Inter", INTER), ("EB Garamond", GARAMOND), ("Noto Sans SC", NOTO)] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
    }
    for (family, latin) in [(FontFamily::Proportional, "Inter"), (FontFamily::Monospace, "EB Garamond")] {
        fonts.families.insert(family, vec![latin.to_owned(), "Noto Sans SC".to_owned()]);
    }
    context.set_fonts(fonts);
}

pub(super) fn can_draw(context: &Context, text: &str) -> bool {
    text.is_ascii() || context.fonts_mut(|fonts| fonts.has_glyphs(&FontId::default(), text))
}

/// Loads the system's fonts, the first time that a user's `text` needs them.
pub(crate) fn cover(context: &Context, text: &str) {
    let is_first = || {
        context.data_mut(|data| {
            !std::mem::replace(data.get_temp_mut_or_default(egui::Id::unique("system fonts")), true)
        })
    };
    if !can_draw(context, text) && is_first() {
        for paths in SYSTEM_FONTS {
            if let Some((path, bytes)) = paths.iter().find_map(|path| Some((path, std::fs::read(path).ok()?)))
            {
                let family =
                    InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
                context.add_font(FontInsert::new(path, FontData::from_owned(bytes), vec![family]));
            }
        }
        context.request_repaint();
    }
}
