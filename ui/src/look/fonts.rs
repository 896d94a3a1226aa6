//! The fonts that are built in, and the system's for the letters that they lack.

use std::sync::Arc;

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontId, Id};

const INTER: &[u8] = include_bytes!("../../../assets/fonts/Inter-Medium.otf");
const GARAMOND: &[u8] = include_bytes!("../../../assets/fonts/EBGaramond-Regular.otf");
/// This subset has only the letters of our own texts, because a whole Chinese font is larger than a plugin.
const NOTO: &[u8] = include_bytes!("../../../assets/fonts/NotoSansSC-Regular.otf");

/// Reads the system's fonts for the letters that ours lack. Returns each one's name and its file's bytes.
pub type SystemFonts = fn() -> Vec<(&'static str, Vec<u8>)>;

/// The context keeps the function that reads the system's fonts here, until [`cover`] takes and calls it.
#[derive(Clone, Default)]
struct PendingSystemFonts(Option<SystemFonts>);

fn pending_fonts_id() -> Id {
    Id::unique("system fonts")
}

pub(crate) fn install(context: &Context, system_fonts: SystemFonts) {
    context.data_mut(|data| data.insert_temp(pending_fonts_id(), PendingSystemFonts(Some(system_fonts))));
    let mut fonts = FontDefinitions::default();
    for (name, bytes) in [("Inter", INTER), ("EB Garamond", GARAMOND), ("Noto Sans SC", NOTO)] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
    }
    for (family, latin) in [(FontFamily::Proportional, "Inter"), (FontFamily::Monospace, "EB Garamond")] {
        fonts.families.insert(family, vec![latin.to_owned(), "Noto Sans SC".to_owned()]);
    }
    context.set_fonts(fonts);
}

pub(crate) fn can_draw(context: &Context, text: &str) -> bool {
    text.is_ascii() || context.fonts_mut(|fonts| fonts.has_glyphs(&FontId::default(), text))
}

/// Loads the system's fonts, the first time that a user's `text` needs them.
pub fn cover(context: &Context, text: &str) {
    if can_draw(context, text) {
        return;
    }
    let pending = context
        .data_mut(|data| data.get_temp_mut_or_default::<PendingSystemFonts>(pending_fonts_id()).0.take());
    let Some(system_fonts) = pending else { return };
    for (name, bytes) in system_fonts() {
        let family = InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
        context.add_font(FontInsert::new(name, FontData::from_owned(bytes), vec![family]));
    }
    context.request_repaint();
}
