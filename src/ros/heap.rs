//! Gives the memory of a long search back to the system. glibc would keep each thread's greatest need for good, and the
//! node would seem to grow as one thread after another ran such a search.

#[cfg(target_env = "gnu")]
mod glibc {
    use std::ffi::c_int;

    pub const M_TRIM_THRESHOLD: c_int = -1;
    pub const M_MMAP_THRESHOLD: c_int = -3;

    // SAFETY: These are glibc's signatures. Both functions are thread-safe, and any argument is valid.
    unsafe extern "C" {
        pub safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        pub safe fn malloc_trim(spare: usize) -> c_int;
    }
}

/// Bounds what is kept at the end of each thread's heap, yet keeps enough that a quick plan asks the system for nothing.
pub fn bound_spare() {
    #[cfg(target_env = "gnu")]
    for parameter in [glibc::M_TRIM_THRESHOLD, glibc::M_MMAP_THRESHOLD] {
        glibc::mallopt(parameter, 2 << 20);
    }
}

/// Returns the free pages within the heaps.
pub fn release() {
    #[cfg(target_env = "gnu")]
    glibc::malloc_trim(0);
}
