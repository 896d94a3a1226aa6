//! Divides a channel's gain between its notes and the instrument's output.
//!
//! Nearly all of it goes to the notes. But a song that is faded right out must take its hall and halo with it, so the
//! loudest part's last stretch towards silence acts on the output.

use crate::midi::channels::Channels;
use crate::midi::faders::Fader;

/// That stretch starts at this gain, -40 dB. It is low, since the tail of a part under it comes back up to it when a
/// louder part joins.
const FADE_OUT_GAIN: f32 = 0.01;

/// The gain of the whole instrument, from 0 to 1.
pub(super) fn output_gain(channels: &Channels) -> f32 {
    (channels.loudest_gain() / FADE_OUT_GAIN).min(1.0)
}

/// The gain of the loudest part's notes. It is never 0.
pub(super) fn loudest_note_gain(channels: &Channels) -> f32 {
    channels.loudest_gain().max(FADE_OUT_GAIN)
}

/// The left and right gains of the notes on `channel`, which must count as playing.
pub(super) fn note_gains(channels: &Channels, channel: usize) -> [f32; 2] {
    let Fader { gain, pan } = channels.faders(channel).fader();
    let output = output_gain(channels);
    // Behind a silent output the notes ring on, so that they can swell in.
    let gain = if output > 0.0 { gain / output } else { FADE_OUT_GAIN };
    Fader { gain, pan }.apply([1.0; 2])
}
