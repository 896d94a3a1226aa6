//! One loaded plugin of either format.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, MutexGuard};

use anyhow::{Context, Result};

use crate::format::{Block, Controller, Processor, SongTime};
use crate::journal::SharedJournal;
use crate::{Cue, Journal, Message, ParamInfo, clap, vst3};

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
        let shared_journal = Arc::new(SharedJournal::new());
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
        self.controller.serve();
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
        self.controller.restore(state)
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
                std::thread::sleep(std::time::Duration::from_millis(5));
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
