//! A CLAP plugin's audio thread.

use std::sync::Arc;

use anyhow::Result;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::UnknownEvent;
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::prelude::*;

use super::events;
use super::handlers::Host;
use crate::format::{Block, Processor};
use crate::journal::SharedJournal;

/// This is more than a plugin sends in a block, so that the list does not grow where allocation is forbidden.
const MAX_REPLIES: usize = 2048;

/// A list that refuses events once it is full.
struct Replies {
    events: EventBuffer,
    room: usize,
}

impl OutputEventBuffer for Replies {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        self.room = self.room.checked_sub(1).ok_or(TryPushError::new())?;
        self.events.try_push(event)
    }
}

pub(super) struct ClapProcessor {
    pub plugin: StartedPluginAudioProcessor<Host>,
    pub tail: PluginTail,
    pub shared_journal: Arc<SharedJournal>,
}

impl Processor for ClapProcessor {
    fn process(&mut self, Block { cues, inputs, outputs, is_playing, beat, time }: Block) -> Result<()> {
        let mut sent = EventBuffer::new();
        let room = self.shared_journal.quirks.max_replies.unwrap_or(MAX_REPLIES);
        let mut replies = Replies { events: EventBuffer::with_capacity(room), room };
        for &(at, message) in cues {
            events::push(message, at as u32, &mut sent);
        }
        let [mut input_ports, mut output_ports] = [(); 2].map(|()| AudioPorts::with_capacity(2, 1));
        let input = if inputs.is_empty() {
            InputAudioBuffers::empty()
        } else {
            let channels =
                AudioPortBufferType::f32_input_only(inputs.into_iter().map(InputChannel::variable));
            input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }])
        };
        let channels = AudioPortBufferType::f32_output_only(outputs);
        let mut output = output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let transport = events::transport(is_playing, beat, time);
        self.plugin.process(
            &input,
            &mut output,
            &sent.as_input(),
            &mut OutputEvents::from_buffer(&mut replies),
            None,
            Some(&transport),
        )?;

        events::note_replies(&replies.events, &mut self.shared_journal.journal());
        Ok(())
    }

    fn reset(&mut self) {
        self.plugin.reset();
    }

    fn tail(&mut self) -> Result<usize> {
        Ok(match self.tail.get(&self.plugin.plugin_handle()) {
            TailLength::Finite(samples) => samples as usize,
            TailLength::Infinite => usize::MAX,
        })
    }
}
