//! Plays timed steps on either instrument. Every render also asserts that nothing is allocated.

use std::rc::Rc;

use silkgourd_dsp::guzheng::{Guzheng, Technique};
use silkgourd_dsp::gyil::Gyil;
use silkgourd_dsp::midi::controller::{DATA_ENTRY_MSB, RPN_LSB, RPN_MSB};
use silkgourd_dsp::{Event, Playable};
use silkgourd_measure::{Sound, assert_within, hz};

pub(crate) const RATE: f32 = 48_000.0;

/// These registered parameter numbers are those of the MIDI 1.0 and MPE specifications.
pub(crate) const BEND_RANGE: u8 = 0;
pub(crate) const MPE_ZONE: u8 = 6;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

type Step<I> = Rc<dyn Fn(&mut I)>;

/// A patch, and the steps that are played on it. Times are in seconds, and channels count from 0.
pub(crate) struct Song<I: Playable> {
    patch: I::Patch,
    steps: Vec<(f32, Step<I>)>,
}

impl<I: Playable> Clone for Song<I> {
    fn clone(&self) -> Self {
        Self { patch: self.patch, steps: self.steps.clone() }
    }
}

/// Starts a song for a Guzheng with no Humanize, Sympathy or Room.
pub(crate) fn plain_guzheng() -> Song<Guzheng> {
    Song::<Guzheng>::new().with(|patch| {
        patch.humanize = 0.0;
        patch.sympathy = 0.0;
        patch.room = 0.0;
    })
}

/// Starts a song in tremolo on strings that die at once, so that [`strokes`] finds each stroke.
pub(crate) fn tremolo() -> Song<Guzheng> {
    plain_guzheng().with(|patch| {
        patch.technique = Technique::Tremolo;
        patch.decay = 25.0;
        patch.damping = 100.0;
        patch.nail = 0.0;
    })
}

/// Starts a song for a Gyil whose bars ring long enough for their pitch to be measured.
pub(crate) fn plain_gyil() -> Song<Gyil> {
    Song::<Gyil>::new().with(|patch| {
        patch.decay = 400.0;
        patch.buzz = 0.0;
    })
}

/// Returns the time of each stroke, which is found as a rise of 7 dB in the treble's level over 6 ms.
pub(crate) fn strokes(sound: &Sound) -> Vec<f32> {
    // The end of the render is a click too.
    sound.band(3000.0, 9000.0).span(0.0, sound.seconds() - 0.01).onsets(0.006, 7.0)
}

impl<I: Playable> Song<I> {
    /// Starts from the default patch.
    pub(crate) fn new() -> Self {
        Self { patch: I::Patch::default(), steps: Vec::new() }
    }

    pub(crate) fn with(mut self, edit: impl FnOnce(&mut I::Patch)) -> Self {
        edit(&mut self.patch);
        self
    }

    pub(crate) fn at(mut self, time: f32, step: impl Fn(&mut I) + 'static) -> Self {
        self.steps.push((time, Rc::new(step)));
        self
    }

    pub(crate) fn event(self, time: f32, event: Event) -> Self {
        self.at(time, move |instrument| instrument.handle(event))
    }

    pub(crate) fn midi(self, time: f32, bytes: [u8; 3]) -> Self {
        self.event(time, Event::from_midi(bytes).unwrap())
    }

    pub(crate) fn on(self, time: f32, channel: u8, key: u8) -> Self {
        self.midi(time, [0x90 + channel, key, 90])
    }

    pub(crate) fn off(self, time: f32, channel: u8, key: u8) -> Self {
        self.midi(time, [0x80 + channel, key, 0])
    }

    pub(crate) fn control(self, time: f32, channel: u8, number: u8, value: u8) -> Self {
        self.midi(time, [0xb0 + channel, number, value])
    }

    pub(crate) fn wheel(self, time: f32, channel: u8, position: f32) -> Self {
        self.event(time, Event::Wheel { channel, position })
    }

    /// Sets a registered parameter at the start.
    pub(crate) fn registered(self, channel: u8, number: u8, value: u8) -> Self {
        self.control(0.0, channel, RPN_MSB, 0).control(0.0, channel, RPN_LSB, number).control(
            0.0,
            channel,
            DATA_ENTRY_MSB,
            value,
        )
    }

    /// Adds the steps of `other`, so that both songs play at once on this song's patch.
    pub(crate) fn and(mut self, other: &Self) -> Self {
        self.steps.extend(other.steps.iter().cloned());
        self
    }

    pub(crate) fn stereo(&self, seconds: f32) -> [Sound; 2] {
        let mut instrument = I::prepare(RATE);
        let length = (seconds * RATE) as usize;
        let [mut left, mut right] = [(); 2].map(|()| vec![f32::NAN; length]);
        let mut steps = self.steps.clone();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert_no_alloc::assert_no_alloc(|| {
            instrument.set_patch(&self.patch);
            let mut done = 0;
            for (time, step) in &steps {
                let due = ((time * RATE).round() as usize).min(length);
                instrument.process(&mut left[done..due], &mut right[done..due]);
                step(&mut instrument);
                done = due;
            }
            instrument.process(&mut left[done..], &mut right[done..]);
        });
        assert_eq!(assert_no_alloc::violation_count(), 0, "the audio thread allocated");
        [left, right].map(|side| Sound::new(side, RATE))
    }

    pub(crate) fn play(&self, seconds: f32) -> Sound {
        Sound::mono(&self.stereo(seconds).map(|side| side.samples), RATE)
    }

    /// Asserts that a note sounds at each of `pitches` from 0.6 to 1.2 s.
    #[track_caller]
    pub(crate) fn assert_pitches(&self, pitches: &[f32]) {
        let sound = self.play(1.2).span(0.6, 1.2);
        let name = std::any::type_name::<I>();
        for &pitch in pitches {
            assert_within!(sound.cents_from(pitch), -5.0..5.0, "{name} at {pitch}");
            assert_within!(
                sound.spectrum().line(hz(pitch)).db - sound.level_db(),
                -25.0..,
                "{name} at {pitch}"
            );
        }
    }
}
