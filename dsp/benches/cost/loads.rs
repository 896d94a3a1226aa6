//! The work that is timed.

use std::f32::consts::TAU;
use std::hint::black_box;
use std::sync::LazyLock;

use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch, OPEN_STRINGS, Part};
use silkgourd_dsp::gyil::Gyil;
use silkgourd_dsp::param::Patch;
use silkgourd_dsp::warmth::{Warmth, WarmthPatch};
use silkgourd_dsp::{Effect, Event, Playable, VectorPath};

/// Every time is that of a block of this many samples.
pub(crate) const BLOCK: usize = 64;
/// A load runs at this rate and for this long, unless it says otherwise.
const RATE: usize = 48_000;
const SECONDS: usize = 8;

/// The work on one block, which takes the block's number.
type PlayBlock = Box<dyn FnMut(usize)>;

pub(crate) struct Load {
    pub name: String,
    pub rate: usize,
    pub blocks: usize,
    /// This prepares a run, and is not timed.
    pub start: Box<dyn Fn() -> PlayBlock>,
}

impl Load {
    fn new(name: impl Into<String>, rate: usize, start: impl Fn() -> PlayBlock + 'static) -> Self {
        Self { name: name.into(), rate, blocks: SECONDS * rate / BLOCK, start: Box::new(start) }
    }

    fn lasting(self, seconds: usize) -> Self {
        Self { blocks: seconds * self.rate / BLOCK, ..self }
    }
}

/// Renders `instrument`, to which `play` sends events before each block.
fn playing<I: Playable>(mut instrument: I, mut play: impl FnMut(&mut I, usize) + 'static) -> PlayBlock {
    Box::new(move |block| {
        play(&mut instrument, block);
        instrument.process(black_box(&mut [0.0; BLOCK]), black_box(&mut [0.0; BLOCK]));
    })
}

fn strike(instrument: &mut impl Playable, key: u8) {
    instrument.handle(Event::NoteOn { channel: 0, key, id: None, velocity: 0.8 });
}

/// Returns an open string's key, counted from the bass. The strings are tuned to D major pentatonic from D2.
fn key_of(string: usize) -> u8 {
    38 + 12 * (string / 5) as u8 + [0, 2, 4, 7, 9][string % 5]
}

/// Returns how many notes have come before `block`, if one is due there at so many notes `a_second`.
fn note_due(block: usize, a_second: usize, rate: usize) -> Option<usize> {
    let blocks_between = rate / a_second / BLOCK;
    block.is_multiple_of(blocks_between).then_some(block / blocks_between)
}

/// Keeps every string ringing, by plucking the next one every 50 ms.
fn pluck_in_turn(guzheng: &mut Guzheng, block: usize, rate: usize) {
    if let Some(count) = note_due(block, 20, rate) {
        strike(guzheng, key_of(count % OPEN_STRINGS));
    }
}

fn ringing(rate: usize, path: VectorPath) -> PlayBlock {
    playing(Guzheng::prepare_on(rate as f32, path), move |guzheng, block| pluck_in_turn(guzheng, block, rate))
}

fn solo() -> PlayBlock {
    let mut events = crate::solo::events().into_iter().peekable();
    playing(Guzheng::prepare(RATE as f32), move |guzheng, block| {
        while let Some((_, event)) =
            events.next_if(|(seconds, _)| seconds * RATE as f64 <= (block * BLOCK) as f64)
        {
            guzheng.handle(event);
        }
    })
}

/// Plays two chords of six notes a second.
fn chords() -> PlayBlock {
    playing(Guzheng::prepare(RATE as f32), |guzheng, block| {
        if let Some(count) = note_due(block, 2, RATE) {
            (0..6).for_each(|note| strike(guzheng, key_of(count % 10 + 2 * note)));
        }
    })
}

fn wheel() -> PlayBlock {
    playing(Guzheng::prepare(RATE as f32), |guzheng, block| {
        pluck_in_turn(guzheng, block, RATE);
        if let Some(count) = note_due(block, 100, RATE) {
            let position = 64.0 + 63.0 * (0.05 * count as f32).sin().abs();
            guzheng.handle(Event::from_midi([0xe0, 0, position as u8]).expect("these bytes move the wheel"));
        }
    })
}

/// Sweeps each continuous parameter that presets set over 80 % of its travel, each at a phase of its own.
fn every_knob() -> PlayBlock {
    let patch = |block: usize| {
        GuzhengPatch::from_fn(|index| {
            let param = &GuzhengPatch::PARAMS[index];
            let position = 0.5 + 0.4 * (0.004 * block as f32 + index as f32).sin();
            let is_swept = param.is_continuous() && param.group.in_presets;
            if is_swept { param.at_position(position) } else { param.default }
        })
    };
    let patches = Vec::from_iter((0..SECONDS * RATE / BLOCK).map(patch));
    playing(Guzheng::prepare(RATE as f32), move |guzheng, block| {
        pluck_in_turn(guzheng, block, RATE);
        guzheng.set_patch(&patches[block]);
    })
}

fn longest_body() -> PlayBlock {
    let mut guzheng = Guzheng::prepare(RATE as f32);
    // The impulse response is a chirp of one second.
    let response: Vec<f32> = (0..RATE).map(|n| (1e-3 * (n * n % 6283) as f32).sin()).collect();
    guzheng.exchange(&mut Part::body(Some([&response; 2]), RATE as f32));
    playing(guzheng, |guzheng, block| pluck_in_turn(guzheng, block, RATE))
}

/// Plays ten instruments in turn, as a host would. Each call renders one block of one of them.
fn ten_instances() -> PlayBlock {
    let mut instances = Vec::from_iter((0..10).map(|_| ringing(RATE, VectorPath::best())));
    Box::new(move |call| instances[call % 10](call / 10))
}

/// Plays three notes with this Decay, and then lets them fade. Subnormal numbers would show here.
fn fading(decay: f32) -> PlayBlock {
    let mut guzheng = Guzheng::prepare(RATE as f32);
    let mut patch = GuzhengPatch::default();
    patch.decay = decay;
    patch.sympathy = 0.0;
    guzheng.set_patch(&patch);
    [0, 10, 20].into_iter().for_each(|string| strike(&mut guzheng, key_of(string)));
    playing(guzheng, |_, _| ())
}

/// Plays 30 keys at once, with Chord Roll and all octave doubles.
fn rolled_chord() -> PlayBlock {
    let mut guzheng = Guzheng::prepare(RATE as f32);
    let mut patch = GuzhengPatch::default();
    patch.roll = 30.0;
    patch.octaves_below = 4;
    patch.octaves_above = 4;
    guzheng.set_patch(&patch);
    playing(guzheng, |guzheng, block| {
        if block == 0 {
            (36..66).rev().for_each(|key| strike(guzheng, key));
        }
    })
}

/// Plays eight strokes a second.
fn gyil(path: VectorPath) -> PlayBlock {
    playing(Gyil::prepare_on(RATE as f32, path), |gyil, block| {
        if let Some(count) = note_due(block, 8, RATE) {
            strike(gyil, key_of(5 + 3 * count % 13));
        }
    })
}

/// Returns four strokes a second, each with three overtones, which ring on under the next ones.
fn strokes() -> Vec<f32> {
    let mut track = vec![0.0; SECONDS * RATE];
    for (count, start) in (0..track.len()).step_by(RATE / 4).enumerate() {
        let hz = 440.0 * ((f32::from(key_of(5 + 3 * count % 13)) - 69.0) / 12.0).exp2();
        for (age, sample) in track[start..].iter_mut().take(RATE).enumerate() {
            let seconds = age as f32 / RATE as f32;
            let partial = |number: f32| 0.1 / number * (TAU * number * hz * seconds).sin();
            *sample += [1.0, 2.0, 3.0, 4.0].map(partial).iter().sum::<f32>() * (-5.0 * seconds).exp();
        }
    }
    track
}

fn effect<E: Effect>(name: String, patch: E::Patch, path: VectorPath) -> Load {
    static TRACK: LazyLock<Vec<f32>> = LazyLock::new(strokes);
    Load::new(name, RATE, move || {
        let mut effect = E::prepare_on(RATE as f32, path);
        effect.set_patch(&patch);
        let track = &*TRACK;
        Box::new(move |block| {
            let mut left = track.as_chunks::<BLOCK>().0[block];
            let mut right = left;
            effect.process(black_box(&mut left), Some(black_box(&mut right)));
        })
    })
}

pub(crate) fn all() -> Vec<Load> {
    let mut bright = WarmthPatch::default();
    bright.tone = 60.0;
    let mut loads = Vec::new();
    for path in VectorPath::available() {
        let on_path = |name: &str| format!("{name}, {}", path.name());
        loads.extend([
            Load::new(on_path("Guzheng, all ringing"), RATE, move || ringing(RATE, path)),
            Load::new(on_path("Gyil"), RATE, move || gyil(path)),
            effect::<Gourd>(on_path("Gyil Gourd"), GourdPatch::default(), path),
            effect::<Warmth>(on_path("Warmth"), bright, path),
        ]);
    }
    loads.extend([
        Load::new("Guzheng, a solo", RATE, solo).lasting(30),
        Load::new("Guzheng, six-note chords", RATE, chords),
        Load::new("Guzheng, the wheel moving", RATE, wheel),
        Load::new("Guzheng, every knob automated", RATE, every_knob),
        Load::new("Guzheng, each of ten instances", RATE, ten_instances).lasting(30),
        Load::new("Guzheng at 96 kHz", 96_000, || ringing(96_000, VectorPath::best())),
        Load::new("Guzheng at 192 kHz", 192_000, || ringing(192_000, VectorPath::best())),
        Load::new("Guzheng with a body of one second", RATE, longest_body),
        Load::new("Guzheng, fading for a minute", RATE, || fading(400.0)).lasting(60),
        Load::new("Guzheng, fading and falling asleep", RATE, || fading(25.0)).lasting(20),
        Load::new("Guzheng, a rolled chord of 270 notes", RATE, rolled_chord).lasting(1),
    ]);
    loads
}
