//! Divides a channel's gain between its notes and the instrument's output.
//!
//! The notes take a channel's gain, and the reverb and the halo follow the notes. But a song that is faded
//! right out must fall silent at once. So when even the loudest part is under [`FADE_OUT_GAIN`], its notes
//! stay at that gain and the output is turned down by the rest.

use crate::midi::channels::Channels;
use crate::midi::faders::Fader;

/// The output starts to close under this gain, -40 dB. The threshold is low, because the output opens again
/// when a louder part enters.
const FADE_OUT_GAIN: f32 = 0.01;
/// Under this gain, -60 dB, a part counts as silent.
const SILENT_GAIN: f32 = 0.001;

/// Returns whether every part is silent. What they have left ringing is then damped, or it would return with
/// the next part.
pub(super) fn is_faded_out(channels: &Channels) -> bool {
    channels.loudest_gain() < SILENT_GAIN
}

/// Returns the gain of the whole instrument, from 0 to 1.
pub(super) fn output_gain(channels: &Channels) -> f32 {
    (channels.loudest_gain() / FADE_OUT_GAIN).min(1.0)
}

/// Returns the gain of the loudest part's notes. It is never 0.
pub(super) fn loudest_note_gain(channels: &Channels) -> f32 {
    channels.loudest_gain().max(FADE_OUT_GAIN)
}

/// Returns the left and right gains of the notes on `channel`, which must count as playing.
pub(super) fn note_gains(channels: &Channels, channel: usize) -> [f32; 2] {
    let Fader { gain, pan } = channels.faders(channel).fader();
    let output = output_gain(channels);
    // While the output is silent the notes ring on, so that they can be faded in.
    let gain = if output > 0.0 { gain / output } else { FADE_OUT_GAIN };
    Fader { gain, pan }.apply([1.0; 2])
}
