//! How far the search for a way round has got.

use std::fmt;
use std::time::Duration;

use crate::failure::{Failure, Reason};
use crate::request::Conflict;

/// Why the motion no longer leads to the goal.
#[derive(Clone, Debug, PartialEq)]
pub enum Interruption {
    Conflict(Conflict),
    /// The robot was held while the scene was in doubt.
    Hold,
    /// The motion still leads to the goal before this one.
    NewGoal,
}

impl fmt::Display for Interruption {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Conflict(conflict) => write!(f, "the way is blocked ({conflict})"),
            Self::Hold => f.write_str("the robot was stopped for a refused message"),
            Self::NewGoal => f.write_str("a new goal has taken over"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Repair {
    pub cause: Interruption,
    /// How many slices of search have found nothing.
    pub misses: u32,
    /// How long the present scene has been searched.
    pub searched: Duration,
    /// Why more search cannot help until the scene changes.
    pub dead_end: Option<Failure>,
}

impl Repair {
    pub fn new(cause: Interruption) -> Self {
        Self { cause, misses: 0, searched: Duration::ZERO, dead_end: None }
    }

    /// The repair for a robot that brakes, after the scene has changed. The search gets its whole time again.
    pub fn renewed(self) -> Self {
        match self.cause {
            // A client waits for an answer, which a scene that keeps changing must not put off.
            Interruption::NewGoal => self,
            _ if self.dead_end.is_some() => Self::new(self.cause),
            _ => Self { searched: Duration::ZERO, ..self },
        }
    }

    /// A failure that names the cause of the repair, and then why the repair has not succeeded.
    pub fn explain(&self, reason: Reason, why: impl fmt::Display) -> Failure {
        Failure::new(reason, format!("{}, and {why}", self.cause))
    }

    pub fn record_miss(&mut self, failure: Failure, slice: Duration, timeout: Duration) {
        self.misses += 1;
        self.searched += slice;
        let may_succeed_later = matches!(failure.reason, Reason::TimedOut | Reason::Unproven);
        let seconds = timeout.as_secs_f64();
        self.dead_end = match self.cause {
            _ if may_succeed_later && self.searched < timeout => return,
            Interruption::NewGoal if may_succeed_later => {
                Some(Failure::new(Reason::TimedOut, format!("no path was found within {seconds} s")))
            }
            Interruption::NewGoal => Some(failure),
            _ if may_succeed_later => {
                Some(self.explain(Reason::TimedOut, format!("no way round was found within {seconds} s")))
            }
            _ => Some(self.explain(failure.reason, failure)),
        };
    }
}
