//! A failed allocation aborts, and JavaScript sees only a trap. This allocator remembers that memory was the cause,
//! and holds to a ceiling that the user may set.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use wasm_bindgen::prelude::*;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);
static EXHAUSTED: AtomicBool = AtomicBool::new(false);

/// Sets the most bytes that may be in use.
#[wasm_bindgen(js_name = limitMemory)]
pub fn limit_memory(bytes: f64) {
    CEILING.store(bytes as usize, Relaxed);
}

/// Whether an allocation has failed.
#[wasm_bindgen(js_name = ranOutOfMemory)]
pub fn ran_out_of_memory() -> bool {
    EXHAUSTED.load(Relaxed)
}

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

fn metered(freed: usize, wanted: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let fits = (IN_USE.load(Relaxed) - freed).saturating_add(wanted) <= CEILING.load(Relaxed);
    let block = if fits { allocate() } else { std::ptr::null_mut() };
    if block.is_null() {
        EXHAUSTED.store(true, Relaxed);
    } else {
        IN_USE.fetch_add(wanted.wrapping_sub(freed), Relaxed);
    }
    block
}

// SAFETY: every call goes to the system allocator with its arguments unchanged, or fails by returning null.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        metered(0, layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        metered(layout.size(), size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}
