//! Plays an instrument in a host.

use std::sync::Arc;

use nice_plug::prelude::{
    AudioIOLayout, Buffer, NonZeroU32, Plugin, PluginApi, ProcessContext, ProcessStatus, Transport,
};
use silkgourd_dsp::{Metre, Playable};

use crate::audio::events::translate;
use crate::audio::host_audio::HostAudio;
use crate::audio::inbox::Timed;

/// An instrument has no input, and a stereo output.
pub const STEREO_OUT: &[AudioIOLayout] =
    &[AudioIOLayout { main_output_channels: NonZeroU32::new(2), ..AudioIOLayout::const_default() }];

/// An instrument, while the plugin is active.
pub struct HostedInstrument<I> {
    pub instrument: I,
    /// The instrument runs at this rate, in Hz.
    pub sample_rate: f32,
    /// This is set if the instrument is not built for the host's sample rate. It then stays silent.
    is_off: bool,
    host_audio: Arc<HostAudio>,
    was_playing: bool,
}

impl<I: Playable> HostedInstrument<I> {
    pub(crate) fn new(host_audio: &Arc<HostAudio>) -> Box<Self> {
        let sample_rate = host_audio.nearest_usable_rate();
        Box::new(Self {
            instrument: I::prepare(sample_rate),
            sample_rate,
            is_off: !host_audio.is_rate_usable(),
            host_audio: host_audio.clone(),
            was_playing: false,
        })
    }

    /// Takes over what a reset would keep, such as bend ranges, from the instrument of the last activation.
    pub(crate) fn inherit_midi_setup(&mut self, former: Option<&Self>) {
        if let Some(former) = former {
            self.instrument.inherit(&former.instrument);
        }
    }

    /// Renders a block, with the host's transport and events.
    pub fn process<P: Plugin<SysExMessage = ()>>(
        &mut self,
        patch: &I::Patch,
        buffer: &mut Buffer,
        context: &mut impl ProcessContext<P>,
    ) -> ProcessStatus {
        let [left, right] = buffer.as_slice() else { return ProcessStatus::Normal };
        if self.is_off {
            left.fill(0.0);
            right.fill(0.0);
            return ProcessStatus::Normal;
        }
        let &Transport { playing, tempo, pos_beats, .. } = context.transport();
        self.instrument.set_patch(patch);
        self.instrument.set_tempo(tempo.map_or(f32::NAN, |tempo| tempo as f32));
        let position =
            context.transport().pos_samples().map(|samples| samples as f64 / f64::from(self.sample_rate));
        self.instrument.set_position(position, playing);
        // nice-plug's own `pos_beats()` would guess from the present tempo, which is wrong once that has
        // changed.
        self.instrument.set_beat(pos_beats.filter(|_| playing));
        self.instrument.set_metre(metre_of(context.transport()).unwrap_or_default());
        if self.was_playing && !playing {
            self.instrument.lift_hands();
        }
        self.was_playing = playing;

        if let Ok(mut inbox) = self.host_audio.inbox.try_borrow_mut() {
            // Under VST3 the inbox has all the events, and otherwise only the tuning messages.
            let is_vst3 = context.plugin_api() == PluginApi::Vst3;
            let notes = std::iter::from_fn(|| if is_vst3 { None } else { context.next_event() });
            let notes = notes.filter_map(|event| Some((event.timing(), translate(event)?)));
            play(&mut self.instrument, merge(inbox.take(left.len()), notes), left, right);
        }
        // In silence this reports a tail of 0. With `Normal`, a CLAP host would put the plugin to sleep, and
        // a click in its window could not wake it.
        ProcessStatus::Tail((self.instrument.tail_seconds() * self.sample_rate).ceil() as u32)
    }
}

/// Returns `None` if the host gives no time signature. If it does not say where the bar starts, bars are
/// counted from the song's start.
fn metre_of(transport: &Transport) -> Option<Metre> {
    let numerator = transport.time_sig_numerator?.try_into().ok()?;
    let denominator = transport.time_sig_denominator?.try_into().ok()?;
    Metre::new(numerator, denominator, transport.bar_start_pos_beats.unwrap_or(0.0))
}

/// Merges two lists that are in the order of their samples. On one sample, the `first` list's events come
/// first.
fn merge(
    first: impl Iterator<Item = Timed>,
    second: impl Iterator<Item = Timed>,
) -> impl Iterator<Item = Timed> {
    let mut first = first.peekable();
    let mut second = second.peekable();
    std::iter::from_fn(move || {
        let next_of_second = second.peek().map_or(u32::MAX, |&(sample, _)| sample);
        first.next_if(|&(sample, _)| sample <= next_of_second).or_else(|| second.next())
    })
}

/// Renders a block, with each event on its sample.
fn play(
    instrument: &mut impl Playable,
    events: impl Iterator<Item = Timed>,
    left: &mut [f32],
    right: &mut [f32],
) {
    let mut done = 0;
    for (sample, event) in events {
        let due = (sample as usize).clamp(done, left.len());
        instrument.process(&mut left[done..due], &mut right[done..due]);
        instrument.handle(event);
        done = due;
    }
    instrument.process(&mut left[done..], &mut right[done..]);
}
