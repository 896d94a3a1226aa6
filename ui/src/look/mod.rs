//! Colours, fonts, texts and shapes.

pub mod fonts;
pub mod language;
pub mod notes;
pub mod shapes;
pub mod theme;
pub mod wood;

/// Gives a new context the windows' fonts and style.
pub fn install(context: &egui::Context, system_fonts: fonts::SystemFonts) {
    fonts::install(context, system_fonts);
    theme::install(context);
}
