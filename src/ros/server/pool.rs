//! The threads for requests that move nothing, and the queue in which those wait when all are at work.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::watch;

use crate::execution::{Fault, FaultKind};
use crate::failure::Reason;
use crate::ros::heap;
use crate::ros::inputs::Inputs;
use crate::ros::panics::catch_panic;
use crate::ros::waiting::check_cancel;

/// More threads would take the processor from the thread that watches the robot's motion.
pub const THREADS: usize = 4;

/// How many requests may wait for a thread, and how many goals for the executor thread.
pub const MOST_WAITING: usize = 1000;

/// JobWork that takes longer may have needed megabytes.
const LONG_WORK: Duration = Duration::from_millis(50);

/// What a job has to work with.
pub struct JobContext<S> {
    inputs: watch::Receiver<Inputs<S>>,
    /// Set when the client cancels, or the node ends.
    pub cancel: Arc<AtomicBool>,
    arrived: Instant,
}

impl<S: Clone> JobContext<S> {
    /// The time of this context begins now.
    pub fn new(inputs: &watch::Receiver<Inputs<S>>, cancel: &Arc<AtomicBool>) -> Self {
        Self { inputs: inputs.clone(), cancel: cancel.clone(), arrived: Instant::now() }
    }

    pub fn renewed(&self) -> Self {
        Self::new(&self.inputs, &self.cancel)
    }

    pub fn newest(&self) -> Inputs<S> {
        self.inputs.borrow().clone()
    }

    /// What remains of the time that a request allows, which runs from its arrival. Messages quote this, so the time
    /// spent counts in whole milliseconds.
    pub fn time_left(&self, allowed: Duration) -> Duration {
        allowed.saturating_sub(Duration::from_millis(self.arrived.elapsed().as_millis() as u64))
    }
}

type JobWork<S> = Box<dyn FnOnce(Result<JobContext<S>, Fault>) + Send>;

pub struct PoolJob<S> {
    arrived: Instant,
    time: Duration,
    cancel: Arc<AtomicBool>,
    work: JobWork<S>,
}

impl<S> PoolJob<S> {
    /// `work` answers the request. If it never gets a thread, it is told why on the spin thread.
    pub fn new(work: impl FnOnce(Result<JobContext<S>, Fault>) + Send + 'static) -> Self {
        Self { arrived: Instant::now(), time: Duration::MAX, cancel: Arc::default(), work: Box::new(work) }
    }

    pub fn within(self, time: Duration) -> Self {
        Self { time, ..self }
    }

    pub fn cancelled_by(self, cancel: Arc<AtomicBool>) -> Self {
        Self { cancel, ..self }
    }

    fn time_left(&self) -> Duration {
        self.time.saturating_sub(self.arrived.elapsed())
    }

    fn check_wanted(&self) -> Result<(), Fault> {
        if self.time_left().is_zero() {
            let message = format!("its {:?} ran out while {THREADS} other requests were being planned", self.time);
            return Err(Fault::new(FaultKind::Planning(Reason::TimedOut), message));
        }
        check_cancel(&self.cancel)
    }
}

struct JobQueue<S> {
    waiting: VecDeque<PoolJob<S>>,
    /// The cancel flag of each job that has a thread.
    running: Vec<Arc<AtomicBool>>,
}

#[derive(Clone)]
pub struct Pool<S> {
    inputs: watch::Receiver<Inputs<S>>,
    jobs: Arc<Mutex<JobQueue<S>>>,
}

impl<S: Clone + Send + Sync + 'static> Pool<S> {
    pub fn new(inputs: watch::Receiver<Inputs<S>>) -> Self {
        Self { inputs, jobs: Arc::new(Mutex::new(JobQueue { waiting: VecDeque::new(), running: Vec::new() })) }
    }

    fn jobs(&self) -> MutexGuard<'_, JobQueue<S>> {
        self.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn submit(&self, job: PoolJob<S>) {
        let mut jobs = self.jobs();
        if jobs.running.len() < THREADS {
            jobs.running.push(job.cancel.clone());
            let pool = self.clone();
            tokio::task::spawn_blocking(move || pool.work_from(job));
        } else if jobs.waiting.len() < MOST_WAITING {
            jobs.waiting.push_back(job);
        } else {
            drop(jobs);
            (job.work)(Err(Fault::busy(MOST_WAITING)));
        }
    }

    fn work_from(&self, first: PoolJob<S>) {
        let began = Instant::now();
        let mut next = Some(first);
        while let Some(PoolJob { arrived, cancel, work, .. }) = next {
            _ = catch_panic(|| {
                work(Ok(JobContext { arrived, ..JobContext::new(&self.inputs, &cancel) }));
                Ok(())
            });
            let mut jobs = self.jobs();
            next = jobs.waiting.pop_front();
            jobs.running.retain(|flag| !Arc::ptr_eq(flag, &cancel));
            jobs.running.extend(next.iter().map(|job| job.cancel.clone()));
        }
        if began.elapsed() > LONG_WORK {
            heap::release();
        }
    }

    /// Answers the jobs whose time has run out in the queue or that were cancelled there. Returns the time until the
    /// next one's does.
    pub fn sweep(&self) -> Duration {
        let mut jobs = self.jobs();
        let mut unwanted = Vec::new();
        for place in (0..jobs.waiting.len()).rev() {
            if let Err(why) = jobs.waiting[place].check_wanted() {
                unwanted.extend(jobs.waiting.remove(place).map(|job| (job, why)));
            }
        }
        let soonest = jobs.waiting.iter().map(PoolJob::time_left).min();
        drop(jobs);
        unwanted.into_iter().for_each(|(job, why)| (job.work)(Err(why)));
        soonest.unwrap_or(Duration::MAX)
    }

    pub fn cancel_all(&self) {
        let jobs = self.jobs();
        let flags = jobs.waiting.iter().map(|job| &job.cancel).chain(&jobs.running);
        flags.for_each(|flag| flag.store(true, Ordering::Relaxed));
        drop(jobs);
        self.sweep();
    }
}
