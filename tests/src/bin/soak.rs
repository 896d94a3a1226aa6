//! An hour of seeded random notes and automation on each plugin, in bundles that abort if they allocate.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use silkgourd_host::material::bars;
use silkgourd_host::{Cue, Instance, Message, PLUGINS};

const RATE: f32 = 48_000.0;
const MINUTES: usize = 60;
const SCENE_SECONDS: usize = 10;
/// Random settings can stack 12 dB of gain on 32 strings, or on a buzz turned fully up: +42 dBFS.
const LOUDEST: f32 = 128.0;
/// A peak below this, -90 dBFS, counts as silence.
const SILENCE: f32 = 3e-5;
/// The process may grow by this much after its first minute.
const MAX_GROWTH_KIB: u64 = 8192;

struct Random(u64);

impl Random {
    /// Knuth's linear congruential generator.
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }
}

/// Returns the memory that the process uses. It returns `None` on any system but Linux.
fn resident_kib() -> Option<u64> {
    std::fs::read_to_string("/proc/self/status")
        .ok()?
        .split_once("VmRSS:")?
        .1
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

fn peak(sound: &[Vec<f32>; 2]) -> f32 {
    sound.iter().flatten().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

fn main() -> Result<()> {
    let bundles = PathBuf::from(std::env::args_os().nth(1).context("give the bundles' folder")?);
    for name in PLUGINS {
        let mut plugin = Instance::load(&bundles.join(format!("{name}.clap")))?;
        plugin.activate(RATE)?;
        plugin.blocks = vec![256, 37, 1024, 511];
        let params = plugin.params()?;
        let mut random = Random(1);
        let length = SCENE_SECONDS * RATE as usize;
        let input = bars(
            &(0..40).map(|step| (0.2 * step as f32, 40 + random.below(50) as u8)).collect::<Vec<_>>(),
            length,
            RATE,
        );
        let mut loudest = 0.0_f32;
        let mut settled_kib = None;
        for scene in 0..MINUTES * 60 / SCENE_SECONDS {
            let mut cue = |_| {
                let param = &params[random.below(params.len())];
                let message =
                    match [0x90, 0x90, 0x90, 0x80, 0x80, 0xa0, 0xb0, 0xd0, 0xe0].get(random.below(11)) {
                        Some(status) => Message::Midi([
                            status + random.below(3) as u8,
                            random.below(128) as u8,
                            random.below(128) as u8,
                        ]),
                        None => Message::Param {
                            id: param.id,
                            value: param.min + (param.max - param.min) * random.below(101) as f64 / 100.0,
                        },
                    };
                (random.below(length), message)
            };
            let scene_peak = peak(&plugin.run(&(0..300).map(&mut cue).collect::<Vec<Cue>>(), &input)?);
            ensure!(scene_peak < LOUDEST, "{name} reached {scene_peak} after {} s", scene * SCENE_SECONDS);
            loudest = loudest.max(scene_peak);
            if (scene + 1) * SCENE_SECONDS == 60 {
                settled_kib = resident_kib();
            }
        }
        let growth = resident_kib().zip(settled_kib).map_or(0, |(now, then)| now.saturating_sub(then));
        ensure!(growth < MAX_GROWTH_KIB, "{name}'s process grew by {growth} KiB");

        let keys_up: Vec<Cue> = (0..3).map(|channel| (0, Message::Midi([0xb0 + channel, 123, 0]))).collect();
        plugin.run(&keys_up, &[0.0])?;
        let second = vec![0.0; RATE as usize];
        for _ in 0..=plugin.tail()? / second.len() {
            plugin.run(&[], &second)?;
        }
        ensure!(peak(&plugin.run(&[], &second)?) < SILENCE, "{name} still sounds after its tail");
        println!(
            "{name}: {MINUTES} minutes, peak {:+.1} dBFS, memory grew by {growth} KiB, silent after its tail",
            20.0 * loudest.log10()
        );
    }
    Ok(())
}
