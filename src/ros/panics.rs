//! Keeps a panic from ending the node, which has a robot to brake.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::execution::{Fault, FaultKind};

pub fn panic_text(panic: &Box<dyn Any + Send>) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    text.unwrap_or("it panicked")
}

/// Turns a panic into a fault. The caller must throw away whatever `work` was changing.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(Fault::new(FaultKind::Crashed, format!("Umbra has a bug: {:?}", panic_text(&panic))))
    })
}
