//! The fixed random differences between bars. No two pieces of wood, gourds or silk membranes are alike.

use crate::blocks::random::Random;
use crate::blocks::units::gain_from_db;

/// The modes of a bar with free ends lie at these multiples of its fundamental. A gyil's bars are hardly
/// undercut, so their modes are near these.
const RATIOS: [f32; MODES] = [1.0, 2.756, 5.404, 8.933, 13.34, 18.64, 24.81];
pub(super) const MODES: usize = 7;

/// A bar's overtones lie up to this far from those ratios. The first overtone is 2.4 to 2.9 times the
/// fundamental on nine of the 15 bars of balafon B.
const RATIO_SCATTER_OCTAVES: f32 = 0.11;
/// A bar's decay rate, its gourd's drive and each overtone's level differ from the average by up to these
/// amounts. All three are estimates.
const DECAY_SCATTER_OCTAVES: f32 = 0.25;
const DRIVE_SCATTER_DB: f32 = 2.0;
const OVERTONE_SCATTER_DB: f32 = 4.0;

const SEED: u64 = 11;

#[derive(Clone, Copy)]
pub(super) struct Wood {
    /// Each mode's frequency is this many times the fundamental's.
    pub ratios: [f32; MODES],
    /// These three factors multiply the average bar's mode amplitudes, decay rate and gourd drive.
    pub mode_gains: [f32; MODES],
    pub decay: f32,
    pub drive: f32,
    /// This runs from -1 for the quietest membranes to 1 for the loudest.
    pub flutter: f32,
}

impl Wood {
    /// Returns the wood of the bar at `key`. The key seeds the random draws, so the result is always the
    /// same.
    pub(super) fn of(key: u8) -> Self {
        let mut random = Random::new(SEED << 8 | u64::from(key));
        let mut ratios = RATIOS;
        ratios[1..].iter_mut().for_each(|ratio| *ratio *= (RATIO_SCATTER_OCTAVES * random.signed()).exp2());
        let decay = (DECAY_SCATTER_OCTAVES * random.signed()).exp2();
        let drive = gain_from_db(DRIVE_SCATTER_DB * random.signed());
        let flutter = random.signed();
        let mut mode_gains = [1.0; MODES];
        mode_gains[1..].fill_with(|| gain_from_db(OVERTONE_SCATTER_DB * random.signed()));
        Self { ratios, mode_gains, decay, drive, flutter }
    }
}
