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

    /// Returns a state in the form that [`crate::edit_state`] describes.
    fn save(&mut self) -> Result<Vec<u8>>;
    fn restore(&mut self, state: &[u8]) -> Result<()>;
    /// Returns the latency in samples.
    fn latency(&mut self) -> Result<u32>;

    /// Shows the editor in an X11 window, and returns the size that it asks for.
    fn open_editor(&mut self, parent: u32) -> Result<[u32; 2]>;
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
