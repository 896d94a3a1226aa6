//! What a block costs. Run with `cargo xtask bench`, and add words to time only the loads whose names hold
//! one.
//!
//! The loads run in turns, several times over, and each block keeps its least time. The sound is the same in
//! every run, so that removes the machine's interruptions and leaves the block's own cost.

mod activation;
mod loads;
mod solo;

use std::time::Instant;

use loads::{BLOCK, Load};

const RUNS: usize = 7;

/// Plays a load once, and lowers each block's entry in `least_microseconds` to this run's time.
fn run(load: &Load, least_microseconds: &mut [f64]) {
    let mut play_block = (load.start)();
    for (block, least) in least_microseconds.iter_mut().enumerate() {
        let start = Instant::now();
        play_block(block);
        *least = least.min(1e6 * start.elapsed().as_secs_f64());
    }
}

fn report(load: &Load, mut microseconds: Vec<f64>) {
    let mean = microseconds.iter().sum::<f64>() / microseconds.len() as f64;
    microseconds.sort_by(f64::total_cmp);
    let percentile = microseconds[(microseconds.len() - 1) * 999 / 1000];
    let worst = microseconds[microseconds.len() - 1];
    let percent_of_core = 1e-4 * mean * (load.rate / BLOCK) as f64;
    println!("{:44} {mean:7.2} {percentile:9.1} {worst:7.1} {percent_of_core:9.2} %", load.name);
}

fn main() {
    // Cargo passes an option of its own to a benchmark.
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let mut loads = loads::all();
    loads.retain(|load| words.is_empty() || words.iter().any(|word| load.name.contains(word)));
    let mut times: Vec<Vec<f64>> = loads.iter().map(|load| vec![f64::INFINITY; load.blocks]).collect();
    for _ in 0..RUNS {
        for (load, times) in loads.iter().zip(&mut times) {
            run(load, times);
        }
    }
    println!("{:44}    mean  99.9th %   worst   of a core", format!("Microseconds for {BLOCK} samples"));
    for (load, times) in loads.iter().zip(times) {
        report(load, times);
    }
    if words.is_empty() {
        [48_000, 96_000, 192_000, 384_000].into_iter().for_each(activation::report);
    }
}
