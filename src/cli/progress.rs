//! Progress bars. They are on standard error, only if that is a terminal, and leave nothing behind.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::search::{SearchStatus, Watch};

/// A plan that takes less than this gets no bar.
const FIRST_DRAW_AFTER: Duration = Duration::from_millis(500);

const DRAWS_PER_SECOND: u8 = 5;

/// Returns a bar that counts runs. It is drawn only when its count changes.
pub fn run_counter() -> ProgressBar {
    bar("[{bar:30}] {pos}/{len} runs, {eta} left")
}

/// Does the work on this thread. If it takes long, another thread shows the search's progress.
pub fn while_planning<T>(watch: &Watch, work: impl FnOnce() -> T) -> T {
    let bar = bar("[{bar:20}] {wide_msg}");
    let (working, done) = channel();
    std::thread::scope(|threads| {
        if !bar.is_hidden() {
            _ = std::thread::Builder::new().spawn_scoped(threads, move || show_progress(watch, &bar, &done));
        }
        // The sender is dropped when the work ends or panics, which ends the other thread.
        let _working = working;
        work()
    })
}

fn show_progress(watch: &Watch, bar: &ProgressBar, done: &Receiver<()>) {
    let mut pause = FIRST_DRAW_AFTER;
    while done.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
        pause = Duration::from_secs(1) / u32::from(DRAWS_PER_SECOND);
        let Some(SearchStatus { started, deadline, cost }) = watch.status() else { continue };
        let spent = started.elapsed().min(deadline).as_secs_f64();
        let allowed = deadline.as_secs_f64();
        let status = match cost {
            _ if watch.is_interrupted() => "finishing; Ctrl-C again ends at once".into(),
            Some(cost) => format!("best cost {cost:.3}; Ctrl-C takes it"),
            None => "no path yet".into(),
        };
        bar.set_message(format!("{spent:.1} of {allowed:.1} s, {status}"));
        bar.update(|state| {
            state.set_len(1000);
            state.set_pos((1000.0 * spent / allowed) as u64);
        });
    }
}

fn bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr_with_hz(DRAWS_PER_SECOND))
        .with_style(style.progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear)
}
