//! MTS-ESP, by which one master plugin retunes every instrument in a project.
//!
//! A master installs ODDSound's `libMTS`, which keeps the tuning in shared memory. What is called here only reads
//! that memory, so it is safe on the audio thread.
#![expect(unsafe_code, reason = "libMTS is a C library")]

use std::ffi::c_char;
use std::path::PathBuf;
use std::sync::LazyLock;

use silkgourd_dsp::scala::Tuning;

use crate::{Meters, ScalaFiles};

/// For a question that is not about one MIDI channel.
const ANY_CHANNEL: c_char = -1_i8 as c_char;

/// It is loaded as the first instrument is made, and stays.
static INSTALLED: LazyLock<Option<Library>> = LazyLock::new(Library::load);

/// Each key's frequency in Hz; 0 for one that the master leaves out.
type Table = [f32; 128];

struct Library {
    register: extern "C" fn(),
    deregister: extern "C" fn(),
    has_master: extern "C" fn() -> bool,
    is_left_out: extern "C" fn(key: c_char, channel: c_char) -> bool,
    /// 128 frequencies, or null.
    frequencies: extern "C" fn() -> *const f64,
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
        // SAFETY: every client loads the library from this path, and these are its functions' published types. It is
        // never unloaded, so they stay valid.
        unsafe {
            let library = std::mem::ManuallyDrop::new(libloading::Library::new(Self::path()?).ok()?);
            Some(Self {
                register: *library.get(b"MTS_RegisterClient").ok()?,
                deregister: *library.get(b"MTS_DeregisterClient").ok()?,
                has_master: *library.get(b"MTS_HasMaster").ok()?,
                is_left_out: *library.get(b"MTS_ShouldFilterNote").ok()?,
                frequencies: *library.get(b"MTS_GetTuningTable").ok()?,
            })
        }
    }

    fn table(&self) -> Option<Table> {
        let frequencies =
            (self.has_master)().then(|| (self.frequencies)()).filter(|table| !table.is_null())?;
        // SAFETY: the table has 128 numbers for as long as the library is loaded. The master may write them at any time.
        let hz = |key: usize| unsafe { frequencies.add(key).read_volatile() } as f32;
        // `max` makes 0 of a NaN, which would look like a change in every block.
        Some(std::array::from_fn(|key| {
            if (self.is_left_out)(key as c_char, ANY_CHANNEL) { 0.0 } else { hz(key).max(0.0) }
        }))
    }
}

fn tuning_of(table: Table) -> Tuning {
    Tuning::from_hz(|key| Some(table[usize::from(key)]))
}

/// The master's, if there is one.
pub fn master_tuning() -> Option<Tuning> {
    INSTALLED.as_ref()?.table().map(tuning_of)
}

/// Decides an instrument's tuning: a master's if there is one, and else that of the Scala files.
pub struct Tuner {
    library: Option<&'static Library>,
    master: Option<Table>,
    files: Option<Tuning>,
}

impl Default for Tuner {
    fn default() -> Self {
        Self::new(INSTALLED.as_ref())
    }
}

impl Tuner {
    fn new(library: Option<&'static Library>) -> Self {
        library.inspect(|library| (library.register)());
        Self { library, master: None, files: None }
    }

    /// The tuning for an instrument that has just been made.
    pub fn start(&mut self, files: &ScalaFiles) -> Option<Tuning> {
        self.files = files.tuning();
        self.master.map(tuning_of).or(self.files)
    }

    /// The tuning, if it has changed. For the audio thread.
    pub fn change(&mut self, files: &ScalaFiles, meters: &Meters) -> Option<Option<Tuning>> {
        let has_new_files = files.take_change().map(|tuning| self.files = tuning).is_some();
        let master = self.library.and_then(Library::table);
        (std::mem::replace(&mut self.master, master) != master || has_new_files).then(|| {
            meters.notifier.request_repaint();
            master.map(tuning_of).or(self.files)
        })
    }
}

impl Drop for Tuner {
    fn drop(&mut self) {
        self.library.inspect(|library| (library.deregister)());
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::atomic::{AtomicBool, AtomicI32};

    use super::*;
    use crate::{Extras, Fields};

    static CLIENTS: AtomicI32 = AtomicI32::new(0);
    static HAS_MASTER: AtomicBool = AtomicBool::new(false);
    static FREQUENCIES: [f64; 128] = [450.0; 128];

    extern "C" fn count<const CHANGE: i32>() {
        CLIENTS.fetch_add(CHANGE, Relaxed);
    }

    extern "C" fn has_master() -> bool {
        HAS_MASTER.load(Relaxed)
    }

    extern "C" fn is_left_out(key: c_char, _: c_char) -> bool {
        key == 61
    }

    extern "C" fn frequencies() -> *const f64 {
        FREQUENCIES.as_ptr()
    }

    #[test]
    fn a_master_takes_over_from_the_scala_files_and_hands_back() {
        static FAKE: Library =
            Library { register: count::<1>, deregister: count::<-1>, has_master, is_left_out, frequencies };
        let (mut tuner, files, meters) = (Tuner::new(Some(&FAKE)), ScalaFiles::default(), Meters::default());
        assert_eq!((tuner.change(&files, &meters), CLIENTS.load(Relaxed)), (None, 1));
        files.load(&Fields::from([("scl".to_owned(), "whole tones\n1\n200.0\n".to_owned())]));
        assert_eq!(tuner.change(&files, &meters), Some(files.tuning()));

        HAS_MASTER.store(true, Relaxed);
        let master = tuner.change(&files, &meters).flatten().unwrap();
        assert_eq!((master.hz(60).map(f32::round), master.hz(61)), (Some(450.0), None));
        assert_eq!((tuner.change(&files, &meters), tuner.start(&files)), (None, Some(master)));
        HAS_MASTER.store(false, Relaxed);
        assert_eq!(tuner.change(&files, &meters), Some(files.tuning()));
        drop(tuner);
        assert_eq!(CLIENTS.load(Relaxed), 0);
    }
}
