//! MTS-ESP, by which one master plugin retunes every instrument in a project.

mod library;
#[cfg(test)]
mod tests;

use silkgourd_dsp::Playable;
use silkgourd_dsp::scala::Tuning;

use crate::{Meters, ScalaFiles};
use library::{CHANNELS, INSTALLED, Library, Table};

fn tuning_of(table: Table) -> Tuning {
    Tuning::from_hz(|key| Some(table[usize::from(key)]))
}

/// Returns the master's tuning for all channels, if there is a master.
pub fn master_tuning() -> Option<Tuning> {
    INSTALLED.as_ref()?.common_table().map(tuning_of)
}

/// Decides an instrument's tuning: a master's if there is one to follow, and else that of the Scala files.
pub struct Tuner {
    library: Option<&'static Library>,
    /// This is the tuning of the Scala files.
    files: Option<Tuning>,
    /// The instrument has last been given this table of the master's for all channels.
    common: Option<Table>,
    /// It has been given these for single channels. A channel has none while its table is the common one.
    channels: Box<[Option<Table>]>,
}

impl Default for Tuner {
    fn default() -> Self {
        Self::new(INSTALLED.as_ref())
    }
}

impl Tuner {
    fn new(library: Option<&'static Library>) -> Self {
        if let Some(library) = library {
            (library.register)();
        }
        Self { library, files: None, common: None, channels: vec![None; CHANNELS.into()].into() }
    }

    /// Tunes an instrument that has just been made. A master takes over at the next [`Self::keep_in_tune`].
    pub(crate) fn tune_new(&mut self, instrument: &mut impl Playable, files: &ScalaFiles) {
        instrument.set_channel_tuning(None, self.restart(files));
    }

    /// Forgets what the last instrument was given, and returns the tuning of the `files`.
    pub(crate) fn restart(&mut self, files: &ScalaFiles) -> Option<Tuning> {
        self.common = None;
        self.channels.fill(None);
        self.files = files.tuning();
        self.files
    }

    /// Passes on what has changed. Call it on the audio thread, before each block.
    pub(crate) fn keep_in_tune(
        &mut self,
        instrument: &mut impl Playable,
        files: &ScalaFiles,
        follows_master: bool,
        meters: &Meters,
    ) {
        if let Some(tuning) = self.common_change(files, follows_master, meters) {
            instrument.set_channel_tuning(None, tuning);
        }
        let master = self.library.filter(|_| self.common.is_some());
        for (channel, sent) in (0..CHANNELS).zip(&mut self.channels) {
            let table = master.and_then(|library| library.channel_table(channel));
            let own = table.filter(|table| Some(table) != self.common.as_ref());
            if own != *sent {
                *sent = own;
                instrument.set_channel_tuning(Some(channel), own.map(tuning_of));
            }
        }
    }

    /// Returns the tuning for all channels, if it has changed.
    pub(crate) fn common_change(
        &mut self,
        files: &ScalaFiles,
        follows_master: bool,
        meters: &Meters,
    ) -> Option<Option<Tuning>> {
        let new_files = files.take_change();
        self.files = new_files.unwrap_or(self.files);
        let common = self.library.filter(|_| follows_master).and_then(Library::common_table);
        if common == self.common && new_files.is_none() {
            return None;
        }
        self.common = common;
        meters.notifier.request_repaint();
        Some(common.map(tuning_of).or(self.files))
    }
}

impl Drop for Tuner {
    fn drop(&mut self) {
        if let Some(library) = self.library {
            (library.deregister)();
        }
    }
}
