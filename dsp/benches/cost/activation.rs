//! The time and the memory that it takes to prepare a Guzheng.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use silkgourd_dsp::Playable;
use silkgourd_dsp::guzheng::Guzheng;

/// This many bytes are in use on the heap.
static HEAP: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call is passed to the system's allocator unchanged.
#[expect(unsafe_code, reason = "an allocator is the only portable way to count memory")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promises are those that `System` asks for.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub(crate) fn report(rate: usize) {
    let before = HEAP.load(Relaxed);
    let start = Instant::now();
    let guzheng = Box::new(Guzheng::prepare(rate as f32));
    let milliseconds = 1e3 * start.elapsed().as_secs_f64();
    let megabytes = (HEAP.load(Relaxed) - before) as f64 / 1e6;
    black_box(guzheng);
    println!("Activation at {rate} Hz: {milliseconds:.1} ms, {megabytes:.1} MB");
}
