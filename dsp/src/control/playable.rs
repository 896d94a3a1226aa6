//! What the instruments have in common.

use crate::control::param::Patch;
use crate::control::scala::Tuning;
use crate::{Event, Metre, VectorPath};

/// An instrument: events in, stereo out.
pub trait Playable: Send + Sized + 'static {
    type Patch: Patch;

    /// Builds the instrument, and allocates what it needs. `sample_rate` is in Hz, within
    /// [`crate::SAMPLE_RATES`].
    fn prepare(sample_rate: f32) -> Self {
        Self::prepare_on(sample_rate, VectorPath::best())
    }

    /// Does the same as [`Self::prepare`] with a chosen set of vector instructions.
    fn prepare_on(sample_rate: f32, path: VectorPath) -> Self;

    /// Returns to silence, rests the controllers and restarts the random sequences. The patch stays, and so
    /// do registered parameters, tuning messages and an MPE zone.
    fn reset(&mut self);

    /// Sets every parameter, and clamps values that are out of range. A ringing instrument glides to the new
    /// values.
    fn set_patch(&mut self, patch: &Self::Patch);

    /// Sets the tempo for whatever is synchronised to the song. NaN leaves the tempo as it is.
    fn set_tempo(&mut self, _beats_a_minute: f32) {}

    /// Gives the song position of the next sample in seconds, or `None` if the host does not report it.
    fn set_position(&mut self, _seconds: Option<f64>, _is_playing: bool) {}

    /// Gives the song position of the next sample in quarter notes, or `None` if the song is stopped or the
    /// host does not report it. The position advances at the tempo until the next call.
    fn set_beat(&mut self, _beat: Option<f64>) {}

    /// Says where the song's bars lie, for whatever stresses their strong beats.
    fn set_metre(&mut self, _metre: Metre) {}

    /// Sets the tuning of one MIDI channel, counted from 0. A `channel` of `None` sets it for all channels
    /// that have none of their own, and a `tuning` of `None` removes it. Under MPE, a channel's own tuning is
    /// not used.
    fn set_channel_tuning(&mut self, _channel: Option<u8>, _tuning: Option<Tuning>) {}

    /// Takes over what a [`Self::reset`] would keep of `former`'s MIDI set-up. Some hosts reset a plugin by
    /// activating it again, which prepares a new instrument.
    fn inherit(&mut self, _former: &Self) {}

    /// Applies an event from the next sample on. From 88.2 kHz up, the Guzheng waits for its model's next
    /// sample, which is up to 20 µs later.
    fn handle(&mut self, event: Event);

    /// Lifts every key and pedal and centres every wheel, as when a song stops. Notes ring on.
    fn lift_hands(&mut self) {}

    /// Overwrites both channels, up to the length of the shorter.
    fn process(&mut self, left: &mut [f32], right: &mut [f32]);

    /// Returns the samples by which the sound comes after its events. That leaves out the delay of the
    /// Guzheng's upsampler, about 0.1 ms, so that a host can play it live with no latency.
    fn latency_samples(&self) -> u32 {
        0
    }

    /// Returns the longest time that the sound can go on without another event, once every key is up. It is 0
    /// for a silent instrument.
    fn tail_seconds(&self) -> f32;
}
