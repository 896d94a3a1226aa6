//! One loaded plugin of either format.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::format::{Block, Controller, Processor, SongTime};
use crate::journal::SharedJournal;
use crate::{Cue, HostQuirks, Journal, KeySwitchInfo, Message, ParamInfo, clap, vst3};

pub struct Instance {
    processor: Option<Box<dyn Processor>>,
    pub(crate) controller: Box<dyn Controller>,
    shared_journal: Arc<SharedJournal>,
    /// Renders cycle through these block sizes. None may be above 8192.
    pub blocks: Vec<usize>,
    /// This is the bundle's name, without its extension.
    pub name: String,
    /// Projects find the plugin by this id.
    pub id: String,
    /// This says whether the host's transport is playing.
    pub is_playing: bool,
    /// If this is set, the host says that each render starts so many quarter notes into the song.
    pub beat: Option<f64>,
    pub time: SongTime,
    sample_rate: f32,
}

impl Instance {
    /// Loads the first plugin of a `.clap` or `.vst3` bundle. This thread becomes its main thread.
    pub fn load(bundle: &Path) -> Result<Self> {
        Self::load_with(bundle, HostQuirks::default())
    }

    /// Does the same, in a host that has these quirks.
    pub fn load_with(bundle: &Path, quirks: HostQuirks) -> Result<Self> {
        let shared_journal = Arc::new(SharedJournal::new(quirks));
        let load =
            if bundle.extension().is_some_and(|format| format == "vst3") { vst3::load } else { clap::load };
        let (controller, id) = load(bundle, shared_journal.clone())
            .with_context(|| format!("cannot load {}", bundle.display()))?;
        let name = bundle.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self {
            processor: None,
            controller,
            shared_journal,
            blocks: vec![256],
            name,
            id,
            is_playing: false,
            beat: None,
            time: SongTime::default(),
            sample_rate: 0.0,
        })
    }

    pub fn journal(&self) -> MutexGuard<'_, Journal> {
        self.shared_journal.journal()
    }

    /// Chooses the layout with this many channels in and out. The plugin is left inactive.
    pub fn select_layout(&mut self, inputs: u32, outputs: u32) -> Result<()> {
        self.deactivate();
        self.controller.select_layout(inputs, outputs)
    }

    /// Tells the plugin that it is being bounced. The plugin is left inactive.
    pub fn go_offline(&mut self) -> Result<()> {
        self.deactivate();
        self.controller.go_offline()
    }

    /// Activates the plugin, again if need be.
    pub fn activate(&mut self, sample_rate: f32) -> Result<()> {
        self.deactivate();
        self.processor = Some(self.controller.activate(sample_rate)?);
        self.sample_rate = sample_rate;
        Ok(())
    }

    fn deactivate(&mut self) {
        if self.processor.take().is_some() {
            self.controller.deactivate();
        }
    }

    fn processor(&mut self) -> Result<&mut Box<dyn Processor>> {
        self.processor.as_mut().context("the plugin is not active")
    }

    pub fn reset(&mut self) -> Result<()> {
        self.processor().map(|processor| processor.reset())
    }

    /// Runs one turn of the main thread's event loop.
    pub fn serve(&mut self) {
        #[cfg(windows)]
        crate::win32::handle_messages();
        #[cfg(target_os = "macos")]
        crate::macos::run_loop_once();
        self.controller.serve();
    }

    /// Runs the main thread's event loop until the plugin has told its host something.
    pub fn serve_until(&mut self, is_done: impl Fn(&Journal) -> bool) -> Result<()> {
        /// What has not been said by then never will be.
        const LONGEST_WAIT: Duration = Duration::from_secs(20);
        let start = Instant::now();
        while !is_done(&self.journal()) {
            anyhow::ensure!(start.elapsed() < LONGEST_WAIT, "{} never told its host", self.name);
            self.serve();
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    pub fn params(&mut self) -> Result<Vec<ParamInfo>> {
        self.controller.params()
    }

    pub fn param(&mut self, name: &str) -> Result<ParamInfo> {
        let param = self.params()?.into_iter().find(|param| param.name == name);
        param.with_context(|| format!("no parameter is named {name}"))
    }

    /// Returns the message that sets a parameter, by its displayed name and value.
    pub fn setting(&mut self, name: &str, text: &str) -> Result<Message> {
        let id = self.param(name)?.id;
        let value = self.controller.parse(id, text).with_context(|| format!("{name} cannot be {text}"))?;
        Ok(Message::Param { id, value })
    }

    /// Sets a stereo instrument's parameter that cannot be automated, between two samples. Like Ardour, this
    /// puts no such value in a VST3 block.
    pub fn set_by_hand(&mut self, name: &str, text: &str) -> Result<()> {
        let setting = self.setting(name, text)?;
        self.play(&[], 1)?;
        let is_told = matches!(setting, Message::Param { id, value } if self.controller.announce(id, value));
        let cues = if is_told { vec![] } else { vec![(0, setting)] };
        self.play(&cues, 1).map(drop)
    }

    /// Sets a value as a VST3 host's own slider does while no blocks come, on the controller alone.
    pub fn set_on_controller(&mut self, name: &str, text: &str) -> Result<()> {
        let id = self.param(name)?.id;
        let value = self.controller.parse(id, text)?;
        anyhow::ensure!(self.controller.announce(id, value), "{name} was refused");
        Ok(())
    }

    /// Returns each key that has a name for a piano roll.
    pub fn key_names(&mut self) -> Result<Vec<(u8, String)>> {
        self.controller.key_names()
    }

    /// Returns what a VST3 plugin says of its key switches, from which hosts make articulation maps.
    pub fn key_switches(&mut self) -> Result<Vec<KeySwitchInfo>> {
        self.controller.key_switches()
    }

    /// Returns whether the plugin describes a parameter just past its last one.
    pub fn describes_too_many_params(&mut self) -> Result<bool> {
        self.controller.describes_too_many_params()
    }

    /// Tells an open editor how many pixels make a point.
    pub fn scale_editor(&mut self, factor: f32) -> Result<()> {
        self.controller.scale_editor(factor)
    }

    /// Offers an open VST3 editor a key, as a character or a virtual key code. Returns whether it took the
    /// key.
    pub fn offer_key(&mut self, character: u16, code: i16) -> Result<bool> {
        self.controller.offer_key(character, code)
    }

    pub(crate) fn open_editor(&mut self, parent: usize) -> Result<[u32; 2]> {
        self.journal().is_opening_editor = true;
        let size = self.controller.open_editor(parent);
        self.journal().is_opening_editor = false;
        size
    }

    /// Returns a parameter's value as it is displayed.
    pub fn shown(&mut self, name: &str) -> Result<String> {
        let id = self.param(name)?.id;
        self.controller.shown(id)
    }

    /// Returns the name of each page for a hardware controller, and the ids of the parameters on it.
    pub fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        self.controller.remote_pages()
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        self.controller.save()
    }

    pub fn restore(&mut self, state: &[u8]) -> Result<()> {
        self.journal().is_loading_state = true;
        let result = self.controller.restore(state);
        self.journal().is_loading_state = false;
        result
    }

    /// Returns the reported latency, in samples.
    pub fn latency(&mut self) -> Result<u32> {
        self.controller.latency()
    }

    /// Returns the reported tail, in samples.
    pub fn tail(&mut self) -> Result<usize> {
        self.processor()?.tail()
    }

    /// Sends messages to a stereo instrument in a block of no samples.
    pub fn flush(&mut self, messages: &[Message]) -> Result<()> {
        let cues: Vec<Cue> = messages.iter().map(|&message| (0, message)).collect();
        let is_playing = self.is_playing;
        self.processor()?.process(Block {
            cues: &cues,
            inputs: vec![],
            outputs: vec![&mut [], &mut []],
            is_playing,
            beat: None,
            time: SongTime::default(),
        })
    }

    /// Renders `length` samples of a stereo instrument.
    pub fn play(&mut self, cues: &[Cue], length: usize) -> Result<[Vec<f32>; 2]> {
        let mut output = [vec![0.0; length], vec![0.0; length]];
        self.render(cues, &mut [], &mut output)?;
        Ok(output)
    }

    /// Fills `outputs` from `inputs`, which are as long. Cues beyond the end are not sent.
    pub fn render(&mut self, cues: &[Cue], inputs: &mut [Vec<f32>], outputs: &mut [Vec<f32>]) -> Result<()> {
        let mut cues = cues.to_vec();
        cues.sort_by_key(|&(at, _)| at);
        let mut cues = cues.into_iter().peekable();
        let length = outputs[0].len();
        let is_playing = self.is_playing;
        let mut start = 0;
        let time = self.time;
        for block in self.blocks.clone().into_iter().cycle() {
            if start == length {
                break;
            }
            let end = length.min(start + block);
            let beat =
                self.beat.map(|beat| beat + start as f64 / f64::from(self.sample_rate) * time.tempo / 60.0);
            let due = std::iter::from_fn(|| cues.next_if(|&(at, _)| at < end));
            self.processor()?.process(Block {
                cues: &due.map(|(at, message)| (at - start, message)).collect::<Vec<_>>(),
                inputs: inputs.iter_mut().map(|channel| &mut channel[start..end]).collect(),
                outputs: outputs.iter_mut().map(|channel| &mut channel[start..end]).collect(),
                is_playing,
                beat,
                time,
            })?;
            start = end;
        }
        Ok(())
    }

    /// Runs `body` while an audio thread of its own plays a stereo instrument, with `param` jumping from end
    /// to end in every block.
    pub fn while_automating(&mut self, param: &ParamInfo, body: impl FnOnce(&mut Self)) -> Result<()> {
        let mut processor = self.processor.take().context("the plugin is not active")?;
        let id = param.id;
        let is_over = Arc::new(AtomicBool::new(false));
        let values = [param.min, param.max];
        let stop = is_over.clone();
        let audio = std::thread::spawn(move || {
            let [mut left, mut right] = [[0.0; 64]; 2];
            for value in values.into_iter().cycle().take_while(|_| !is_over.load(Relaxed)) {
                let cues = &[(0, Message::Param { id, value })];
                let outputs = vec![&mut left[..], &mut right[..]];
                processor.process(Block {
                    cues,
                    inputs: vec![],
                    outputs,
                    is_playing: true,
                    beat: None,
                    time: SongTime::default(),
                })?;
                std::thread::sleep(Duration::from_millis(5));
            }
            anyhow::Ok(processor)
        });
        body(self);
        stop.store(true, Relaxed);
        self.processor = Some(audio.join().ok().context("the audio thread panicked")??);
        Ok(())
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.deactivate();
        let Journal { faults, in_hand, .. } = std::mem::take(&mut *self.journal());
        if !std::thread::panicking() {
            assert!(faults.is_empty(), "{}: {faults:?}", self.name);
            assert_eq!(in_hand, None, "{} left a gesture open", self.name);
        }
    }
}
