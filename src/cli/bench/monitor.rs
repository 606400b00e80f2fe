//! What a user sees while a benchmark runs: a progress bar, and each warning once. It also handles Ctrl-C.

use std::collections::BTreeSet;
use std::io::IsTerminal;

use indicatif::ProgressBar;

use crate::cli::output::print_diagnostic;
use crate::cli::{interrupt, progress};
use crate::search::Watch;

pub struct RunMonitor {
    pub watch: &'static Watch,
    bar: ProgressBar,
    /// The diagnostics that have been printed already.
    printed: BTreeSet<String>,
}

impl RunMonitor {
    /// Starts to catch Ctrl-C. JSON on a terminal gets no bar, since the bar would come between its lines.
    pub fn begin(json: bool) -> Self {
        let bar = if json && std::io::stdout().is_terminal() { ProgressBar::hidden() } else { progress::run_counter() };
        Self { watch: interrupt::catch(), bar, printed: BTreeSet::new() }
    }

    pub fn expect(&self, runs: u64) {
        self.bar.set_length(runs);
    }

    /// Does one run. Returns `None` if it was interrupted, since a run that is cut short compares with no other.
    ///
    /// The bar is drawn only between runs, so it takes none of their time.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let result = work();
        if self.watch.is_interrupted() {
            return None;
        }
        self.bar.inc(1);
        Some(result)
    }

    pub fn warn(&mut self, warnings: &[String]) {
        for warning in warnings {
            self.print_once("warning", warning);
        }
    }

    /// Prints a diagnostic, unless the same one has been printed before.
    pub fn print_once(&mut self, kind: &str, message: &str) {
        if self.printed.insert(format!("{kind}: {message}")) {
            self.bar.suspend(|| print_diagnostic(kind, message));
        }
    }

    /// Clears the bar, and returns whether any run has ended.
    pub fn end(&self) -> bool {
        let ended = self.bar.position();
        let expected = self.bar.length().unwrap_or(0);
        self.bar.finish_and_clear();
        if ended < expected {
            print_diagnostic("warning", &format!("interrupted after {ended} of {expected} runs"));
        }
        ended > 0
    }
}
