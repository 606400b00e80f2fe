//! Lets the newest goal pre-empt those that have not yet got a motion.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A goal that is being prepared from rest.
struct Preparation {
    cancel: Arc<AtomicBool>,
    may_be_preempted_from: Instant,
    is_preempted: bool,
}

#[derive(Default)]
struct QueueState {
    waiting: usize,
    preparation: Option<Preparation>,
}

/// Counts the goals that wait for the executor thread. The spin thread and the executor thread share it.
#[derive(Clone, Default)]
pub struct GoalQueue(Arc<Mutex<QueueState>>);

impl GoalQueue {
    pub fn push(&self) {
        self.lock().waiting += 1;
    }

    /// Takes the oldest goal off the queue, and returns whether a newer one waits behind it.
    pub fn pop(&self) -> bool {
        let mut state = self.lock();
        state.waiting = state.waiting.saturating_sub(1);
        state.waiting > 0
    }

    /// Runs work that ends when `cancel` is set. Returns `None` if a newer goal has set it.
    ///
    /// The work is left alone for the time `grace`. Otherwise a fast stream of goals would never let a plan finish.
    pub fn prepare<T>(&self, cancel: &Arc<AtomicBool>, grace: Duration, work: impl FnOnce() -> T) -> Option<T> {
        let may_be_preempted_from = Instant::now() + grace;
        self.lock().preparation =
            Some(Preparation { cancel: cancel.clone(), may_be_preempted_from, is_preempted: false });
        let result = work();
        let preparation = self.lock().preparation.take();
        preparation.is_none_or(|preparation| !preparation.is_preempted).then_some(result)
    }

    /// Ends the preparation of a goal if a newer one waits.
    pub fn preempt_if_due(&self) {
        let QueueState { waiting, preparation } = &mut *self.lock();
        if let Some(preparation) = preparation
            && *waiting > 0
            && Instant::now() >= preparation.may_be_preempted_from
        {
            preparation.is_preempted = true;
            preparation.cancel.store(true, Ordering::Relaxed);
        }
    }

    fn lock(&self) -> MutexGuard<'_, QueueState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
