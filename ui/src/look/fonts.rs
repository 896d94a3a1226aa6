//! The fonts that are built in, and the system's for the letters that they lack.

use std::sync::Arc;

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontDefinitions, FontFamily, FontId, Id};

const INTER: &[u8] = include_bytes!("../../../assets/fonts/Inter-Medium.otf");
const GARAMOND: &[u8] = include_bytes!("../../../assets/fonts/EBGaramond-Regular.otf");
/// This subset has only the letters of our own texts, because a whole Chinese font is larger than a plugin.
const NOTO: &[u8] = include_bytes!("../../../assets/fonts/NotoSansSC-Regular.otf");

/// Finds the system's font that has the most of these letters, and returns its name and its data.
pub type SystemFonts = fn(&str) -> Option<(String, FontData)>;

/// The context keeps this for [`cover`].
#[derive(Clone, Default)]
struct FontSearch {
    system_fonts: Option<SystemFonts>,
    /// The system has no font for these letters. A search takes long, so it is not repeated.
    lacking_letters: String,
    /// The latest search was made in this frame.
    last_frame: Option<u64>,
}

fn search_id() -> Id {
    Id::unique("system fonts")
}

pub(crate) fn install(context: &Context, system_fonts: SystemFonts) {
    let search = FontSearch { system_fonts: Some(system_fonts), ..FontSearch::default() };
    context.data_mut(|data| data.insert_temp(search_id(), search));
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

/// Loads a font of the system's, the first time that a user's `text` has letters which need it.
pub fn cover(context: &Context, text: &str) {
    if can_draw(context, text) {
        return;
    }
    let mut search: FontSearch = context.data(|data| data.get_temp(search_id())).unwrap_or_default();
    let is_wanted =
        |letter: &char| !search.lacking_letters.contains(*letter) && !can_draw(context, &letter.to_string());
    let letters: String = text.chars().filter(is_wanted).collect();
    let Some(find) = search.system_fonts.filter(|_| !letters.is_empty()) else { return };
    // A font that is added counts from the next frame on, so one frame makes one search at most.
    let frame = context.cumulative_pass_nr();
    context.request_repaint();
    if search.last_frame == Some(frame) {
        return;
    }
    search.last_frame = Some(frame);
    let is_known = |name: &str| context.fonts(|fonts| fonts.definitions().font_data.contains_key(name));
    match find(&letters).filter(|(name, _)| !is_known(name)) {
        Some((name, data)) => {
            let family =
                InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
            context.add_font(FontInsert::new(&name, data, vec![family]));
        }
        None => search.lacking_letters.push_str(&letters),
    }
    context.data_mut(|data| data.insert_temp(search_id(), search));
}
