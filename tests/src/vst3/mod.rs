//! A VST3 plugin's main thread. Its component must be its own controller, as ours are.
#![expect(unsafe_code, reason = "VST3 is a C interface")]

mod handler;
mod key_names;
mod lists;
mod menu;
mod processor;
mod stream;

use std::ffi::c_void;
use std::mem::zeroed;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::format::{Controller, KeySwitchInfo, LONGEST_BLOCK, ParamInfo, Processor};
use crate::journal::SharedJournal;
use handler::{Application, Handler};
use processor::Vst3Processor;
use stream::Stream;

fn check(result: tresult, call: &str) -> Result<()> {
    ensure!(result == kResultOk, "{call} gave {result}");
    Ok(())
}

/// Returns a pointer that is valid while `object` is.
fn pointer<C: vst3::Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().map_or(null_mut(), |interface| interface.as_ptr())
}

fn text(characters: &[TChar]) -> String {
    String::from_utf16_lossy(characters.split(|&unit| unit == 0).next().unwrap_or_default())
}

/// Finds the one file in a folder under `Contents` that has the bundle's name.
fn library_in(bundle: &Path) -> Option<PathBuf> {
    let folders = bundle.join("Contents").read_dir().ok()?.flatten();
    let mut files = folders.filter_map(|folder| folder.path().read_dir().ok()).flatten().flatten();
    files.find_map(|file| Some(file.path()).filter(|path| path.file_stem() == bundle.file_stem()))
}

/// Loads the bundle's plugin, and returns it with its class id.
pub(crate) fn load(
    bundle: &Path,
    shared_journal: Arc<SharedJournal>,
) -> Result<(Box<dyn Controller>, String)> {
    let path = library_in(bundle).context("the bundle has no library")?;
    // SAFETY: callers pass bundles that this workspace has built, whose symbols have the specification's
    // types. The library is never unloaded.
    unsafe {
        let library = std::mem::ManuallyDrop::new(libloading::Library::new(path)?);
        let entry: &[u8] = match std::env::consts::OS {
            "windows" => b"InitDll",
            "macos" => b"bundleEntry",
            _ => b"ModuleEntry",
        };
        ensure!(library.get::<extern "C" fn(*mut c_void) -> bool>(entry)?(null_mut()), "it would not start");
        let factory = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?();
        let factory = ComPtr::from_raw(factory).context("the bundle has no plugin factory")?;
        let handler = ComWrapper::new(Handler::new(shared_journal.clone()));
        let context = if shared_journal.quirks.has_timers {
            handler.to_com_ptr::<FUnknown>()
        } else {
            ComWrapper::new(Application(shared_journal.quirks.name)).to_com_ptr()
        };
        let context = context.context("the host has no context")?;
        let latest_factory: ComPtr<IPluginFactory3> =
            factory.cast().context("the factory takes no context")?;
        check(latest_factory.setHostContext(context.as_ptr()), "setHostContext")?;
        let mut class: PClassInfo = zeroed();
        let mut made = null_mut();
        check(factory.getClassInfo(0, &mut class), "getClassInfo")?;
        check(
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made),
            "createInstance",
        )?;
        let component = ComPtr::<IComponent>::from_raw(made.cast()).context("no component was made")?;
        check(component.initialize(context.as_ptr()), "initialize")?;
        let plugin = Vst3 {
            controller: component.cast().context("it has no controller")?,
            processor: component.cast().context("it has no processor")?,
            component,
            handler,
            view: None,
            mode: ProcessModes_::kRealtime as _,
        };
        check(plugin.controller.setComponentHandler(pointer(&plugin.handler)), "setComponentHandler")?;
        Ok((Box::new(plugin), class.cid.iter().map(|&byte| char::from(byte as u8)).collect()))
    }
}

struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
    handler: ComWrapper<Handler>,
    mode: i32,
}

impl Vst3 {
    /// Describes the parameters that are not hidden, which come first.
    fn descriptions(&self) -> impl Iterator<Item = ParameterInfo> {
        // SAFETY: a description is plain numbers, and outlives the call.
        let describe = |index| unsafe {
            let mut info: ParameterInfo = zeroed();
            self.controller.getParameterInfo(index, &mut info);
            info
        };
        // SAFETY: it takes no pointer.
        let all = (0..unsafe { self.controller.getParameterCount() }).map(describe);
        all.take_while(|info| info.flags & ParameterInfo_::ParameterFlags_::kIsHidden == 0)
    }
}

impl Controller for Vst3 {
    fn select_layout(&mut self, inputs: u32, outputs: u32) -> Result<()> {
        let speakers = |count| if count == 1 { SpeakerArr::kMono } else { SpeakerArr::kStereo };
        let mut input = speakers(inputs);
        let mut output = speakers(outputs);
        let input_list = if inputs > 0 { &raw mut input } else { null_mut() };
        // SAFETY: each list holds as many as is said.
        let result =
            unsafe { self.processor.setBusArrangements(input_list, (inputs > 0).into(), &mut output, 1) };
        check(result, "setBusArrangements")
    }

    fn go_offline(&mut self) -> Result<()> {
        self.mode = ProcessModes_::kOffline as _;
        Ok(())
    }

    fn activate(&mut self, sample_rate: f32) -> Result<Box<dyn Processor>> {
        let mut setup = ProcessSetup {
            processMode: self.mode,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            maxSamplesPerBlock: LONGEST_BLOCK as i32,
            sampleRate: sample_rate.into(),
        };
        // SAFETY: `setup` outlives the call.
        unsafe {
            check(self.processor.setupProcessing(&mut setup), "setupProcessing")?;
            check(self.component.setActive(1), "setActive")?;
            check(self.processor.setProcessing(1), "setProcessing")?;
        }
        let plugin = self.processor.clone();
        let edits = self.handler.edits.clone();
        let marks_outputs_silent = self.handler.shared_journal.quirks.marks_outputs_silent;
        Ok(Box::new(Vst3Processor { mapping: plugin.cast(), plugin, setup, edits, marks_outputs_silent }))
    }

    fn deactivate(&mut self) {
        // SAFETY: they take no pointer.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }

    fn params(&mut self) -> Result<Vec<ParamInfo>> {
        let describe = |info: ParameterInfo| ParamInfo {
            id: info.id,
            name: text(&info.title),
            min: 0.0,
            max: 1.0,
            default: info.defaultNormalizedValue,
        };
        Ok(self.descriptions().map(describe).collect())
    }

    fn parse(&mut self, id: u32, text: &str) -> Result<f64> {
        let mut text: Vec<TChar> = text.encode_utf16().chain([0]).collect();
        let mut value = 0.0;
        // SAFETY: the text ends in a zero, and both outlive the call.
        let result = unsafe { self.controller.getParamValueByString(id, text.as_mut_ptr(), &mut value) };
        check(result, "getParamValueByString").map(|()| value)
    }

    fn announce(&mut self, id: u32, value: f64) -> bool {
        // SAFETY: it takes no pointer.
        unsafe { self.controller.setParamNormalized(id, value) == vst3::Steinberg::kResultOk }
    }

    fn shown(&mut self, id: u32) -> Result<String> {
        let info = self.descriptions().find(|info| info.id == id).context("no such id")?;
        let mut shown = [0; 128];
        // SAFETY: `shown` outlives the call.
        let result = unsafe {
            self.controller.getParamStringByValue(id, self.controller.getParamNormalized(id), &mut shown)
        };
        check(result, "getParamStringByValue").map(|()| text(&shown) + &text(&info.units))
    }

    fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>> {
        anyhow::bail!("VST3 has no remote-control pages")
    }

    fn key_names(&mut self) -> Result<Vec<(u8, String)>> {
        key_names::pitch_names(&self.controller)
    }

    fn key_switches(&mut self) -> Result<Vec<KeySwitchInfo>> {
        key_names::key_switches(&self.controller)
    }

    fn describes_too_many_params(&mut self) -> Result<bool> {
        // SAFETY: a description is plain numbers, and outlives the call.
        Ok(unsafe { self.controller.getParameterInfo(self.controller.getParameterCount(), &mut zeroed()) }
            == kResultOk)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream::new(&[]));
        // SAFETY: the stream outlives the call.
        check(unsafe { self.component.getState(pointer(&stream)) }, "getState")?;
        Ok(crate::state::with_length(&stream.bytes()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream::new(state.get(8..).unwrap_or_default()));
        // SAFETY: the stream outlives the call.
        check(unsafe { self.component.setState(pointer(&stream)) }, "setState")
    }

    fn latency(&mut self) -> Result<u32> {
        // SAFETY: it takes no pointer.
        Ok(unsafe { self.processor.getLatencySamples() })
    }

    fn open_editor(&mut self, parent: usize) -> Result<[u32; 2]> {
        let platform = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        // SAFETY: the handler outlives the view, and the caller's window lives until the editor is closed.
        unsafe {
            let view =
                ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).context("it has no view")?;
            check(view.setFrame(pointer(&self.handler)), "setFrame")?;
            let mut size: ViewRect = zeroed();
            check(view.getSize(&mut size), "getSize")?;
            check(view.attached(parent as *mut c_void, platform), "attached")?;
            self.view = Some(view);
            Ok(handler::width_and_height(&size))
        }
    }

    fn scale_editor(&mut self, factor: f32) -> Result<()> {
        let view = self.view.as_ref().and_then(|view| view.cast::<IPlugViewContentScaleSupport>());
        // SAFETY: it takes no pointer.
        check(
            unsafe { view.context("no editor can be scaled")?.setContentScaleFactor(factor) },
            "setContentScaleFactor",
        )
    }

    fn offer_key(&mut self, character: u16, code: i16) -> Result<bool> {
        let view = self.view.as_ref().context("no editor is open")?;
        // SAFETY: they take no pointer.
        unsafe {
            let is_taken = view.onKeyDown(character, code, 0) == kResultOk;
            view.onKeyUp(character, code, 0);
            Ok(is_taken)
        }
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        let mut size = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        // SAFETY: `size` outlives the call.
        check(unsafe { self.view.as_ref().context("no editor is open")?.onSize(&mut size) }, "onSize")
    }

    fn close_editor(&mut self) -> Result<()> {
        let view = self.view.take().context("no editor is open")?;
        // SAFETY: the view is attached, and a null frame takes the last one away.
        unsafe { check(view.removed(), "removed").and(check(view.setFrame(null_mut()), "setFrame")) }?;
        ensure!(self.handler.is_idle(), "the editor left something in the run loop");
        Ok(())
    }

    fn serve(&mut self) {
        self.handler.run_once();
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        // SAFETY: it takes no pointer.
        unsafe { self.component.terminate() };
        assert!(
            self.handler.is_idle() || std::thread::panicking(),
            "the plugin left something in the run loop"
        );
    }
}
