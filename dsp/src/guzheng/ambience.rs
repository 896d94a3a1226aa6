//! The ambience puts the instrument in a room, and mixes the direct sound and the reverb for a listening
//! distance.

use fearless_simd::{f32x16, prelude::*};

use super::GuzhengPatch;
use crate::blocks::ramp::Ramp;
use crate::blocks::room::Room;
use crate::blocks::units::{gain_from_db, lerp};

/// The reverb has this gain at the close microphones, with Room fully up.
const FULL_ROOM_GAIN: f32 = 0.8;
/// The direct sound falls by this many dB against the reverb over the travel of Distance, as if the listener
/// were ten times as far away.
const DISTANCE_DB: f32 = 20.0;

/// With Distance at 0, the reverb's side signal has this gain against its mid signal. A close, coincident
/// pair of microphones hears a diffuse field about this wide, and no steady tone is thrown to one side.
const CLOSE_WIDTH: f32 = 0.42;
/// From this fraction of Distance on, the microphones are a spaced pair, which hears as much side as mid. It
/// equals the default Distance, so the default patch is as wide as recorded performances.
const SPACED_FROM: f32 = 0.4;
/// The side signal is at most this gain against the whole mid signal, so music loses under 2 dB in mono. A
/// single steady tone can lose more, as it does in a real hall.
const MAX_SIDE_GAIN: f32 = 0.75;
/// The direct sound's gain falls by this coefficient times the reverb's squared gain, so that their sum stays
/// about as loud.
const DIRECT_DUCKING: f32 = 0.5;

/// The reverb comes out with this gain against the sound that goes into it, as measured on a guzheng melody.
const REVERB_LOUDNESS: f32 = 0.8;

/// Holds the gains of the direct sound, and of the reverb's mid and side signals.
struct Mix {
    direct: f32,
    mid: f32,
    side: f32,
}

impl Mix {
    /// Both knobs run from 0 to 1. At any distance the mix has the power that it has at the close
    /// microphones.
    fn new(room: f32, distance: f32) -> Self {
        let reverb = FULL_ROOM_GAIN * room;
        let close =
            Self { direct: 1.0 - DIRECT_DUCKING * reverb * reverb, mid: reverb, side: CLOSE_WIDTH * reverb };
        let direct = close.direct * gain_from_db(-DISTANCE_DB * distance);
        let width = lerp(CLOSE_WIDTH, 1.0, (distance / SPACED_FROM).min(1.0));
        let side = (width * reverb).min(MAX_SIDE_GAIN * direct.hypot(reverb));
        let gain = close.rms() / Self { direct, mid: reverb, side }.rms();
        Self { direct: gain * direct, mid: gain * reverb, side: gain * side }
    }

    /// Returns the mix's RMS gain. The three signals are uncorrelated, so their powers add.
    fn rms(&self) -> f32 {
        self.direct.hypot(REVERB_LOUDNESS * self.mid.hypot(self.side))
    }
}

pub(crate) struct Ambience {
    room: Room,
    direct: Ramp,
    mid: Ramp,
    side: Ramp,
}

impl Ambience {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let ramp = Ramp::prepare(sample_rate);
        Self { room: Room::prepare(sample_rate), direct: ramp.clone(), mid: ramp.clone(), side: ramp }
    }

    pub(crate) fn reset(&mut self) {
        self.room.reset();
    }

    pub(crate) fn set_patch(&mut self, patch: &GuzhengPatch) {
        let mix = Mix::new(0.01 * patch.room, 0.01 * patch.distance);
        self.direct.set_target(mix.direct);
        self.mid.set_target(mix.mid);
        self.side.set_target(mix.side);
    }

    pub(crate) fn damp_room(&mut self, is_damped: bool) {
        self.room.is_damped = is_damped;
    }

    /// Skips what is left of the knobs' ramps.
    pub(crate) fn settle(&mut self) {
        self.direct.settle();
        self.mid.settle();
        self.side.settle();
    }

    #[inline(always)]
    pub(crate) fn process<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: [f32x16<S>; 2],
        length: usize,
    ) -> [f32x16<S>; 2] {
        let reverb = self.room.process(simd, [left, right], length);
        let direct = self.direct.run(simd, length);
        let mid = self.mid.run(simd, length) * reverb.mid;
        let side = self.side.run(simd, length) * reverb.side;
        [direct.mul_add(left, mid + side), direct.mul_add(right, mid - side)]
    }
}
