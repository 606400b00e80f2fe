//! Waits that a client can cancel.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::execution::Fault;

pub fn check_cancel(cancel: &AtomicBool) -> Result<(), Fault> {
    if cancel.load(Ordering::Relaxed) { Err(Fault::cancelled()) } else { Ok(()) }
}

/// Repeats a check until it passes, the wait is cancelled, or it has failed for as long as `timeout`.
pub fn wait_for(
    timeout: Duration,
    cancel: &AtomicBool,
    mut check: impl FnMut() -> Result<(), Fault>,
) -> Result<(), Fault> {
    let began = Instant::now();
    while let Err(fault) = check() {
        check_cancel(cancel)?;
        if began.elapsed() > timeout {
            return Err(fault);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}
