//! A CLAP plugin's main thread.

mod events;
mod handlers;
mod menu;
mod processor;

use std::ffi::CString;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{self, GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_name::{NoteNameBuffer, PluginNoteName};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::timer::PluginTimer;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

use crate::format::{Controller, LONGEST_BLOCK, ParamInfo, Processor};
use crate::journal::SharedJournal;
use handlers::{Host, MainThread, Shared};
use processor::ClapProcessor;

/// Loads the bundle's plugin, and returns it with its id.
pub(crate) fn load(
    bundle: &Path,
    shared_journal: Arc<SharedJournal>,
) -> Result<(Box<dyn Controller>, String)> {
    #[expect(unsafe_code, reason = "loading a library runs its code")]
    // SAFETY: callers pass bundles that this workspace has built.
    let entry = unsafe { PluginEntry::load(bundle) }?;
    let factory = entry.get_plugin_factory().context("the bundle has no plugin factory")?;
    let id = factory.plugin_descriptors().find_map(|plugin| plugin.id()).context("the bundle is empty")?;
    let host = HostInfo::new("Silk & Gourd test host", "Silk & Gourd", "", env!("CARGO_PKG_VERSION"))?;
    let shared = Shared {
        shared_journal: shared_journal.clone(),
        wants_callback: false.into(),
        wants_flush: false.into(),
    };
    let plugin = PluginInstance::new(|_| shared, |_| MainThread::new(shared_journal), &entry, id, &host)?;
    Ok((Box::new(Clap(plugin)), id.to_string_lossy().into_owned()))
}

struct Clap(PluginInstance<Host>);

impl Clap {
    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> Result<E> {
        self.0.plugin_handle().get_extension().with_context(|| format!("no {}", std::any::type_name::<E>()))
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

impl Controller for Clap {
    fn select_layout(&mut self, inputs: u32, outputs: u32) -> Result<()> {
        let layouts = self.extension::<PluginAudioPortsConfig>()?;
        let plugin = self.0.plugin_handle();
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

    fn go_offline(&mut self) -> Result<()> {
        Ok(self.extension::<PluginRender>()?.set(&self.0.plugin_handle(), RenderMode::Offline)?)
    }

    fn activate(&mut self, sample_rate: f32) -> Result<Box<dyn Processor>> {
        let config = PluginAudioConfiguration {
            sample_rate: sample_rate.into(),
            min_frames_count: 1,
            max_frames_count: LONGEST_BLOCK as u32,
        };
        let tail = self.extension()?;
        let shared_journal = self.0.access_shared_handler(|shared| shared.shared_journal.clone());
        let started = self.0.activate(|_, _| (), config)?.start_processing();
        Ok(Box::new(ClapProcessor {
            plugin: started.ok().context("the plugin would not start")?,
            tail,
            shared_journal,
        }))
    }

    fn deactivate(&mut self) {
        self.0.try_deactivate().expect("its processor has been dropped");
    }

    fn params(&mut self) -> Result<Vec<ParamInfo>> {
        let params = self.extension::<PluginParams>()?;
        let plugin = self.0.plugin_handle();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info =
                params.get_info(&plugin, index, &mut buffer).context("a parameter has no description")?;
            let min = info.min_value;
            let max = info.max_value;
            let default = info.default_value;
            Ok(ParamInfo { id: info.id.get(), name: text(info.name), min, max, default })
        };
        (0..params.count(&plugin)).map(describe).collect()
    }

    fn parse(&mut self, id: u32, text: &str) -> Result<f64> {
        let params = self.extension::<PluginParams>()?;
        params
            .text_to_value(&self.0.plugin_handle(), ClapId::new(id), &CString::new(text)?)
            .context("refused")
    }

    fn shown(&mut self, id: u32) -> Result<String> {
        let params = self.extension::<PluginParams>()?;
        let plugin = self.0.plugin_handle();
        let id = ClapId::new(id);
        let value = params.get_value(&plugin, id).context("the parameter has no value")?;
        Ok(text(params.value_to_text(&plugin, id, value, &mut [0; 128])?))
    }

    fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        let pages = self.extension::<PluginRemoteControls>()?;
        let plugin = self.0.plugin_handle();
        let describe = |index| {
            let mut buffer = RemoteControlsPageBuffer::new();
            let page = pages.get(&plugin, index, &mut buffer).context("a page has no description")?;
            Ok((text(page.page_name), page.param_ids.iter().flatten().map(|id| id.get()).collect()))
        };
        (0..pages.count(&plugin)).map(describe).collect()
    }

    fn key_names(&mut self) -> Result<Vec<(u8, String)>> {
        let Ok(names) = self.extension::<PluginNoteName>() else { return Ok(Vec::new()) };
        let plugin = self.0.plugin_handle();
        let describe = |index| {
            let mut buffer = NoteNameBuffer::new();
            let name = names.get(&plugin, index, &mut buffer).context("a key has no name")?;
            Ok((name.key.into_specific().context("a name is for every key")? as u8, text(name.name)))
        };
        (0..names.count(&plugin) as u32).map(describe).collect()
    }

    fn describes_too_many_params(&mut self) -> Result<bool> {
        let params = self.extension::<PluginParams>()?;
        let plugin = self.0.plugin_handle();
        Ok(params.get_info(&plugin, params.count(&plugin), &mut ParamInfoBuffer::new()).is_some())
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        self.extension::<PluginState>()?.save(&self.0.plugin_handle(), &mut state)?;
        Ok(state)
    }

    fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.0.plugin_handle(), &mut state)?)
    }

    fn latency(&mut self) -> Result<u32> {
        Ok(self.extension::<PluginLatency>()?.get(&self.0.plugin_handle()))
    }

    fn open_editor(&mut self, parent: usize) -> Result<[u32; 2]> {
        let editor = self.extension::<PluginGui>()?;
        let plugin = self.0.plugin_handle();
        let api_type = if cfg!(windows) { GuiApiType::WIN32 } else { GuiApiType::X11 };
        editor.create(&plugin, GuiConfiguration { api_type, is_floating: false })?;
        let size = editor.get_size(&plugin).context("the editor has no size")?;
        #[expect(unsafe_code, reason = "the plugin takes a raw window")]
        // SAFETY: the caller's window lives until the editor is closed.
        unsafe {
            let window = if cfg!(windows) {
                gui::Window::from_win32_hwnd(parent as _)
            } else {
                gui::Window::from_x11_handle(parent as _)
            };
            editor.set_parent(&plugin, window)
        }?;
        editor.show(&plugin)?;
        Ok([size.width, size.height])
    }

    fn scale_editor(&mut self, factor: f32) -> Result<()> {
        Ok(self.extension::<PluginGui>()?.set_scale(&self.0.plugin_handle(), factor.into())?)
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        Ok(self.extension::<PluginGui>()?.set_size(&self.0.plugin_handle(), GuiSize { width, height })?)
    }

    fn close_editor(&mut self) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.0.plugin_handle());
        anyhow::ensure!(
            self.0.access_handler(|main| main.timers.borrow().is_empty()),
            "the editor left a timer"
        );
        Ok(())
    }

    fn serve(&mut self) {
        if self.0.access_shared_handler(|shared| shared.wants_callback.swap(false, Relaxed)) {
            self.0.call_on_main_thread_callback();
        }
        for timer in self.0.access_handler(|main| main.timers.borrow().clone()) {
            self.extension::<PluginTimer>().unwrap().on_timer(&self.0.plugin_handle(), timer);
        }
        let shared_journal = self.0.access_shared_handler(|shared| shared.shared_journal.clone());
        if let Some((id, position)) = self.0.access_handler(|main| main.wanted_menu.take()) {
            menu::show(&self.0.plugin_handle(), id, position, &shared_journal);
        }
        // An active plugin sends its edits with the next block.
        let params = self.extension::<PluginParams>().unwrap();
        if self.0.access_shared_handler(|shared| shared.wants_flush.swap(false, Relaxed))
            && let Some(mut plugin) = self.0.inactive_plugin_handle()
        {
            let mut replies = EventBuffer::new();
            params.flush(&mut plugin, &InputEvents::empty(), &mut replies.as_output());
            events::note_replies(&replies, &mut shared_journal.journal());
        }
    }
}
