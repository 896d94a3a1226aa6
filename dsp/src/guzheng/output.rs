//! The output stage applies the MIDI faders, and plays a short fade-out in place of a sound that has been cut
//! off.

use super::instrument::Instrument;
use crate::blocks::ramp::Ramp;
use crate::blocks::units::smoothstep;

/// A sound that is cut off fades out over this many seconds. The length was chosen to
/// avoid a click.
const FADE_SECONDS: f32 = 0.006;
/// The faders' gain is smoothed with this time constant, in seconds. The gain must rise within the 3 ms for
/// which a nail holds the string.
const FADER_SECONDS: f32 = 0.001;

pub(crate) struct Output {
    fader_gains: [Ramp; 2],
    /// These hold the fade-out's left and right samples, of which the first `fade_played` have been played.
    fade: [Vec<f32>; 2],
    fade_played: usize,
    scratch: [Vec<f32>; 2],
}

impl Output {
    pub(crate) fn prepare(sample_rate: f32) -> Self {
        let length = (FADE_SECONDS * sample_rate) as usize;
        let silence = [vec![0.0; length], vec![0.0; length]];
        Self {
            fader_gains: [(); 2].map(|()| Ramp::with_time_constant(FADER_SECONDS, sample_rate)),
            fade: silence.clone(),
            fade_played: length,
            scratch: silence,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.fade_played = self.fade[0].len();
    }

    /// Sets the gain that the MIDI faders leave to the output.
    pub(crate) fn set_target(&mut self, fader_gain: f32) {
        for ramp in &mut self.fader_gains {
            ramp.set_target(fader_gain);
        }
    }

    /// Jumps to the target gain. That would click unless the instrument is silent.
    pub(crate) fn settle(&mut self) {
        self.fader_gains.iter_mut().for_each(Ramp::settle);
    }

    /// Returns the samples that are left of the fade-out, or `None` if none is being played.
    pub(crate) fn samples_of_fade(&self) -> Option<usize> {
        Some(self.fade[0].len() - self.fade_played).filter(|&samples| samples > 0)
    }

    /// Silences the instrument without a click. The fade is rendered ahead, so the instrument is free at
    /// once, and a note that arrives on the same sample is neither late nor lost.
    pub(crate) fn cut_off(&mut self, instrument: &mut Instrument) {
        if instrument.is_asleep() {
            return;
        }
        let length = self.fade[0].len();
        let [left, right] = &mut self.scratch;
        let mut done = 0;
        while done < length {
            let end = done + instrument.samples_until_tick().unwrap_or(length).min(length - done);
            instrument.process(&mut left[done..end], &mut right[done..end]);
            done = end;
        }
        instrument.sleep();
        for (fade, sound) in self.fade.iter_mut().zip(&self.scratch) {
            for n in 0..length {
                let earlier = fade.get(self.fade_played + n).copied().unwrap_or(0.0);
                fade[n] = earlier + sound[n] * smoothstep(1.0 - n as f32 / length as f32);
            }
        }
        self.fade_played = 0;
    }

    pub(crate) fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (side, fade) in [&mut *left, &mut *right].into_iter().zip(&self.fade) {
            side.iter_mut().zip(&fade[self.fade_played..]).for_each(|(sample, fade)| *sample += fade);
        }
        self.fade_played = self.fade[0].len().min(self.fade_played + left.len());
        self.fader_gains[0].apply(left);
        self.fader_gains[1].apply(right);
    }
}
