//! Runs as the log of OMPL's Benchmark class, which `ompl_benchmark_statistics` turns into a database.

use std::time::{Duration, SystemTime};

use super::{Against, Moment, Run, Series};
use crate::failure::Reason;
use crate::formats::printable;

/// This is OMPL's own list, so that its logs and Umbra's can share a database.
const STATUSES: &str = "status|Unknown status|Invalid start|Invalid goal|Unrecognized goal type|Timeout|\
     Approximate solution|Exact solution|Crash|Unknown status";

/// OMPL's plots average the runs sample by sample, so all are sampled at the same times.
const PROGRESS_SAMPLES: u32 = 100;

/// The name and SQL type of a column, and how to fill it. An empty value is null.
type LogColumn<T> = (&'static str, fn(&T) -> String);

const OF_RUNS: [LogColumn<Run>; 11] = [
    ("problem VARCHAR(512)", |run| printable(run.problem.as_deref().unwrap_or_default()).replace(';', ",")),
    ("seed VARCHAR(24)", |run| run.seed.to_string()),
    ("solved BOOLEAN", |run| u8::from(run.is_solved()).to_string()),
    ("status ENUM", |run| status(run).to_string()),
    ("time REAL", |run| run.end.seconds.to_string()),
    ("first solution time REAL", |run| optional(run.first_seconds)),
    ("first solution iterations INTEGER", |run| optional(run.first_iterations)),
    ("first solution cost REAL", |run| optional(run.first_cost)),
    ("graph states kept INTEGER", |run| optional(run.vertices_kept)),
    ("state checks INTEGER", |run| run.end.state_checks.to_string()),
    ("edge checks INTEGER", |run| run.end.edge_checks.to_string()),
];

/// These columns are written for the end of a run, and for each sample of its progress.
const OF_MOMENTS: [LogColumn<Moment>; 4] = [
    ("best cost REAL", |moment| optional(moment.cost)),
    ("iterations INTEGER", |moment| moment.iterations.to_string()),
    ("graph states INTEGER", |moment| moment.vertices.to_string()),
    ("collision checks INTEGER", |moment| (moment.state_checks + moment.edge_checks).to_string()),
];

pub struct Experiment {
    pub name: String,
    pub command: String,
    pub host: String,
    pub began: SystemTime,
    /// The time limit of a run, if all have the same. Otherwise the log gives the time of the longest run.
    pub time_limit: Option<Duration>,
    pub took: Duration,
}

/// Writes the log. Each replan counts as a planner of its own.
pub fn ompl_log(experiment: &Experiment, runs: &[Run]) -> String {
    let all: Vec<_> = Series::by_stage(runs).into_iter().flatten().filter(|series| !series.runs.is_empty()).collect();
    let longest = Series::longest(&all, Against::Time).max(1e-6);
    let mut lines = vec![
        format!("Umbra version {}", env!("CARGO_PKG_VERSION")),
        format!("Experiment {}", one_word(&experiment.name)),
        "0 experiment properties".into(),
        format!("Running on {}", one_word(&experiment.host)),
        format!("Starting at {}", date(experiment.began)),
        format!("<<<|\nCommand: {}\n|>>>", printable(&experiment.command)),
        format!("{} is the random seed", runs.first().map_or(0, |run| run.seed)),
        format!("{} seconds per run", experiment.time_limit.map_or(longest, |limit| limit.as_secs_f64())),
        "0 MB per run".into(),
        format!("{} runs per planner", all.first().map_or(0, |series| series.runs.len())),
        format!("{} seconds spent to collect the data", experiment.took.as_secs_f64()),
        format!("1 enum type\n{STATUSES}"),
        format!("{} planners", all.len()),
    ];
    all.iter().for_each(|series| planner(series, longest, &mut lines));
    lines.join("\n") + "\n"
}

fn planner(Series { planner, stage, runs }: &Series, longest: f64, lines: &mut Vec<String>) {
    let replan = if *stage == 0 { String::new() } else { format!("_replan_{stage}") };
    let parameters: Vec<_> = planner.split([':', ',']).skip(1).map(|it| one_word(it).replace('=', " = ")).collect();
    lines.extend([one_word(planner) + &replan, format!("{} common properties", parameters.len())]);
    lines.extend(parameters);

    let moment_names = || OF_MOMENTS.iter().map(|(name, _)| name.to_string());
    let values = |moment: Moment| OF_MOMENTS.iter().map(move |(_, value)| value(&moment));
    lines.push(format!("{} properties for each run", OF_RUNS.len() + OF_MOMENTS.len()));
    lines.extend(OF_RUNS.iter().map(|(name, _)| name.to_string()).chain(moment_names()));
    lines.push(format!("{} runs", runs.len()));
    let row =
        |run: &&Run| OF_RUNS.iter().map(|(_, value)| value(run)).chain(values(run.end)).map(|it| it + "; ").collect();
    lines.extend(runs.iter().map(row));

    lines.push(format!("{} progress properties for each run\ntime REAL", 1 + OF_MOMENTS.len()));
    lines.extend(moment_names());
    lines.push(format!("{} runs", runs.len()));
    let sample = |run: &Run, step| {
        let time = longest * (f64::from(step) / f64::from(PROGRESS_SAMPLES));
        format!("{time},{};", values(run.by(Against::Time, time)).map(|value| value + ",").collect::<String>())
    };
    lines.extend(runs.iter().map(|run| (1..=PROGRESS_SAMPLES).map(|step| sample(run, step)).collect()));
    lines.push(".".into());
}

/// Returns the index of a run's status in `STATUSES`.
fn status(run: &Run) -> u8 {
    let is_any = |reasons: &[Reason]| reasons.iter().any(|reason| reason.name() == run.status);
    match () {
        () if run.is_solved() => 6,
        () if is_any(&[Reason::StartInCollision, Reason::StartOutOfBounds, Reason::StartBreaksConstraints]) => 1,
        () if is_any(&[Reason::GoalInCollision, Reason::InvalidGoal, Reason::NoIkSolution]) => 2,
        () if is_any(&[Reason::TimedOut, Reason::NoPath]) => 4,
        () => 0,
    }
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Replaces white space in a name, since OMPL's script reads a name as the last word of its line.
fn one_word(name: &str) -> String {
    if name.is_empty() { "unknown".into() } else { printable(name).replace(char::is_whitespace, "_") }
}

/// Formats a time in UTC.
fn date(time: SystemTime) -> String {
    let seconds = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
    let mut year = 1970_u64;
    let mut month = 1;
    let mut day = seconds / 86_400;
    loop {
        let is_leap = year.is_multiple_of(4) && !year.is_multiple_of(100) || year.is_multiple_of(400);
        let days = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        if day < days {
            let hour = seconds / 3600 % 24;
            let minute = seconds / 60 % 60;
            return format!("{year}-{month:02}-{:02} {hour:02}:{minute:02}:{:02}", day + 1, seconds % 60);
        }
        day -= days;
        year += u64::from(month == 12);
        month = month % 12 + 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_follow_the_calendar() {
        let at = |seconds| date(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
        assert_eq!([at(951_868_799), at(1_700_000_000)], ["2000-02-29 23:59:59", "2023-11-14 22:13:20"]);
    }
}
