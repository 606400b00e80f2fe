//! Waits that a client can cancel.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::execution::Fault;

pub fn check_cancel(cancel: &AtomicBool) -> Result<(), Fault> {
    if cancel.load(Ordering::Relaxed) { Err(Fault::cancelled()) } else { Ok(()) }
}

/// Repeats a check until it passes, the wait is cancelled, or it has failed for as long as `timeout`.
pub fn wait_for<T>(
    timeout: Duration,
    cancel: &AtomicBool,
    mut check: impl FnMut() -> Result<T, Fault>,
) -> Result<T, Fault> {
    let began = Instant::now();
    loop {
        let fault = match check() {
            Ok(found) => return Ok(found),
            Err(fault) => fault,
        };
        check_cancel(cancel)?;
        if began.elapsed() > timeout {
            return Err(fault);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}
