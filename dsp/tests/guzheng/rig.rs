//! Plays timed events through a Guzheng. Every render also asserts that nothing is allocated.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch};
use silkgourd_dsp::midi::controller::{DATA_ENTRY_MSB, RPN_LSB, RPN_MSB};
use silkgourd_dsp::{Event, Metre, Notes};
use silkgourd_measure::Sound;

pub(crate) const RATE: f32 = 48_000.0;

/// The scores are rendered in blocks of this many samples, unless a test is about the block size.
pub(crate) const BLOCK: usize = 256;

/// The MIDI keys of the key switches.
pub(crate) mod switch {
    pub(crate) const KNOCK: u8 = 21;
    pub(crate) const SWEEP: u8 = 22;
    pub(crate) const RUB: u8 = 23;
    pub(crate) const PLUCK: u8 = 24;
    pub(crate) const HARMONIC: u8 = 25;
    pub(crate) const TREMOLO: u8 = 26;
    pub(crate) const LEAD_IN: u8 = 27;
    pub(crate) const GLISSANDO_UP: u8 = 28;
    pub(crate) const GLISSANDO_DOWN: u8 = 29;
    pub(crate) const PRESS: u8 = 30;
    pub(crate) const SLIDE_UP: u8 = 31;
    pub(crate) const SLIDE_DOWN: u8 = 32;
    pub(crate) const QUICK_PRESS: u8 = 33;
    pub(crate) const VIBRATO: u8 = 34;
    pub(crate) const PALM: u8 = 35;
}

/// These registered parameter numbers are those of the MIDI 1.0 and MPE specifications.
pub(crate) mod rpn {
    pub(crate) const BEND_RANGE: u8 = 0;
    pub(crate) const FINE_TUNING: u8 = 1;
    pub(crate) const COARSE_TUNING: u8 = 2;
    pub(crate) const MPE_ZONE: u8 = 6;
}

/// The open strings have these MIDI keys in the default Key, which is D major pentatonic.
pub(crate) const OPEN_KEYS: [u8; 21] =
    [38, 40, 42, 45, 47, 50, 52, 54, 57, 59, 62, 64, 66, 69, 71, 74, 76, 78, 81, 83, 86];

#[derive(Clone, Debug)]
enum Step {
    Event(Event),
    Patch(GuzhengPatch),
}

/// A starting patch, and the events and changes of patch that follow it. Times are in seconds.
#[derive(Clone, Debug)]
pub(crate) struct Score {
    pub patch: GuzhengPatch,
    steps: Vec<(f32, Step)>,
    /// If this is set, the song plays from its first beat at so many beats a minute.
    tempo: Option<f32>,
    pub first_beat: f64,
    pub metre: Metre,
}

impl Score {
    /// Starts from the default patch.
    pub(crate) fn new() -> Self {
        Self {
            patch: GuzhengPatch::default(),
            steps: Vec::new(),
            tempo: None,
            first_beat: 0.0,
            metre: Metre::default(),
        }
    }

    /// Starts from a patch with no Humanize, Sympathy or Room, so that a test hears only what it plays.
    pub(crate) fn plain() -> Self {
        Self::new().with(|patch| {
            patch.humanize = 0.0;
            patch.sympathy = 0.0;
            patch.room = 0.0;
        })
    }

    /// Starts as [`Self::plain`] does, with strings whose treble dies at once, so that [`plucks`] finds even
    /// a soft stroke after a hard one. A fingertip plucks them, since a nail would buzz as it lands and be
    /// counted twice.
    pub(crate) fn staccato() -> Self {
        Self::plain().with(|patch| {
            patch.decay = 25.0;
            patch.damping = 100.0;
            patch.nail = 0.0;
        })
    }

    pub(crate) fn with(mut self, edit: impl FnOnce(&mut GuzhengPatch)) -> Self {
        edit(&mut self.patch);
        self
    }

    pub(crate) fn at_tempo(self, beats_a_minute: f32) -> Self {
        Self { tempo: Some(beats_a_minute), ..self }
    }

    pub(crate) fn on_take(&self, take: i32) -> Self {
        self.clone().with(|patch| patch.take = take)
    }

    /// Plays a tune of keys and beats from `start` seconds, quantised and at one velocity. Key 0 is a rest.
    pub(crate) fn tune(mut self, start: f32, beat_seconds: f32, tune: &[(u8, f32)]) -> Self {
        for (time, key, seconds) in timed(beat_seconds, tune) {
            self = self.on(start + time, key).off(start + time + seconds - 0.01, key);
        }
        self
    }

    /// Changes at `time` to the starting patch with this edit. Earlier changes are not kept.
    pub(crate) fn change(mut self, time: f32, edit: impl FnOnce(&mut GuzhengPatch)) -> Self {
        let mut patch = self.patch;
        edit(&mut patch);
        self.steps.push((time, Step::Patch(patch)));
        self
    }

    pub(crate) fn event(mut self, time: f32, event: Event) -> Self {
        self.steps.push((time, Step::Event(event)));
        self
    }

    pub(crate) fn midi(self, time: f32, bytes: [u8; 3]) -> Self {
        self.event(time, Event::from_midi(bytes).unwrap())
    }

    pub(crate) fn on(self, time: f32, key: u8) -> Self {
        self.midi(time, [0x90, key, 90])
    }

    pub(crate) fn off(self, time: f32, key: u8) -> Self {
        self.event(time, Event::NoteOff(Notes::key(0, key)))
    }

    /// Sets a registered parameter at the start.
    pub(crate) fn registered(self, channel: u8, number: u8, value: u8) -> Self {
        let status = 0xb0 + channel;
        self.midi(0.0, [status, RPN_MSB, 0])
            .midi(0.0, [status, RPN_LSB, number])
            .midi(0.0, [status, DATA_ENTRY_MSB, value])
    }

    pub(crate) fn control(self, time: f32, number: u8, value: u8) -> Self {
        self.midi(time, [0xb0, number, value])
    }

    pub(crate) fn play(&self, seconds: f32) -> Sound {
        self.play_at(RATE, seconds)
    }

    pub(crate) fn play_at(&self, rate: f32, seconds: f32) -> Sound {
        Sound::mono(&self.render(&mut Guzheng::prepare(rate), rate, BLOCK, seconds), rate)
    }

    pub(crate) fn stereo(&self, seconds: f32) -> [Sound; 2] {
        self.render(&mut Guzheng::prepare(RATE), RATE, BLOCK, seconds).map(|side| Sound::new(side, RATE))
    }

    pub(crate) fn render(
        &self,
        guzheng: &mut Guzheng,
        rate: f32,
        block: usize,
        seconds: f32,
    ) -> [Vec<f32>; 2] {
        self.render_and_watch(guzheng, rate, block, seconds, |_, _| {})
    }

    /// After each block, `watch` gets the instrument and the seconds that have passed. It must not allocate.
    pub(crate) fn render_and_watch(
        &self,
        guzheng: &mut Guzheng,
        rate: f32,
        block: usize,
        seconds: f32,
        mut watch: impl FnMut(&Guzheng, f32),
    ) -> [Vec<f32>; 2] {
        let length = (seconds * rate) as usize;
        let mut left = vec![f32::NAN; length];
        let mut right = vec![f32::NAN; length];
        let mut steps = self.steps.clone();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut steps = steps.iter().map(|(time, step)| ((time * rate).round() as usize, step)).peekable();
        assert_no_alloc::assert_no_alloc(|| {
            guzheng.set_patch(&self.patch);
            if let Some(tempo) = self.tempo {
                guzheng.set_tempo(tempo);
                guzheng.set_beat(Some(self.first_beat));
                guzheng.set_metre(self.metre);
            }
            let mut done = 0;
            while done < length {
                while let Some((_, step)) = steps.next_if(|&(at, _)| at <= done) {
                    match step {
                        Step::Event(event) => guzheng.handle(*event),
                        Step::Patch(patch) => guzheng.set_patch(patch),
                    }
                }
                let next_step = steps.peek().map_or(length, |&(at, _)| at);
                let block_end = (done / block + 1) * block;
                let end = next_step.min(length).min(block_end);
                guzheng.process(&mut left[done..end], &mut right[done..end]);
                done = end;
                watch(guzheng, done as f32 / rate);
            }
        });
        assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread allocated");
        [left, right]
    }
}

/// These are the keys and beats of the start of Mo Li Hua, a Chinese folk song, in D.
#[rustfmt::skip]
pub(crate) const MO_LI_HUA: [(u8, f32); 22] = [
    (66, 1.0), (66, 0.5), (69, 0.5), (71, 0.5), (74, 0.5), (74, 0.5), (71, 0.5),
    (69, 1.0), (69, 0.5), (71, 0.5), (69, 2.0),
    (66, 1.0), (64, 0.5), (66, 0.5), (69, 1.0), (66, 0.5), (64, 0.5),
    (62, 1.0), (62, 0.5), (64, 0.5), (62, 1.0), (0, 1.0),
];

/// Returns each note of a tune as its start in seconds, its key, and its length in seconds.
pub(crate) fn timed(beat_seconds: f32, tune: &[(u8, f32)]) -> Vec<(f32, u8, f32)> {
    let mut beat = 0.0;
    let mut notes = Vec::new();
    for &(key, beats) in tune {
        if key > 0 {
            notes.push((beat * beat_seconds, key, beats * beat_seconds));
        }
        beat += beats;
    }
    notes
}

/// Returns the pitch in cents above `key` every 10 ms from `start` to `end`. It is the mean over partials 2
/// to 5, weighted by their power, because a partial's own pitch wavers in the dip of a beat.
pub(crate) fn pitch_track(sound: &Sound, key: u8, start: f32, end: f32) -> Vec<f32> {
    let at = |time: f32| {
        let spectrum = sound.span(time - 0.02, time + 0.02).spectrum();
        let mut weighted_cents = 0.0;
        let mut total_power = 0.0;
        for number in [2.0, 3.0, 4.0, 5.0] {
            let partial = number * silkgourd_measure::hz(key.into());
            let line = spectrum.line_within(1.05 * partial, 200.0);
            let power = 10_f32.powf(0.1 * line.db);
            weighted_cents += power * silkgourd_measure::cents(line.hz, partial);
            total_power += power;
        }
        weighted_cents / total_power
    };
    let times = (0..((end - start) / 0.01).round() as usize).map(|step| start + 0.01 * step as f32);
    times.map(at).collect()
}

/// Returns the time of each pluck, which is found as a rise of 7 dB in the treble's level over 6 ms.
pub(crate) fn plucks(sound: &Sound) -> Vec<f32> {
    let clicks = sound.band(3000.0, 9000.0);
    // The end of the render is a click too.
    clicks.span(0.0, sound.seconds() - 0.01).onsets(0.006, 7.0)
}

/// Returns the number of plucks between two times.
pub(crate) fn strokes(score: &Score, start: f32, end: f32) -> usize {
    plucks(&score.play(end)).into_iter().filter(|&time| time > start).count()
}

/// Returns the level in dB of a key's fundamental between two times.
pub(crate) fn fundamental(sound: &Sound, key: u8, start: f32, end: f32) -> f32 {
    sound.span(start, end).spectrum().line(silkgourd_measure::hz(key.into())).db
}

pub(crate) fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
}

pub(crate) fn lowest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MAX, f32::min)
}
