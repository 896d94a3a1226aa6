//! ODDSound's `libMTS`, which a master installs, and which keeps its tuning in shared memory.
//!
//! What is called here only reads that memory, so it is safe on the audio thread.
#![expect(unsafe_code, reason = "libMTS is a C library")]

use std::ffi::c_char;
use std::path::PathBuf;
use std::sync::LazyLock;

pub(super) const CHANNELS: u8 = 16;

/// The library is loaded as the first instrument is made, and stays.
pub(super) static INSTALLED: LazyLock<Option<Library>> = LazyLock::new(Library::load);

/// Each key's frequency in Hz, or 0 for one that the master leaves out.
pub(super) type Table = [f32; 128];

pub(super) struct Library {
    pub register: extern "C" fn(),
    pub deregister: extern "C" fn(),
    pub has_master: extern "C" fn() -> bool,
    pub should_filter_note: extern "C" fn(key: c_char, channel: c_char) -> bool,
    /// This gives 128 frequencies, or null.
    pub frequencies: extern "C" fn() -> *const f64,
    /// Early versions of the library lack these.
    pub by_channel: Option<ByChannel>,
}

/// The functions for channels that a master tunes apart from the rest.
pub(super) struct ByChannel {
    pub is_in_use: extern "C" fn(channel: c_char) -> bool,
    pub should_filter_note: extern "C" fn(key: c_char, channel: c_char) -> bool,
    pub frequencies: extern "C" fn(channel: c_char) -> *const f64,
}

impl Library {
    fn path() -> Option<PathBuf> {
        Some(match std::env::consts::OS {
            "windows" => PathBuf::from(std::env::var_os("CommonProgramFiles")?).join("MTS-ESP\\LIBMTS.dll"),
            "macos" => "/Library/Application Support/MTS-ESP/libMTS.dylib".into(),
            _ => "/usr/local/lib/libMTS.so".into(),
        })
    }

    fn load() -> Option<Self> {
        // SAFETY: every client loads the library from this path, and these are its functions' published
        // types. It is never unloaded, so they stay valid.
        unsafe {
            let library = std::mem::ManuallyDrop::new(libloading::Library::new(Self::path()?).ok()?);
            let by_channel = || {
                Some(ByChannel {
                    is_in_use: *library.get(b"MTS_UseMultiChannelTuning").ok()?,
                    should_filter_note: *library.get(b"MTS_ShouldFilterNoteMultiChannel").ok()?,
                    frequencies: *library.get(b"MTS_GetMultiChannelTuningTable").ok()?,
                })
            };
            Some(Self {
                register: *library.get(b"MTS_RegisterClient").ok()?,
                deregister: *library.get(b"MTS_DeregisterClient").ok()?,
                has_master: *library.get(b"MTS_HasMaster").ok()?,
                should_filter_note: *library.get(b"MTS_ShouldFilterNote").ok()?,
                frequencies: *library.get(b"MTS_GetTuningTable").ok()?,
                by_channel: by_channel(),
            })
        }
    }

    /// Returns the table for all channels, or `None` if there is no master. It leaves a key out only if every
    /// channel does.
    pub(super) fn common_table(&self) -> Option<Table> {
        let should_filter_note =
            |key| (0..CHANNELS).all(|channel| (self.should_filter_note)(key, channel as c_char));
        // SAFETY: the pointer is the library's.
        (self.has_master)().then(|| unsafe { read_table((self.frequencies)(), should_filter_note) })?
    }

    /// Returns the table for the notes of one channel. Call it only while there is a master.
    pub(super) fn channel_table(&self, channel: u8) -> Option<Table> {
        let channel = channel as c_char;
        let (frequencies, should_filter_note) = match &self.by_channel {
            Some(own) if (own.is_in_use)(channel) => ((own.frequencies)(channel), own.should_filter_note),
            _ => ((self.frequencies)(), self.should_filter_note),
        };
        // SAFETY: the pointer is the library's.
        unsafe { read_table(frequencies, |key| should_filter_note(key, channel)) }
    }
}

/// # Safety
///
/// `frequencies` must be null, or point to 128 numbers. The master may write them at any time.
unsafe fn read_table(frequencies: *const f64, should_filter_note: impl Fn(c_char) -> bool) -> Option<Table> {
    // SAFETY: the caller vouches for the pointer.
    let hz = |key: usize| unsafe { frequencies.add(key).read_volatile() } as f32;
    // `max` makes 0 of a NaN, which would look like a change in every block.
    let entry = |key: usize| if should_filter_note(key as c_char) { 0.0 } else { hz(key).max(0.0) };
    (!frequencies.is_null()).then(|| std::array::from_fn(entry))
}
