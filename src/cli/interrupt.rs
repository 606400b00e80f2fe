//! Ctrl-C, for the commands that have something to show when they are cut short.

use std::sync::LazyLock;
use std::time::Duration;

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::search::Watch;

/// Signals this close together count as one, because `timeout` sends one to its child and another to its group.
const DEBOUNCE: Duration = Duration::from_millis(100);

static WATCH: LazyLock<Watch> = LazyLock::new(Watch::default);

/// From now on the first Ctrl-C interrupts the watch, and the second ends the process. If the system has no thread
/// to spare for that, the first Ctrl-C ends the process.
pub fn catch() -> &'static Watch {
    let (ready, waiting) = std::sync::mpsc::channel::<()>();
    _ = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = Signals::new([SIGINT]) else { return };
        drop(ready);
        for signal in &mut signals {
            if WATCH.interrupt().elapsed() > DEBOUNCE {
                _ = emulate_default_handler(signal);
            }
        }
    });
    _ = waiting.recv();
    &WATCH
}
