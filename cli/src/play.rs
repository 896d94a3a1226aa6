//! The `play` and `resynth` commands, which play a MIDI file on an instrument.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use silkgourd_dsp::additive::Additive;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch};
use silkgourd_dsp::gyil::{Gyil, GyilPatch};
use silkgourd_dsp::scala::Tuning;
use silkgourd_dsp::{Event, Metre, Playable};
use silkgourd_files::audio::{Format, PartKind, Placement, Recording};
use silkgourd_files::midi::{Message, TunedSong};

use crate::arguments::{Instrument, Play, Resynth};
use crate::batch::Task;
use crate::output::{BLOCK_FRAMES, DEFAULT_RATE, Output, is_silent, report_damage};
use crate::settings::is_auto;
use crate::song_settings::{choose_key, decide_key_switches, mention_better_key};
use crate::terminal::{listed, say};

/// `resynth` analyses no more than this of the recorded note.
const LONGEST_NOTE_SECONDS: f32 = 20.0;
/// A tail must stay silent for this many seconds, which is longer than a rolled chord or a beat can hide.
const SILENT_SECONDS: f32 = 0.5;

/// The interface through which [`perform`] plays both the modelled instruments and the additive one.
trait Performer {
    const CHANNELS: usize;
    fn handle(&mut self, event: Event);
    fn set_tempo(&mut self, _beats_a_minute: f32) {}
    fn set_metre(&mut self, _metre: Metre) {}
    fn render(&mut self, block: &mut [Vec<f32>]);

    /// Returns the number of frames by which the output is delayed.
    fn latency(&self) -> usize {
        0
    }
}

/// The Guzheng or the Gyil as a [`Performer`].
struct Modelled<I>(I);

impl<I: Playable> Modelled<I> {
    fn at_first_beat(mut instrument: I) -> Self {
        instrument.set_beat(Some(0.0));
        Self(instrument)
    }
}

impl<I: Playable> Performer for Modelled<I> {
    const CHANNELS: usize = 2;

    fn handle(&mut self, event: Event) {
        self.0.handle(event);
    }

    fn set_tempo(&mut self, beats_a_minute: f32) {
        self.0.set_tempo(beats_a_minute);
    }

    fn set_metre(&mut self, metre: Metre) {
        self.0.set_metre(metre);
    }

    fn render(&mut self, block: &mut [Vec<f32>]) {
        if let [left, right] = block {
            self.0.process(left, right);
        }
    }

    fn latency(&self) -> usize {
        self.0.latency_samples() as usize
    }
}

impl Performer for Additive {
    const CHANNELS: usize = 1;

    fn handle(&mut self, event: Event) {
        Additive::handle(self, event);
    }

    fn render(&mut self, block: &mut [Vec<f32>]) {
        self.process(&mut block[0]);
    }
}

/// Reads a song without its drums. With `is_mpe`, channel 10 holds notes like any other and is kept.
fn read_song(path: &Path, is_mpe: bool) -> Result<TunedSong> {
    let mut tuned = TunedSong::read(path)?;
    let song = &mut tuned.song;
    let drums = if is_mpe { 0 } else { song.skip_drums() };
    if drums > 0 {
        let channels: Vec<String> = tuned.drum_channels.iter().map(u8::to_string).collect();
        let notes = if drums == 1 { "note" } else { "notes" };
        let on = if channels.len() == 1 { "channel" } else { "channels" };
        say(format_args!("Skipped {drums} drum {notes} on {on} {}.", listed(&channels)));
    }
    if song.is_cut_short {
        say("A track breaks off before its end; what comes before that is played.");
    }
    Ok(tuned)
}

/// Renders a song and its tail to the task's output, with the instrument's latency removed.
fn perform<P: Performer>(mut performer: P, tuned: &TunedSong, task: &Task, rate: u32) -> Result<()> {
    let TunedSong { song, tunings, metres, .. } = tuned;
    let frame = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
    let format = Format { rate, channels: P::CHANNELS, frames: Some(frame(song.seconds)) };
    let mut output = Output::create(task, format, &Placement::default())?;

    let mut latency_left = performer.latency();
    // This renders and writes one block, and returns whether the block was silent.
    let mut render = |performer: &mut P, frames: usize| {
        let mut block = vec![vec![0.0; frames]; P::CHANNELS];
        performer.render(&mut block);
        let frames_to_drop = latency_left.min(frames);
        latency_left -= frames_to_drop;
        for channel in &mut block {
            channel.drain(..frames_to_drop);
        }
        output.write(&block).map(|()| is_silent(&block))
    };
    let mut now = 0;
    let mut render_until = |performer: &mut P, seconds: f64| -> Result<()> {
        while now < frame(seconds) {
            let frames = (frame(seconds) - now).min(BLOCK_FRAMES as u64);
            render(performer, frames as usize)?;
            now += frames;
        }
        Ok(())
    };
    let mut tunings = tunings.iter().peekable();
    let mut metres = metres.iter().peekable();
    let messages = song.messages.iter().map(|&(seconds, message)| (seconds, Some(message)));
    for (seconds, message) in messages.chain([(song.seconds, None)]) {
        while let Some(&(due, event)) = tunings.next_if(|&&(due, _)| due <= seconds) {
            render_until(&mut performer, due)?;
            performer.handle(event);
        }
        render_until(&mut performer, seconds)?;
        while let Some(&(_, metre)) = metres.next_if(|&&(due, _)| due <= seconds) {
            performer.set_metre(metre);
        }
        match message {
            Some(Message::Channel(bytes)) => {
                if let Some(event) = Event::from_midi(bytes) {
                    performer.handle(event);
                }
            }
            Some(Message::Tempo(tempo)) => performer.set_tempo(tempo),
            // A file may end with keys down, and a tremolo would never stop.
            None => performer.handle(Event::NoteOff(Default::default())),
        }
    }
    let tail_block_frames = (SILENT_SECONDS * rate as f32) as usize;
    let mut has_ended = false;
    while !has_ended {
        has_ended = render(&mut performer, tail_block_frames)?;
    }
    output.finish()
}

pub(crate) fn play(job: &Play) -> Result<()> {
    let rate = job.destination.rate.unwrap_or(DEFAULT_RATE);
    let others = [&job.scl, &job.kbm, &job.body, &job.pluck, &job.settings.preset].map(Option::as_deref);
    if job.instrument == Instrument::Gyil {
        ensure!(job.body.is_none() && job.pluck.is_none(), "--body and --pluck are for the Guzheng only");
        let patch = job.settings.patch::<GyilPatch>()?;
        let tuning = read_tuning(job)?;
        return job.destination.run(&job.songs, &others, "gyil", |task| {
            let mut gyil = Gyil::prepare(rate as f32);
            gyil.set_patch(&patch);
            gyil.set_tuning(tuning);
            perform(Modelled::at_first_beat(gyil), &read_song(task.input, patch.mpe)?, task, rate)
        });
    }

    let patch = job.settings.patch_with_auto::<GuzhengPatch>(&["key"])?;
    let tuning = read_tuning(job)?;
    let chosen_switches = job.settings.sets::<GuzhengPatch>("key_switches").then_some(patch.key_switches);
    let parts = [(PartKind::Body, &job.body), (PartKind::Pluck, &job.pluck)].into_iter();
    let parts =
        parts.filter_map(|(kind, path)| Some(kind.read(path.as_ref()?).map(|recording| (kind, recording))));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    job.destination.run(&job.songs, &others, "guzheng", |task| {
        let tuned = read_song(task.input, patch.mpe)?;
        let mut guzheng = Guzheng::prepare(rate as f32);
        let mut patch = patch;
        patch.key_switches = decide_key_switches(&tuned.song, chosen_switches);
        match job.settings.value_of::<GuzhengPatch>("key") {
            Some(value) if is_auto(value) => patch.key = choose_key(&tuned.song, &patch),
            None if tuning.is_none() => mention_better_key(&tuned.song, &patch),
            _ => {}
        }
        guzheng.set_patch(&patch);
        guzheng.set_tuning(tuning);
        for (kind, recording) in &parts {
            guzheng.exchange(&mut kind.part(Some(recording), rate as f32)?);
        }
        perform(Modelled::at_first_beat(guzheng), &tuned, task, rate)
    })
}

fn read_tuning(job: &Play) -> Result<Option<Tuning>> {
    let read = |path: &Path| {
        silkgourd_files::read_scala(path).with_context(|| format!("cannot read {}", path.display()))
    };
    let scl = job.scl.as_deref().map(read).transpose()?;
    let kbm = job.kbm.as_deref().map(read).transpose()?;
    Ok((scl.is_some() || kbm.is_some()).then(|| Tuning::new(scl.as_deref(), kbm.as_deref())).transpose()?)
}

pub(crate) fn resynth(job: &Resynth) -> Result<()> {
    job.destination.run(std::slice::from_ref(&job.midi), &[Some(&job.note)], "resynth", |task| {
        let song = read_song(task.input, false)?;
        let mut reader = job.destination.open(&job.note)?;
        let note = Recording::take_from(&mut reader, LONGEST_NOTE_SECONDS)?;
        if reader.read(1)?[0].is_empty() {
            report_damage(&reader, &job.note);
        }
        let additive = Additive::prepare(&note.mono(), job.key, note.rate as f32).with_context(|| {
            format!("{} has no clear pitch from 27 to 4200 Hz; give it with --key", job.note.display())
        })?;
        say(format_args!("The note is key {:.2}.", additive.pitch()));
        perform(additive, &song, task, note.rate)
    })
}
