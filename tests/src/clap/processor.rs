//! A CLAP plugin's audio thread.

use std::sync::Arc;

use anyhow::Result;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::prelude::*;

use super::events;
use super::handlers::Host;
use crate::format::{Block, Processor};
use crate::journal::SharedJournal;

/// This is more than a plugin sends in a block, so that the list does not grow where allocation is forbidden.
const MAX_REPLIES: usize = 2048;

pub(super) struct ClapProcessor {
    pub plugin: StartedPluginAudioProcessor<Host>,
    pub tail: PluginTail,
    pub shared_journal: Arc<SharedJournal>,
}

impl Processor for ClapProcessor {
    fn process(&mut self, Block { cues, inputs, outputs, is_playing, beat, time }: Block) -> Result<()> {
        let mut sent = EventBuffer::new();
        let mut replies = EventBuffer::with_capacity(MAX_REPLIES);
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
            &mut replies.as_output(),
            None,
            Some(&transport),
        )?;

        events::note_replies(&replies, &mut self.shared_journal.journal());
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
