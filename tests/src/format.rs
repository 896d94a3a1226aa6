//! What the host needs of a plugin, in terms that both formats can meet.

use anyhow::Result;

use crate::Cue;

pub(crate) const LONGEST_BLOCK: usize = 8192;

/// The tempo and the time signature that the transport gives.
#[derive(Clone, Copy)]
pub struct SongTime {
    /// The tempo is in quarter notes a minute.
    pub tempo: f64,
    pub quarters_in_bar: u16,
}

impl Default for SongTime {
    fn default() -> Self {
        Self { tempo: 120.0, quarters_in_bar: 4 }
    }
}

/// A parameter as the plugin describes it. Values are the format's, not the displayed ones.
#[derive(Clone, Debug)]
pub struct ParamInfo {
    pub id: u32,
    pub name: String,
    pub min: f64,
    pub max: f64,
    pub default: f64,
}

/// A key switch as a VST3 plugin describes it.
#[derive(Clone, Debug, PartialEq)]
pub struct KeySwitchInfo {
    pub key: u8,
    pub title: String,
    /// This is one of VST3's `KeyswitchTypeIDs`.
    pub kind: u32,
}

/// The part of a plugin that lives on the main thread.
pub(crate) trait Controller {
    /// These three are for a plugin that is not active.
    fn select_layout(&mut self, inputs: u32, outputs: u32) -> Result<()>;
    fn go_offline(&mut self) -> Result<()>;
    fn activate(&mut self, sample_rate: f32) -> Result<Box<dyn Processor>>;
    /// Call it once the processor has been dropped.
    fn deactivate(&mut self);

    fn params(&mut self) -> Result<Vec<ParamInfo>>;
    fn parse(&mut self, id: u32, text: &str) -> Result<f64>;
    /// Tells the controller of a value, where the format has a way to. Returns whether it has.
    fn announce(&mut self, _id: u32, _value: f64) -> bool {
        false
    }
    /// Returns a parameter's value as it is displayed, with its unit.
    fn shown(&mut self, id: u32) -> Result<String>;
    /// Returns each page's name and the ids on it.
    fn remote_pages(&mut self) -> Result<Vec<(String, Vec<u32>)>>;

    /// Returns each key that has a name for a piano roll.
    fn key_names(&mut self) -> Result<Vec<(u8, String)>>;
    fn key_switches(&mut self) -> Result<Vec<KeySwitchInfo>> {
        anyhow::bail!("only VST3 describes key switches")
    }
    /// Returns whether the plugin describes a parameter just past its last one.
    fn describes_too_many_params(&mut self) -> Result<bool>;

    /// Returns a state in the form that [`crate::edit_state`] describes.
    fn save(&mut self) -> Result<Vec<u8>>;
    fn restore(&mut self, state: &[u8]) -> Result<()>;
    /// Returns the latency in samples.
    fn latency(&mut self) -> Result<u32>;

    /// Shows the editor in an X11 or Win32 window. Returns the size that the editor gave before it was shown.
    fn open_editor(&mut self, parent: usize) -> Result<[u32; 2]>;
    /// Tells an open editor how many pixels make a point.
    fn scale_editor(&mut self, factor: f32) -> Result<()>;
    /// Offers an open editor a key, as a character or a virtual key code. Returns whether the editor took it.
    fn offer_key(&mut self, _character: u16, _code: i16) -> Result<bool> {
        anyhow::bail!("only a VST3 host passes keys on")
    }
    fn resize_editor(&mut self, size: [u32; 2]) -> Result<()>;
    fn close_editor(&mut self) -> Result<()>;
    /// Runs one turn of the main thread's event loop.
    fn serve(&mut self);
}

/// The part of a plugin that lives on the audio thread.
pub(crate) trait Processor: Send {
    fn process(&mut self, block: Block) -> Result<()>;
    fn reset(&mut self);
    /// Returns the tail in samples.
    fn tail(&mut self) -> Result<usize>;
}

pub(crate) struct Block<'a> {
    /// These are in order, each with its sample in this block.
    pub cues: &'a [Cue],
    pub inputs: Vec<&'a mut [f32]>,
    pub outputs: Vec<&'a mut [f32]>,
    pub is_playing: bool,
    /// The block starts so many quarter notes into the song.
    pub beat: Option<f64>,
    pub time: SongTime,
}
