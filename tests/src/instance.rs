//! One loaded plugin, driven offline from one thread.

use std::ffi::CString;
use std::path::Path;

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::handlers::{Host, Shared};
use crate::{Cue, Message};

const LONGEST_BLOCK: usize = 8192;

/// A parameter as the plugin describes it. Values are CLAP's, not the displayed ones.
#[derive(Clone, Debug)]
pub struct ParamInfo {
    pub id: u32,
    pub name: String,
    pub min: f64,
    pub max: f64,
    pub default: f64,
}

pub struct Instance {
    pub(crate) plugin: PluginInstance<Host>,
    processor: Option<StartedPluginAudioProcessor<Host>>,
    /// The block sizes that renders cycle through, none above 8192.
    pub blocks: Vec<usize>,
    /// What projects find the plugin by.
    pub id: String,
    /// What the transport says.
    pub is_playing: bool,
}

impl Instance {
    /// Loads the first plugin of a CLAP bundle.
    pub fn load(bundle: &Path) -> Result<Self> {
        #[expect(unsafe_code, reason = "loading a library runs its code")]
        // SAFETY: callers pass bundles that this workspace has built.
        let entry = unsafe { PluginEntry::load(bundle) }
            .with_context(|| format!("cannot load {}", bundle.display()))?;
        let factory = entry.get_plugin_factory().context("the bundle has no plugin factory")?;
        let id =
            factory.plugin_descriptors().find_map(|plugin| plugin.id()).context("the bundle is empty")?;
        let host = HostInfo::new("Silk & Gourd test host", "Silk & Gourd", "", env!("CARGO_PKG_VERSION"))?;
        let plugin = PluginInstance::new(|_| Shared::default(), |_| (), &entry, id, &host)?;
        Ok(Self {
            plugin,
            processor: None,
            blocks: vec![256],
            is_playing: false,
            id: id.to_string_lossy().into_owned(),
        })
    }

    pub(crate) fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> Result<E> {
        self.plugin
            .plugin_handle()
            .get_extension()
            .with_context(|| format!("no {}", std::any::type_name::<E>()))
    }

    /// Chooses the layout with this many channels in and out. The plugin is left inactive.
    pub fn select_layout(&mut self, inputs: u32, outputs: u32) -> Result<()> {
        self.deactivate();
        let (layouts, plugin) = (self.extension::<PluginAudioPortsConfig>()?, self.plugin.plugin_handle());
        let fitting = |index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            let channels =
                [layout.main_input, layout.main_output].map(|port| port.map_or(0, |port| port.channel_count));
            (channels == [inputs, outputs]).then_some(layout.id)
        };
        let id = (0..layouts.count(&plugin))
            .find_map(fitting)
            .with_context(|| format!("no layout has {inputs} in and {outputs} out"))?;
        Ok(layouts.select(&plugin, id)?)
    }

    /// Tells the plugin that it is being bounced. The plugin is left inactive.
    pub fn go_offline(&mut self) -> Result<()> {
        self.deactivate();
        Ok(self.extension::<PluginRender>()?.set(&self.plugin.plugin_handle(), RenderMode::Offline)?)
    }

    /// Activates the plugin, again if need be.
    pub fn activate(&mut self, sample_rate: f32) -> Result<()> {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: sample_rate.into(),
            min_frames_count: 1,
            max_frames_count: LONGEST_BLOCK as u32,
        };
        let processor = self.plugin.activate(|_, _| (), config)?.start_processing();
        self.processor = Some(processor.ok().context("the plugin would not start processing")?);
        Ok(())
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.plugin.deactivate(processor.stop_processing());
        }
    }

    fn processor(&mut self) -> Result<&mut StartedPluginAudioProcessor<Host>> {
        self.processor.as_mut().context("the plugin is not active")
    }

    pub fn reset(&mut self) -> Result<()> {
        self.processor()?.reset();
        Ok(())
    }

    pub fn params(&mut self) -> Result<Vec<ParamInfo>> {
        let (params, plugin) = (self.extension::<PluginParams>()?, self.plugin.plugin_handle());
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info =
                params.get_info(&plugin, index, &mut buffer).context("a parameter has no description")?;
            let name = String::from_utf8_lossy(info.name).into_owned();
            Ok(ParamInfo {
                id: info.id.get(),
                name,
                min: info.min_value,
                max: info.max_value,
                default: info.default_value,
            })
        };
        (0..params.count(&plugin)).map(describe).collect()
    }

    fn param_id(&mut self, name: &str) -> Result<ClapId> {
        let param = self.params()?.into_iter().find(|param| param.name == name);
        Ok(ClapId::new(param.with_context(|| format!("no parameter is named {name}"))?.id))
    }

    /// The message that sets a parameter, by its displayed name and value.
    pub fn setting(&mut self, name: &str, text: &str) -> Result<Message> {
        let (id, params) = (self.param_id(name)?, self.extension::<PluginParams>()?);
        let value = params.text_to_value(&self.plugin.plugin_handle(), id, &CString::new(text)?);
        Ok(Message::Param { id: id.get(), value: value.with_context(|| format!("{name} cannot be {text}"))? })
    }

    /// A parameter's value as it is displayed.
    pub fn shown(&mut self, name: &str) -> Result<String> {
        let (id, params) = (self.param_id(name)?, self.extension::<PluginParams>()?);
        let plugin = self.plugin.plugin_handle();
        let value = params.get_value(&plugin, id).with_context(|| format!("{name} has no value"))?;
        Ok(String::from_utf8_lossy(params.value_to_text(&plugin, id, value, &mut [0; 128])?).into_owned())
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        self.extension::<PluginState>()?.save(&self.plugin.plugin_handle(), &mut state)?;
        Ok(state)
    }

    pub fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.plugin.plugin_handle(), &mut state)?)
    }

    /// In samples.
    pub fn latency(&mut self) -> Result<u32> {
        Ok(self.extension::<PluginLatency>()?.get(&self.plugin.plugin_handle()))
    }

    /// In samples.
    pub fn tail(&mut self) -> Result<usize> {
        match self.extension::<PluginTail>()?.get(&self.processor()?.plugin_handle()) {
            TailLength::Finite(samples) => Ok(samples as usize),
            TailLength::Infinite => Ok(usize::MAX),
        }
    }

    /// Renders `length` samples of a stereo instrument.
    pub fn play(&mut self, cues: &[Cue], length: usize) -> Result<[Vec<f32>; 2]> {
        let mut output = [vec![0.0; length], vec![0.0; length]];
        self.render(cues, &mut [], &mut output)?;
        Ok(output)
    }

    /// Fills `outputs` from `inputs`, which are as long. Cues beyond the end are not sent.
    pub fn render(&mut self, cues: &[Cue], inputs: &mut [Vec<f32>], outputs: &mut [Vec<f32>]) -> Result<()> {
        let mut cues = cues.to_vec();
        cues.sort_by_key(|&(at, _)| at);
        let mut cues = cues.into_iter().peekable();
        let (length, input_port) = (outputs[0].len(), !inputs.is_empty());
        let (mut input_ports, mut output_ports) =
            (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
        let transport = crate::cue::transport(self.is_playing);
        let (mut events, mut start) = (EventBuffer::new(), 0);
        for block in self.blocks.clone().into_iter().cycle() {
            if start == length {
                break;
            }
            let end = length.min(start + block);
            events.clear();
            while let Some((at, message)) = cues.next_if(|&(at, _)| at < end) {
                message.push((at - start) as u32, &mut events);
            }
            let channels = inputs.iter_mut().map(|channel| InputChannel::variable(&mut channel[start..end]));
            let port =
                AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) };
            let input =
                if input_port { input_ports.with_input_buffers([port]) } else { InputAudioBuffers::empty() };
            let channels = outputs.iter_mut().map(|channel| &mut channel[start..end]);
            let port =
                AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(channels) };
            let mut output = output_ports.with_output_buffers([port]);
            self.processor()?.process(
                &input,
                &mut output,
                &events.as_input(),
                &mut OutputEvents::void(),
                None,
                Some(&transport),
            )?;
            start = end;
        }
        Ok(())
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.deactivate();
    }
}
