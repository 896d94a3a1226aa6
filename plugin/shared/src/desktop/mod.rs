//! A window's content on a desktop, where presets, settings and the user's files lie on a disk.

pub(crate) mod file_chooser;
pub(crate) mod file_picker;
mod hosted_view;
mod language_file;
mod preset_folder;
mod stall;
mod system_dialog;
pub(crate) mod system_fonts;

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use egui::{Rect, Ui};
use silkgourd_dsp::SAMPLE_RATES;
use silkgourd_dsp::scala::Tuning;
use silkgourd_files::preset::Folder;
use silkgourd_ui::chrome::WindowContent;
use silkgourd_ui::link::OutputMeter;
use silkgourd_ui::look::language::{Language, fill, tr};
use silkgourd_ui::panel::{FileSlot, Host, Platform, Surroundings, View};

pub use file_chooser::FileKind;
pub use hosted_view::{HostedView, ParamsOf};

use file_chooser::FileChooser;
use preset_folder::PresetFolder;
use stall::StallWatch;

/// An application that has found no sound card sets this, for its window to say.
pub(crate) static LACKS_SOUND_CARD: AtomicBool = AtomicBool::new(false);
pub(crate) const NO_SOUND_CARD: &str =
    "No sound card was found, so nothing will be heard. Connect one, and start again.";

pub(crate) struct DesktopWindow<V: HostedView> {
    pub content: WindowContent<V::View>,
    desktop: Desktop<V>,
    /// The user has been told that this sample rate is unusable.
    told_rate: Option<f32>,
    stall: StallWatch,
    language_watch: Option<language_file::Watch>,
}

impl<V: HostedView> DesktopWindow<V> {
    /// Makes a window with the user's own presets and language.
    pub(crate) fn usual(params: Arc<ParamsOf<V>>) -> Self {
        let file = silkgourd_files::data_folder().ok().map(|folder| folder.join("language"));
        let mut window =
            Self::new(params, Folder::usual::<V::Patch>().ok(), language_file::read(file.as_deref()));
        window.desktop.language_file = file;
        window
    }

    /// Makes a window that does not save a change of its language.
    pub(crate) fn new(params: Arc<ParamsOf<V>>, presets: Option<Folder>, language: Language) -> Self {
        Self {
            content: WindowContent::new(Box::new(PresetFolder::new(presets)), language),
            desktop: Desktop {
                params,
                language_file: None,
                wanted_file: Cell::new(None),
                file_chooser: RefCell::default(),
            },
            told_rate: None,
            stall: StallWatch::default(),
            language_watch: None,
        }
    }

    /// See [`WindowContent::show`].
    pub(crate) fn show(&mut self, ui: &mut Ui, screen: Rect, host: &dyn Host) -> bool {
        self.follow_language(ui.ctx());
        self.content.language().make_current();
        self.report_problems();
        let params = &self.desktop.params;
        self.stall.update(ui.ctx(), &params.meters, || V::View::clear_meters(V::link(params)));
        self.content.show(ui, screen, self.desktop.surroundings(host))
    }

    /// Takes on a language that has been chosen in another window.
    fn follow_language(&mut self, context: &egui::Context) {
        let Some(file) = &self.desktop.language_file else { return };
        let watch = self.language_watch.get_or_insert_with(|| {
            let context = context.clone();
            language_file::Watch::start(file.clone(), self.content.language(), move || {
                context.request_repaint()
            })
        });
        if let Some(language) = watch.take_change() {
            self.content.set_language(language);
        }
    }

    /// Tells the user, once, of each thing that keeps the plugin from working as expected.
    fn report_problems(&mut self) {
        let params = &self.desktop.params;
        let unusable = (!params.host_audio.is_rate_usable()).then(|| params.host_audio.sample_rate());
        let is_news = unusable != self.told_rate;
        self.told_rate = unusable;
        if is_news && let Some(rate) = unusable {
            let (low, high) = SAMPLE_RATES.into_inner();
            self.content.say(fill(
                "{} is off at {} Hz. It needs a sample rate from {} to {} Hz.",
                &[&tr(V::WINDOW_TITLE), &rate, &low, &high],
            ));
        }
        if params.has_later_state.swap(false, Relaxed) {
            self.content.say(tr("This project was saved by a later version. Update before you save it, or settings may be lost."));
        }
        if LACKS_SOUND_CARD.swap(false, Relaxed) {
            self.content.say(tr(NO_SOUND_CARD));
        }
    }

    pub(crate) fn close(&mut self, host: &dyn Host) {
        self.content.close(self.desktop.surroundings(host));
    }
}

/// The [`Platform`] of a plugin.
struct Desktop<V: HostedView> {
    params: Arc<ParamsOf<V>>,
    language_file: Option<PathBuf>,
    /// The user has asked to choose such a file in this frame.
    wanted_file: Cell<Option<&'static FileKind<V::Extras>>>,
    file_chooser: RefCell<FileChooser<V::Extras>>,
}

impl<V: HostedView> Desktop<V> {
    fn surroundings<'a>(&'a self, host: &'a dyn Host) -> Surroundings<'a, V::View> {
        Surroundings {
            link: V::link(&self.params),
            window_state: &self.params.window_state,
            host,
            platform: self,
        }
    }

    fn kind_of(slot: FileSlot) -> Option<&'static FileKind<V::Extras>> {
        V::FILES.iter().find(|kind| kind.name == slot.name)
    }
}

impl<V: HostedView> Platform for Desktop<V> {
    fn file_name(&self, slot: FileSlot) -> Option<String> {
        (Self::kind_of(slot)?.file_name)(&self.params.extras)
    }

    fn ask_for_file(&self, slot: FileSlot) {
        self.wanted_file.set(Self::kind_of(slot));
    }

    fn show_file_dialog(&self, ui: &Ui, host: &dyn Host) -> Option<Result<()>> {
        let mut chooser = self.file_chooser.borrow_mut();
        if let Some(kind) = self.wanted_file.take() {
            chooser.open(ui.ctx(), kind, host.has_desktop());
        }
        let outcome = chooser.show(ui, &self.params.extras)?;
        // The buttons have been drawn with the old file's name.
        ui.ctx().request_repaint();
        Some(outcome)
    }

    fn remove_file(&self, slot: FileSlot) -> Result<()> {
        Self::kind_of(slot).map_or(Ok(()), |kind| (kind.choose)(&self.params.extras, None))
    }

    fn master_tuning(&self) -> Option<Tuning> {
        crate::master_tuning()
    }

    fn scala_tuning(&self) -> Option<Tuning> {
        V::scala_tuning(&self.params.extras)
    }

    fn forget_learning(&self) {
        V::forget_learning(&self.params.extras);
    }

    fn output_meter(&self) -> &OutputMeter {
        &self.params.meters.output
    }

    fn keep_language(&self, language: Language) -> Result<()> {
        Ok(self.language_file.as_deref().map_or(Ok(()), |file| language_file::write(file, language))?)
    }
}
