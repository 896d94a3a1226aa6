//! What makes each bar its own: no two pieces of wood, gourds or patches of silk are alike.

use crate::blocks::random::Random;
use crate::blocks::units::gain_from_db;

/// The modes of a bar with free ends. A gyil's bars are hardly undercut, so theirs are near these.
const RATIOS: [f32; MODES] = [1.0, 2.756, 5.404, 8.933, 13.34, 18.64, 24.81];
pub(super) const MODES: usize = 7;

/// How far a bar's overtones can be from the usual ones, in octaves. The first lies from 2.4 to 2.9 times the
/// fundamental on nine of the 15 bars of balafon B.
const RATIO_SCATTER: f32 = 0.11;
/// The same for its decay in octaves, and for its gourd's drive and each overtone's level in dB. All are
/// estimates.
const DECAY_SCATTER: f32 = 0.25;
const DRIVE_SCATTER: f32 = 2.0;
const OVERTONE_SCATTER: f32 = 4.0;

const SEED: u64 = 11;

#[derive(Clone, Copy)]
pub(super) struct Wood {
    pub ratios: [f32; MODES],
    /// These three multiply the usual values.
    pub mode_gains: [f32; MODES],
    pub decay: f32,
    pub drive: f32,
    /// From -1 for the softest silk to 1 for the loudest.
    pub silk: f32,
}

impl Wood {
    /// The same every time.
    pub(super) fn of(key: u8) -> Self {
        let mut random = Random::new(SEED << 8 | u64::from(key));
        let mut ratios = RATIOS;
        ratios[1..].iter_mut().for_each(|ratio| *ratio *= (RATIO_SCATTER * random.signed()).exp2());
        let decay = (DECAY_SCATTER * random.signed()).exp2();
        let drive = gain_from_db(DRIVE_SCATTER * random.signed());
        let silk = random.signed();
        let mut mode_gains = [1.0; MODES];
        mode_gains[1..].fill_with(|| gain_from_db(OVERTONE_SCATTER * random.signed()));
        Self { ratios, mode_gains, decay, drive, silk }
    }
}
