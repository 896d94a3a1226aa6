//! The tuning tables that an instrument has been given: one for all channels, and any that a channel has to
//! itself.

use super::scala::Tuning;
use crate::midi::CHANNELS;
use crate::midi::channels::Channels;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Tunings {
    pub common: Option<Tuning>,
    own: [Option<Tuning>; CHANNELS],
}

impl Tunings {
    /// Sets the table of one `channel`, or with `None` the common table. A channel that does not exist is
    /// ignored.
    pub(crate) fn set(&mut self, channel: Option<u8>, tuning: Option<Tuning>) {
        let table = channel.map_or(Some(&mut self.common), |channel| self.own.get_mut(usize::from(channel)));
        if let Some(table) = table {
            *table = tuning;
        }
    }

    /// Returns the channel's own table, or else the common one. An MPE controller gives each note whichever
    /// channel is free, so under MPE every channel takes the common table.
    pub(crate) fn of_channel(&self, channel: usize, channels: &Channels) -> Option<&Tuning> {
        self.own[channel].as_ref().filter(|_| channels.master().is_none()).or(self.common.as_ref())
    }
}
