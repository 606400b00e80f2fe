//! Records the cost and the effort of a search over time, for `umbra bench`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::counting::CheckCounts;
use crate::search::Trace;

/// A milestone is recorded at the latest when the iterations have grown by one part in this many.
const MILESTONE_SPACING: u64 = 16;

/// The progress of a search at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Milestone {
    pub at: Instant,
    /// The cost of the best path so far. It is infinite until there is one.
    pub cost: f64,
    pub iterations: u64,
    pub vertices: usize,
    pub checks: CheckCounts,
}

/// The milestones of each finished search that used one budget. A search's last milestone is its end. Clones share
/// their contents.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    searches: Arc<Mutex<Vec<Vec<Milestone>>>>,
    /// This collects the searches' edges, if a picture is to show them.
    pub trace: Option<Trace>,
}

impl Journal {
    fn add(&self, search: Vec<Milestone>) {
        self.searches.lock().unwrap_or_else(PoisonError::into_inner).push(search);
    }

    /// Removes and returns the milestones of each search, oldest search first.
    pub fn take(&self) -> Vec<Vec<Milestone>> {
        std::mem::take(&mut self.searches.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Holds what a planner last reported. If there is a journal, it also collects the search's milestones.
pub struct ProgressRecorder<'a> {
    journal: Option<&'a Journal>,
    milestones: Vec<Milestone>,
    best_cost: f64,
    vertices: usize,
    /// This iteration gets a milestone even if it finds no better path, so that the counts stay current.
    next_due: u64,
}

impl<'a> ProgressRecorder<'a> {
    pub fn new(journal: Option<&'a Journal>) -> Self {
        let next_due = if journal.is_some() { 0 } else { u64::MAX };
        Self { journal, milestones: Vec::new(), best_cost: f64::INFINITY, vertices: 0, next_due }
    }

    pub fn vertices(&self) -> usize {
        self.vertices
    }

    /// Takes a planner's report, and returns whether its cost is the best so far.
    #[inline]
    pub fn update(&mut self, cost: f64, vertices: usize) -> bool {
        self.vertices = vertices;
        let is_better = cost < self.best_cost;
        if is_better {
            self.best_cost = cost;
        }
        is_better
    }

    #[inline]
    pub fn is_due(&self, iterations: u64) -> bool {
        iterations >= self.next_due
    }

    pub fn add_milestone(&mut self, iterations: u64, checks: CheckCounts) {
        if self.journal.is_some() {
            let at = Instant::now();
            self.milestones.push(Milestone { at, cost: self.best_cost, iterations, vertices: self.vertices, checks });
            self.next_due = iterations + 1 + iterations / MILESTONE_SPACING;
        }
    }

    /// Adds a last milestone with the cost of the returned path, and hands all milestones to the journal.
    pub fn finish(&mut self, cost: impl FnOnce() -> f64, iterations: u64, checks: CheckCounts) {
        if let Some(journal) = self.journal {
            self.best_cost = cost();
            self.add_milestone(iterations, checks);
            journal.add(std::mem::take(&mut self.milestones));
        }
    }
}
