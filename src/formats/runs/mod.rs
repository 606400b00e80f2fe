//! The runs of a comparison of planners, and the files that they are written to.

mod csv;
mod ompl;

use serde::Serialize;

pub use csv::{progress_csv, runs_csv};
pub use ompl::{Experiment, ompl_log};

use super::{KEPT, PlanResult, REPLANNED, SOLVED};
use crate::search::Milestone;

const VERSION: u32 = 1;

/// The status of a replan whose first plan failed.
const SKIPPED: &str = "skipped";

/// One planner with one seed, at one stage of a scenario. Times and counts are from the start of that stage.
#[derive(Clone, Debug, Serialize)]
pub struct Run {
    version: u32,
    pub problem: Option<String>,
    /// The planner's name and parameters, as the user wrote them.
    pub planner: String,
    pub seed: u64,
    /// 0 is the first plan, and n the answer to the nth addition.
    pub stage: usize,
    pub status: &'static str,
    pub message: String,
    pub first_seconds: Option<f64>,
    pub first_iterations: Option<u64>,
    pub first_cost: Option<f64>,
    #[serde(flatten)]
    pub end: Moment,
    pub vertices_before: Option<usize>,
    pub vertices_kept: Option<usize>,
    /// The moments at which the cost improved, in order of time. The last one is the end of the run.
    pub progress: Vec<Moment>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Moment {
    pub seconds: f64,
    pub iterations: u64,
    /// The cost of the best path so far.
    pub cost: Option<f64>,
    pub vertices: usize,
    pub state_checks: u64,
    pub edge_checks: u64,
}

/// What progress is measured against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Against {
    Time,
    Iterations,
}

impl Against {
    pub fn of(self, moment: &Moment) -> f64 {
        match self {
            Self::Time => moment.seconds,
            Self::Iterations => moment.iterations as f64,
        }
    }
}

impl Run {
    /// Makes the run for one stage of a result. `searches` are all the searches that led to the result.
    pub fn new(result: &PlanResult, searches: &[Vec<Milestone>], planner: &str, seed: u64, stage: usize) -> Self {
        let replan = stage.checked_sub(1).and_then(|addition| result.replans.get(addition));
        let (status, message, microseconds) = match replan {
            Some(replan) if replan.outcome == REPLANNED => (SOLVED, &replan.message[..], Some(replan.replan_us)),
            Some(replan) => (replan.outcome, &replan.message[..], Some(replan.replan_us)),
            None if stage > 0 => (SKIPPED, "the first plan failed", None),
            None if result.replans.is_empty() => (result.status, &result.message[..], result.plan_us),
            None => (SOLVED, "a path was found", result.plan_us),
        };
        let mut progress = moments(result, searches, stage);
        let mut end = progress.pop().unwrap_or_default();
        end.seconds = end.seconds.max(microseconds.unwrap_or(0.0) / 1e6);
        if result.replans.is_empty() {
            // This cost includes the shortening after the search. With additions, it would be the whole route's.
            end.cost = result.cost;
        }
        progress.push(end);
        if status != SOLVED {
            progress.iter_mut().chain([&mut end]).for_each(|moment| moment.cost = None);
        }
        let first = progress.iter().find(|moment| moment.cost.is_some());
        Self {
            version: VERSION,
            problem: result.problem.clone(),
            planner: planner.into(),
            seed,
            stage,
            status,
            message: message.into(),
            first_seconds: first.map(|first| first.seconds),
            first_iterations: first.map(|first| first.iterations),
            first_cost: first.and_then(|first| first.cost),
            end,
            vertices_before: replan.map(|replan| replan.vertices_before),
            vertices_kept: replan.map(|replan| replan.vertices_kept),
            progress,
        }
    }

    pub fn is_solved(&self) -> bool {
        self.status == SOLVED
    }

    /// Whether there was anything to search for.
    pub fn was_needed(&self) -> bool {
        ![KEPT, SKIPPED].contains(&self.status)
    }

    /// Returns the last moment at or before a time or a number of iterations.
    pub fn by(&self, against: Against, limit: f64) -> Moment {
        let known = self.progress.partition_point(|moment| against.of(moment) <= limit);
        self.progress[..known].last().copied().unwrap_or_default()
    }
}

/// Joins the searches of a stage into one. Their counts add up, and only the last one's path was used.
fn moments(result: &PlanResult, searches: &[Vec<Milestone>], stage: usize) -> Vec<Moment> {
    let Some(&began) = result.began.get(stage) else { return Vec::new() };
    let is_own = |end: &Milestone| end.at > began && result.began.get(stage + 1).is_none_or(|&next| end.at <= next);
    let searches: Vec<_> = searches.iter().filter(|search| search.last().is_some_and(is_own)).collect();
    let mut moments: Vec<Moment> = Vec::new();
    for (index, search) in searches.iter().enumerate() {
        let before = moments.last().copied().unwrap_or_default();
        moments.extend(search.iter().map(|milestone| Moment {
            seconds: (milestone.at - began).as_secs_f64(),
            iterations: before.iterations + milestone.iterations,
            cost: Some(milestone.cost).filter(|cost| cost.is_finite() && index + 1 == searches.len()),
            vertices: milestone.vertices,
            state_checks: before.state_checks + milestone.checks.states,
            edge_checks: before.edge_checks + milestone.checks.edges,
        }));
    }
    moments
}

/// The runs of one planner at one stage that had something to search for.
pub struct Series<'a> {
    pub planner: &'a str,
    pub stage: usize,
    pub runs: Vec<&'a Run>,
}

impl<'a> Series<'a> {
    /// Groups runs by stage. Within a stage, the planners are in the order of their first runs.
    pub fn by_stage(runs: &'a [Run]) -> Vec<Vec<Self>> {
        let mut stages: Vec<Vec<Self>> = Vec::new();
        for run in runs {
            stages.resize_with(stages.len().max(run.stage + 1), Vec::new);
            let stage = &mut stages[run.stage];
            if stage.iter().all(|series| series.planner != run.planner) {
                let is_own = |it: &&Run| it.stage == run.stage && it.planner == run.planner && it.was_needed();
                stage.push(Self {
                    planner: &run.planner,
                    stage: run.stage,
                    runs: runs.iter().filter(is_own).collect(),
                });
            }
        }
        stages
    }

    /// Returns a quantile of the best costs at a limit. A run with no path yet counts as the most expensive, so that a
    /// planner does not gain by failing on the hard seeds.
    pub fn cost_by(&self, against: Against, limit: f64, fraction: f64) -> Option<f64> {
        let costs = self.runs.iter().map(|run| run.by(against, limit).cost.unwrap_or(f64::INFINITY));
        quantile(costs, fraction).filter(|cost| cost.is_finite())
    }

    /// Returns the time or the iterations of the longest run in any series.
    pub fn longest(all: &[Self], against: Against) -> f64 {
        all.iter().flat_map(|series| &series.runs).map(|run| against.of(&run.end)).fold(0.0, f64::max)
    }
}

/// Returns the name under which users see a stage.
pub fn stage_name(stage: usize) -> String {
    if stage == 0 { "First plan".into() } else { format!("Replan after addition {stage}") }
}

/// Computes a quantile. It interpolates between the two nearest ranks, as NumPy does.
pub fn quantile(values: impl Iterator<Item = f64>, fraction: f64) -> Option<f64> {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let rank = fraction * sorted.len().checked_sub(1)? as f64;
    let below = sorted[rank.floor() as usize];
    let above = sorted[rank.ceil() as usize];
    Some(if below == above { below } else { below + rank.fract() * (above - below) })
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn quantiles_interpolate_between_ranks() {
        assert_eq!(quantile([4.0, 1.0, 3.0, 2.0].into_iter(), 0.5), Some(2.5));
        assert_eq!(quantile((0..=100).map(f64::from), 0.95), Some(95.0));
        assert_eq!(quantile([1.0, f64::INFINITY, f64::INFINITY].into_iter(), 0.5), Some(f64::INFINITY));
        assert_eq!(quantile([].into_iter(), 0.5), None);
    }
}
