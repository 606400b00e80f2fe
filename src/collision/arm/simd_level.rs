//! The choice of the SIMD instruction set, which is made at run time.

use std::sync::LazyLock;

use fearless_simd::Level;

use crate::failure::{Failure, Result};

/// If this environment variable is `avx2`, a processor does not use its AVX-512. So one machine can measure both.
const VARIABLE: &str = "UMBRA_SIMD";

/// This is `None` if the variable asks for something that is not available.
static LEVEL: LazyLock<Option<Level>> = LazyLock::new(|| match std::env::var_os(VARIABLE) {
    None => Some(Level::new()),
    #[cfg(target_arch = "x86_64")]
    Some(name) if name == "avx2" => Level::new().as_avx2().map(fearless_simd::Simd::level),
    Some(_) => None,
});

/// Returns the instruction set that the environment asks for, or else the best one that the processor has.
pub fn simd_level() -> Level {
    LEVEL.unwrap_or_else(Level::new)
}

/// Fails if the environment asks for an instruction set that is not available.
pub fn check_simd_level() -> Result<()> {
    match *LEVEL {
        Some(_) => Ok(()),
        None => Err(Failure::bad_input(format!("{VARIABLE} can only be avx2, on a processor that has it"))),
    }
}
