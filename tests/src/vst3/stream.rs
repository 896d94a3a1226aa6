//! A state in memory, as a VST3 stream.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use vst3::Class;
use vst3::Steinberg::IBStream_::IStreamSeekMode_;
use vst3::Steinberg::*;

pub(super) struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Stream {
    pub(super) fn new(bytes: &[u8]) -> Self {
        Self(RefCell::new(Cursor::new(bytes.to_vec())))
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        self.0.borrow().get_ref().clone()
    }
}

/// Puts an outcome where the plugin wants it, if it does.
unsafe fn report<T>(outcome: std::io::Result<T>, place: *mut T) -> tresult {
    let Ok(value) = outcome else { return kResultFalse };
    // SAFETY: the plugin passes room for the value, or null.
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        let mut bytes = vec![0; length as usize];
        let outcome = self.0.borrow_mut().read(&mut bytes);
        // SAFETY: the plugin passes room for `length` bytes.
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
            report(outcome.map(|count| count as i32), done)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin passes `length` bytes.
        unsafe {
            let bytes = std::slice::from_raw_parts(buffer.cast(), length as usize);
            report(self.0.borrow_mut().write(bytes).map(|count| count as i32), done)
        }
    }

    unsafe fn seek(&self, distance: int64, mode: int32, reached: *mut int64) -> tresult {
        let place = match mode as _ {
            IStreamSeekMode_::kIBSeekSet => SeekFrom::Start(distance as u64),
            IStreamSeekMode_::kIBSeekCur => SeekFrom::Current(distance),
            _ => SeekFrom::End(distance),
        };
        // SAFETY: the plugin has passed `reached`.
        unsafe { report(self.0.borrow_mut().seek(place).map(|place| place as i64), reached) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        // SAFETY: the plugin has passed `place`.
        unsafe { report(Ok(self.0.borrow().position() as i64), place) }
    }
}
