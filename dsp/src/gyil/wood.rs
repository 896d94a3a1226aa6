//! What makes each bar its own: no two pieces of wood, gourds or patches of silk are alike.

use crate::blocks::random::Random;
use crate::blocks::units::gain_from_db;

/// The modes of a bar with free ends. A gyil's bars are hardly undercut, so theirs are near these.
const RATIOS: [f32; MODES] = [1.0, 2.756, 5.404, 8.933, 13.34, 18.64, 24.81];
pub(super) const MODES: usize = 7;

/// How far a bar can be from the usual one. Its overtones, in octaves: the first lies from 2.4 to 2.9 times the
/// fundamental on nine of the 15 bars of balafon B. Its decay, in octaves; its gourd's drive and its silk's level, in dB.
const RATIO_SCATTER: f32 = 0.11;
const DECAY_SCATTER: f32 = 0.25;
const DRIVE_SCATTER: f32 = 2.0;
const SILK_SCATTER: f32 = 2.0;

const SEED: u64 = 11;

#[derive(Clone, Copy)]
pub(super) struct Wood {
    pub ratios: [f32; MODES],
    /// These three multiply the usual values.
    pub decay: f32,
    pub drive: f32,
    pub silk: f32,
}

impl Wood {
    /// The same every time.
    pub(super) fn of(key: u8) -> Self {
        let mut random = Random::new(SEED << 8 | u64::from(key));
        let mut ratios = RATIOS;
        ratios[1..].iter_mut().for_each(|ratio| *ratio *= (RATIO_SCATTER * random.signed()).exp2());
        Self {
            ratios,
            decay: (DECAY_SCATTER * random.signed()).exp2(),
            drive: gain_from_db(DRIVE_SCATTER * random.signed()),
            silk: gain_from_db(SILK_SCATTER * random.signed()),
        }
    }
}
