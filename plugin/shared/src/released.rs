//! Items of earlier releases, which programs that were written against those still use.

use silkgourd_dsp::scala::Tuning;

use crate::{Meters, ScalaFiles, Tuner};

impl Tuner {
    /// The tuning for an instrument that has just been made.
    #[deprecated = "use `tune_new`"]
    pub fn start(&mut self, files: &ScalaFiles) -> Option<Tuning> {
        self.restart(files)
    }

    /// The tuning, if it has changed. For the audio thread.
    #[deprecated = "use `keep_in_tune`, which also follows a master's single channels"]
    pub fn change(&mut self, files: &ScalaFiles, meters: &Meters) -> Option<Option<Tuning>> {
        self.common_change(files, true, meters)
    }
}
