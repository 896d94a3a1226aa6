//! What the instruments have in common.

use crate::control::param::Patch;
use crate::control::scala::Tuning;
use crate::{Event, Metre, VectorPath};

/// An instrument: events in, stereo out.
pub trait Playable: Send + Sized + 'static {
    type Patch: Patch;

    /// `sample_rate` is in Hz, within [`crate::SAMPLE_RATES`].
    fn prepare(sample_rate: f32) -> Self {
        Self::prepare_on(sample_rate, VectorPath::best())
    }

    /// The same on a chosen vector path.
    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self;

    /// Returns to silence, with controllers at rest and its random choices from the start. Its settings stay,
    /// and so do registered parameters, tuning messages and an MPE zone.
    fn reset(&mut self);

    /// Values out of range are clamped. A ringing instrument glides to the new ones.
    fn set_patch(&mut self, patch: &Self::Patch);

    /// For whatever is tied to the song's tempo. NaN leaves it as it is.
    fn set_tempo(&mut self, _beats_a_minute: f32) {}

    /// Where in the song the next sample lies, in seconds, if the host says so.
    fn set_position(&mut self, _seconds: Option<f64>, _is_playing: bool) {}

    /// Where in the song the next sample lies, in quarter notes, if the song plays and the host says so. It
    /// runs on at the tempo until the next call.
    fn set_beat(&mut self, _beat: Option<f64>) {}

    /// Says where the song's bars lie, for whatever stresses their strong beats.
    fn set_metre(&mut self, _metre: Metre) {}

    /// Gives a tuning to the notes of one MIDI channel, counted from 0, or with no `channel` to all that have
    /// none of their own. No `tuning` takes it away again. Under MPE, a channel's own tuning is not used.
    fn set_channel_tuning(&mut self, _channel: Option<u8>, _tuning: Option<Tuning>) {}

    /// Takes over what a [`Self::reset`] would keep of `former`'s MIDI set-up. For a host that resets a
    /// plugin by activating it again.
    fn inherit(&mut self, _former: &Self) {}

    /// Takes effect from the next sample.
    fn handle(&mut self, event: Event);

    /// Lifts every key and pedal and centres every wheel, as when a song stops. Notes ring on.
    fn lift_hands(&mut self) {}

    /// Overwrites both channels, up to the length of the shorter.
    fn process(&mut self, left: &mut [f32], right: &mut [f32]);

    /// The samples by which the sound comes after its events.
    fn latency_samples(&self) -> u32 {
        0
    }

    /// The longest that the sound can go on without another event, once every key is up. 0 when it is silent.
    fn tail_seconds(&self) -> f32;
}
