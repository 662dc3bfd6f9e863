//! Exits with an error message when memory runs out, and adapts to a cap on the address space.

#![expect(
    unsafe_code,
    reason = "an allocator and these calls to the C library have no safe form"
)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use crate::failure::Status;

/// Wraps the system allocator, so that a failed allocation exits with a message instead of aborting. The memory limit
/// counts only what an input uses, and the system may have less than that available.
struct ExitOnFailure;

#[global_allocator]
static ALLOCATOR: ExitOnFailure = ExitOnFailure;

// SAFETY: each method passes its arguments to `System`, and either returns that result or does not return.
// `exit_out_of_memory` does not unwind.
unsafe impl GlobalAlloc for ExitOnFailure {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract, which is the same.
        check_allocation(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        check_allocation(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and every block came from `System`.
        check_allocation(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn check_allocation(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        exit_out_of_memory();
    }
    block
}

const OUT_OF_MEMORY: &str = "error: the system has no more memory for this process\n  = help: allow the process more, or \
                       lower --max-memory, so that one large input does not end a batch\n";

/// Ends the process. As a C function it cannot unwind into the allocator.
#[cold]
extern "C" fn exit_out_of_memory() -> ! {
    static EXIT_LOCK: Mutex<()> = Mutex::new(());
    thread_local!(static IS_EXITING: Cell<bool> = const { Cell::new(false) });
    let status = Status::OverLimit.code().into();
    if IS_EXITING.replace(true) {
        // The cleanup below itself ran out of memory.
        std::process::exit(status);
    }
    let _others_wait = EXIT_LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    let _ = std::io::stderr().write_all(OUT_OF_MEMORY.as_bytes());
    crate::output::stop_soon(crate::signals::Termination::Status(status))
}

/// Returns the cap that `ulimit -v` sets, in bytes. If there is one, this also limits the number of malloc arenas, so
/// call it before any thread starts.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn adapt_to_address_cap() -> Option<u64> {
    /// glibc reserves 64 MiB of address space for each arena, and by default creates one for each thread.
    const BYTES_PER_ARENA: u64 = 1 << 30;
    let mut cap = libc::rlimit64 {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: it only writes to `cap`.
    if unsafe { libc::getrlimit64(libc::RLIMIT_AS, &mut cap) } != 0 || cap.rlim_cur == u64::MAX {
        return None;
    }
    // SAFETY: it only sets a number, and no other thread is in the allocator.
    unsafe {
        libc::mallopt(
            libc::M_ARENA_MAX,
            (cap.rlim_cur / BYTES_PER_ARENA).clamp(1, 1024) as i32,
        )
    };
    Some(cap.rlim_cur)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn adapt_to_address_cap() -> Option<u64> {
    None
}
