//! A failed allocation aborts, and JavaScript sees only a trap. This allocator remembers that memory was the cause,
//! and holds to a ceiling that the user may set.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use wasm_bindgen::prelude::*;

const PAGE: usize = 1 << 16;
const MOST_AHEAD: usize = 1 << 24;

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
        grow_ahead(block as usize + wanted, wanted);
    }
    block
}

/// The system allocator grows the memory by single pages, and an engine may collect its garbage at each. So once a small
/// block ends in the last page, a larger one is taken and given back.
#[inline]
fn grow_ahead(end: usize, wanted: usize) {
    #[cfg(target_arch = "wasm32")]
    let size = std::arch::wasm32::memory_size::<0>().saturating_mul(PAGE);
    #[cfg(not(target_arch = "wasm32"))]
    let size = usize::MAX;
    let ahead = (size / 16).min(MOST_AHEAD);
    if wanted < ahead / 4 && end > size - PAGE {
        let Ok(layout) = Layout::from_size_align(ahead, 8) else { return };
        // SAFETY: the layout is not empty, and the block is freed as it was allocated.
        unsafe {
            let block = std::hint::black_box(System.alloc(layout));
            if !block.is_null() {
                System.dealloc(block, layout);
            }
        }
    }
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
