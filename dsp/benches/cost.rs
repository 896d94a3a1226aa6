//! What a block costs on each vector path. Run with `cargo xtask bench`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use silkgourd_dsp::Playable;
use silkgourd_dsp::gourd::{Gourd, GourdPatch};
use silkgourd_dsp::guzheng::{Guzheng, GuzhengPatch, Part};
use silkgourd_dsp::param::Patch;
use silkgourd_dsp::warmth::{Warmth, WarmthPatch};
use silkgourd_dsp::{Effect, Event, VectorPath};

/// Every time is that of a block of this many samples.
const BLOCK: usize = 64;
const STRINGS: usize = 21;
/// This many blocks last about 50 ms at 48 kHz.
const BLOCKS_BETWEEN_PLUCKS: usize = 37;
/// This many blocks lie between two chords. The value was chosen, not measured.
const BLOCKS_BETWEEN_CHORDS: usize = 101;

/// The effects' test note is about 229 Hz at 48 kHz.
const NOTE_RADIANS_PER_SAMPLE: f32 = 0.03;
/// Its phase restarts after this many samples, which are 200 cycles, so that it stays precise in `f32`.
const NOTE_LOOP_SAMPLES: usize = 41_888;

/// This many bytes are in use on the heap.
static HEAP: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call is passed to the system's allocator unchanged.
#[expect(unsafe_code, reason = "an allocator is the only portable way to count memory")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Plucks an open string, counted from the bass. The strings are tuned to D major pentatonic from D2, key 38.
fn pluck(guzheng: &mut Guzheng, string: usize) {
    let key = 38 + 12 * (string / 5) as u8 + [0, 2, 4, 7, 9][string % 5];
    guzheng.handle(Event::NoteOn { channel: 0, key, id: None, velocity: 0.8 });
}

/// Returns the microseconds that each of `blocks` blocks takes, with the events that `play` sends before it.
fn time_blocks(guzheng: &mut Guzheng, blocks: usize, mut play: impl FnMut(&mut Guzheng, usize)) -> Vec<f64> {
    let mut left = [0.0; BLOCK];
    let mut right = [0.0; BLOCK];
    let time = |block| {
        let start = Instant::now();
        play(guzheng, block);
        guzheng.process(black_box(&mut left), black_box(&mut right));
        1e6 * start.elapsed().as_secs_f64()
    };
    (0..blocks).map(time).collect()
}

fn mean(times: &[f64]) -> f64 {
    times.iter().sum::<f64>() / times.len() as f64
}

fn percentile(times: &[f64], fraction: f64) -> f64 {
    let mut sorted = times.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(fraction * (sorted.len() - 1) as f64) as usize]
}

fn ringing(rate: usize, path: VectorPath) {
    let mut guzheng = Guzheng::prepare_on(rate as f32, path);
    let between_plucks = rate / 20 / BLOCK;
    let times = time_blocks(&mut guzheng, 20 * rate / BLOCK, |guzheng, block| {
        if block % between_plucks == 0 {
            pluck(guzheng, block / between_plucks % STRINGS);
        }
    });
    let chords = time_blocks(&mut guzheng, 200 * BLOCKS_BETWEEN_CHORDS, |guzheng, block| {
        if block % BLOCKS_BETWEEN_CHORDS == 0 {
            (0..STRINGS).for_each(|string| pluck(guzheng, string));
        }
    });
    let chords: Vec<f64> = chords.into_iter().step_by(BLOCKS_BETWEEN_CHORDS).collect();
    let mean = mean(&times);
    let worst = percentile(&times, 0.999);
    let chord = percentile(&chords, 0.99);
    let percent_of_core = 1e-4 * mean * (rate / BLOCK) as f64;
    println!("{:8} {rate:6} Hz {mean:7.1} {worst:9.1} {chord:12.1} {percent_of_core:9.2} %", path.name());
}

fn effect<E: Effect>(name: &str, patch: &E::Patch, path: VectorPath) {
    let mut effect = E::prepare_on(48_000.0, path);
    let mut times = Vec::new();
    effect.set_patch(patch);
    for block in 0..20 * 48_000 / BLOCK {
        // The input is a note with three overtones, at -12 dBFS.
        let sample = |n: usize| {
            let n = (block * BLOCK + n) % NOTE_LOOP_SAMPLES;
            (1..=4).map(|k| 0.15 / k as f32 * (NOTE_RADIANS_PER_SAMPLE * (k * n) as f32).sin()).sum()
        };
        let mut left: [f32; BLOCK] = std::array::from_fn(sample);
        let mut right = left;
        let start = Instant::now();
        effect.process(black_box(&mut left), Some(black_box(&mut right)));
        times.push(1e6 * start.elapsed().as_secs_f64());
    }
    println!("{name:10} {:8} {:7.1} {:9.1}", path.name(), mean(&times), percentile(&times, 0.999));
}

fn decay() {
    let mut guzheng = Guzheng::prepare(48_000.0);
    let mut patch = GuzhengPatch::default();
    // The bass rings for the whole minute, while strings that nothing feeds fall far below any audible level.
    patch.decay = 400.0;
    patch.sympathy = 0.0;
    guzheng.set_patch(&patch);
    [0, 10, 20].into_iter().for_each(|string| pluck(&mut guzheng, string));
    let times = time_blocks(&mut guzheng, 60 * 48_000 / BLOCK, |_, _| ());
    let means: Vec<String> = times.chunks(times.len() / 6).map(|part| format!("{:.1}", mean(part))).collect();
    println!("\nA minute's decay at 48 kHz, mean of each 10 s: {}", means.join(" "));
}

/// Times an instrument whose strings all ring, with a pluck every 50 ms. `play` acts before each block.
fn hard_case(name: &str, mut guzheng: Guzheng, mut play: impl FnMut(&mut Guzheng, usize)) {
    let times = time_blocks(&mut guzheng, 15_000, |guzheng, block| {
        if block % BLOCKS_BETWEEN_PLUCKS == 0 {
            pluck(guzheng, block / BLOCKS_BETWEEN_PLUCKS % STRINGS);
        }
        play(guzheng, block);
    });
    println!("{name}: mean {:.1}, 99.9th % {:.1}", mean(&times), percentile(&times, 0.999));
}

/// Sweeps each continuous parameter that presets set over 80 % of its travel, each at a phase of its own.
fn every_knob(guzheng: &mut Guzheng, block: usize) {
    guzheng.set_patch(&GuzhengPatch::from_fn(|index| {
        let param = &GuzhengPatch::PARAMS[index];
        let position = 0.5 + 0.4 * (0.004 * block as f32 + index as f32).sin();
        if param.is_continuous() && param.group.in_presets {
            param.at_position(position)
        } else {
            param.default
        }
    }));
}

/// Times the slowest block from the last of a note's sound until well after it, as a median over nine notes.
fn falling_asleep() {
    let mut guzheng = Guzheng::prepare(48_000.0);
    let slowest = |_| {
        pluck(&mut guzheng, 20);
        let mut last = 0.0;
        while guzheng.tail_seconds() > 0.0 {
            last = time_blocks(&mut guzheng, 1, |_, _| ())[0];
        }
        percentile(&time_blocks(&mut guzheng, 20, |_, _| ()), 1.0).max(last)
    };
    println!("Falling asleep: slowest block {:.1}", percentile(&Vec::from_iter((0..9).map(slowest)), 0.5));
}

fn ten_instances() {
    let mut guzhengs = Vec::from_iter((0..10).map(|_| Guzheng::prepare(48_000.0)));
    let play = |block: usize| {
        let each = guzhengs.iter_mut().map(|guzheng| {
            time_blocks(guzheng, 1, |guzheng, _| {
                if block.is_multiple_of(BLOCKS_BETWEEN_PLUCKS) {
                    pluck(guzheng, block / BLOCKS_BETWEEN_PLUCKS % STRINGS)
                }
            })[0]
        });
        each.sum()
    };
    let times = Vec::from_iter((0..7500).map(play));
    println!("Ten instances: mean {:.1}, 99.9th % {:.1}", mean(&times), percentile(&times, 0.999));
}

/// Times the block in which `keys` falling keys arrive, with Chord Roll and all octave doubles, as a median
/// over 21 chords.
fn rolled_chord(keys: u8) {
    let mut guzheng = Guzheng::prepare(48_000.0);
    let mut patch = GuzhengPatch::default();
    patch.roll = 30.0;
    patch.octaves_below = 4;
    patch.octaves_above = 4;
    guzheng.set_patch(&patch);
    let chord = |_| {
        guzheng.reset();
        time_blocks(&mut guzheng, 20, |_, _| ());
        time_blocks(&mut guzheng, 1, |guzheng, _| {
            for key in (36..36 + keys).rev() {
                guzheng.handle(Event::NoteOn { channel: 0, key, id: None, velocity: 0.8 });
            }
        })[0]
    };
    println!(
        "A rolled chord of {keys} keys in 9 octaves: {:.1}",
        percentile(&Vec::from_iter((0..21).map(chord)), 0.5)
    );
}

fn longest_body(rate: usize) {
    let mut guzheng = Guzheng::prepare(rate as f32);
    // The impulse response is a chirp of one second.
    let response: Vec<f32> = (0..rate).map(|n| (1e-3 * (n * n % 6283) as f32).sin()).collect();
    guzheng.exchange(&mut Part::body(Some([&response; 2]), rate as f32));
    hard_case("A body of 1 s", guzheng, |_, _| ());
}

fn activation(rate: usize) {
    let before = HEAP.load(Relaxed);
    let start = Instant::now();
    let guzheng = Box::new(Guzheng::prepare(rate as f32));
    let milliseconds = 1e3 * start.elapsed().as_secs_f64();
    let megabytes = (HEAP.load(Relaxed) - before) as f64 / 1e6;
    black_box(guzheng);
    println!("Activation at {rate} Hz: {milliseconds:.1} ms, {megabytes:.1} MB");
}

fn main() {
    println!(
        "Guzheng, microseconds for a block of {BLOCK} samples. All strings ring; one is plucked every 50 ms."
    );
    println!("path          rate    mean  99.9th %  21 plucks*   of a core");
    for path in VectorPath::available() {
        [48_000, 96_000, 192_000].into_iter().for_each(|rate| ringing(rate, path));
    }
    println!("* the block in which all 21 strings are plucked, 99th percentile");
    println!("\nThe effects in stereo at 48 kHz:  mean  99.9th %");
    let mut bright = WarmthPatch::default();
    bright.tone = 60.0;
    for path in VectorPath::available() {
        effect::<Gourd>("Gyil Gourd", &GourdPatch::default(), path);
        effect::<Warmth>("Warmth", &bright, path);
    }
    decay();
    longest_body(48_000);
    hard_case("Every knob automated", Guzheng::prepare(48_000.0), every_knob);
    falling_asleep();
    [15, 30, 90].into_iter().for_each(rolled_chord);
    ten_instances();
    [48_000, 96_000, 192_000, 384_000].into_iter().for_each(activation);
}
