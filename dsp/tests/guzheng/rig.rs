//! Plays timed events through a Guzheng. Every render also asserts that nothing is allocated.

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch};
use silkgourd_dsp::{Event, Metre, Notes};
use silkgourd_measure::Sound;

pub(crate) const RATE: f32 = 48_000.0;

pub(crate) const OPEN_KEYS: [u8; 21] =
    [38, 40, 42, 45, 47, 50, 52, 54, 57, 59, 62, 64, 66, 69, 71, 74, 76, 78, 81, 83, 86];

#[derive(Clone, Debug)]
enum Step {
    Event(Event),
    Patch(GuzhengPatch),
}

/// What happens, and when, in seconds.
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
    /// The factory default.
    pub(crate) fn new() -> Self {
        Self {
            patch: GuzhengPatch::default(),
            steps: Vec::new(),
            tempo: None,
            first_beat: 0.0,
            metre: Metre::default(),
        }
    }

    /// Without chance, sympathy or room.
    pub(crate) fn plain() -> Self {
        Self::new().with(|patch| (patch.humanize, patch.sympathy, patch.room) = (0.0, 0.0, 0.0))
    }

    /// The same with strings whose treble dies at once, so that [`plucks`] finds even a soft stroke after a hard one.
    /// A fingertip plucks them, since a nail would buzz as it lands and be counted twice.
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

    /// Plays a tune of keys and beats from `start` seconds, quantised and at one velocity. A key of 0 is a rest.
    pub(crate) fn tune(mut self, start: f32, beat_seconds: f32, tune: &[(u8, f32)]) -> Self {
        for (time, key, seconds) in timed(beat_seconds, tune) {
            self = self.on(start + time, key).off(start + time + seconds - 0.01, key);
        }
        self
    }

    /// From `time` on, the starting patch with this edit.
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

    pub(crate) fn control(self, time: f32, number: u8, value: u8) -> Self {
        self.midi(time, [0xb0, number, value])
    }

    pub(crate) fn play(&self, seconds: f32) -> Sound {
        self.play_at(RATE, seconds)
    }

    pub(crate) fn play_at(&self, rate: f32, seconds: f32) -> Sound {
        Sound::mono(&self.render(&mut Guzheng::prepare(rate), rate, 256, seconds), rate)
    }

    pub(crate) fn stereo(&self, seconds: f32) -> [Sound; 2] {
        self.render(&mut Guzheng::prepare(RATE), RATE, 256, seconds).map(|side| Sound::new(side, RATE))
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
                let end =
                    steps.peek().map_or(length, |&(at, _)| at).min(length).min((done / block + 1) * block);
                guzheng.process(&mut left[done..end], &mut right[done..end]);
                done = end;
                watch(guzheng, done as f32 / rate);
            }
        });
        assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread allocated");
        [left, right]
    }
}

/// The keys and beats of the start of Mo Li Hua, a Chinese folk song, in D.
#[rustfmt::skip]
pub(crate) const MO_LI_HUA: [(u8, f32); 22] = [
    (66, 1.0), (66, 0.5), (69, 0.5), (71, 0.5), (74, 0.5), (74, 0.5), (71, 0.5),
    (69, 1.0), (69, 0.5), (71, 0.5), (69, 2.0),
    (66, 1.0), (64, 0.5), (66, 0.5), (69, 1.0), (66, 0.5), (64, 0.5),
    (62, 1.0), (62, 0.5), (64, 0.5), (62, 1.0), (0, 1.0),
];

/// Each note of a tune as its start in seconds, its key, and its length in seconds.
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

/// The pitch in cents above `key` every 10 ms from `start` to `end`. It is the mean over partials 2 to 5, weighted
/// by their power, because a partial's own pitch wavers in the dip of a beat.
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

/// The time of each pluck, from the jump in its treble.
pub(crate) fn plucks(sound: &Sound) -> Vec<f32> {
    let clicks = sound.band(3000.0, 9000.0);
    // The end of the render is a click too.
    clicks.span(0.0, sound.seconds() - 0.01).onsets(0.006, 7.0)
}

/// The number of plucks between two times.
pub(crate) fn strokes(score: &Score, start: f32, end: f32) -> usize {
    plucks(&score.play(end)).into_iter().filter(|&time| time > start).count()
}

/// The level in dB of a key's fundamental between two times.
pub(crate) fn fundamental(sound: &Sound, key: u8, start: f32, end: f32) -> f32 {
    sound.span(start, end).spectrum().line(silkgourd_measure::hz(key.into())).db
}

pub(crate) fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MIN, f32::max)
}

pub(crate) fn lowest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MAX, f32::min)
}
