//! Asking the kernel for huge pages.
//!
//! A large forest is written once, so much of its cost is the first touch of each 4 KiB page. Linux hands out 2 MiB
//! pages instead, but in its usual setting only when asked. That takes a third off the `catalan` benchmark.

/// A smaller array hardly contains one whole huge page, so the advice would be wasted.
const MIN_BYTES: usize = 4 << 20;

/// Asks for huge pages for one growing array, once it is large. It does nothing except on Linux.
#[derive(Clone, Copy, Debug, Default)]
pub struct HugePages {
    /// The capacity of the array in bytes, at the time of the last request.
    advised_bytes: usize,
}

impl HugePages {
    /// Requests huge pages for `array`, if it is large and was reallocated since the last request. Call it periodically
    /// as the array grows.
    #[inline]
    pub fn advise<T>(&mut self, array: &Vec<T>) {
        let bytes = array.capacity() * size_of::<T>();
        if bytes >= MIN_BYTES && bytes != self.advised_bytes {
            self.advised_bytes = bytes;
            advise(array.as_ptr().addr(), bytes);
        }
    }
}

#[cfg(all(target_os = "linux", not(miri)))]
#[expect(
    unsafe_code,
    reason = "madvise has no safe form for memory that a Vec owns"
)]
fn advise(address: usize, bytes: usize) {
    const PAGE_BYTES: usize = 4096;
    // Round down to a page boundary, so that the allocator's mapping is not split and can still be extended by
    // `mremap`.
    let start = address - address % PAGE_BYTES;
    // SAFETY: MADV_HUGEPAGE is a hint. It changes no byte and no permission, whatever range it is given, and a
    // failure (such as a larger page size) only means that the hint is ignored.
    unsafe {
        libc::madvise(
            std::ptr::without_provenance_mut(start),
            address + bytes - start,
            libc::MADV_HUGEPAGE,
        )
    };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn advise(_address: usize, _bytes: usize) {}
