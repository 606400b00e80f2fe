//! A comparison as text.

use crate::cli::table::aligned;
use crate::formats::{Against, Run, Series, printable, quantile, stage_name};

/// Costs are listed at these shares of the longest run.
const CHECKPOINTS: [f64; 6] = [0.01, 0.03, 0.1, 0.3, 0.6, 1.0];

struct TableColumn {
    heading: &'static str,
    figure: fn(&Run) -> Option<f64>,
    write: fn(f64) -> String,
}

const fn column(heading: &'static str, figure: fn(&Run) -> Option<f64>, write: fn(f64) -> String) -> TableColumn {
    TableColumn { heading, figure, write }
}

const COST: TableColumn = column("cost", |run| run.end.cost, significant);

const COLUMNS: [TableColumn; 9] = [
    column("first ms", |run| run.first_seconds, milliseconds),
    column("first iterations", |run| run.first_iterations.map(|count| count as f64), whole),
    column("first cost", |run| run.first_cost, significant),
    column("ms", |run| Some(run.end.seconds), milliseconds),
    column("iterations", |run| Some(run.end.iterations as f64), whole),
    column("vertices", |run| Some(run.end.vertices as f64), whole),
    column("kept", |run| run.vertices_kept.map(|count| count as f64), whole),
    column("checks", |run| Some((run.end.state_checks + run.end.edge_checks) as f64), whole),
    COST,
];

/// Returns a table of the planners' figures for each stage. If they improved their paths, tables of costs follow.
pub fn tables(runs: &[Run], improved: bool) -> String {
    let mut parts = Vec::new();
    for (stage, all) in Series::by_stage(runs).iter().enumerate() {
        let unneeded = runs.iter().filter(|run| run.stage == stage && !run.was_needed()).count();
        let note = if unneeded > 0 {
            format!(" (without {unneeded} runs whose path was still free, or that had none)")
        } else {
            String::new()
        };
        parts.push(format!("{}{note}\n{}", stage_name(stage), figures(all, stage > 0)));
        if improved && all.iter().any(|series| !series.runs.is_empty()) {
            parts.extend([Against::Time, Against::Iterations].map(|against| costs(all, against)));
        }
    }
    let mut note = "Figures are medians over the solved runs.".to_owned();
    if improved {
        note += " Costs by a time or iteration are medians over all runs, and \"-\" until half have a path.";
    }
    parts.push(note);
    parts.join("\n\n")
}

fn figures(all: &[Series], is_replan: bool) -> String {
    let columns = || COLUMNS.iter().filter(|column| is_replan || column.heading != "kept");
    let headings = ["planner", "solved"].into_iter().chain(columns().map(|column| column.heading)).chain(["quartiles"]);
    let row = |series: &Series| {
        let solved = || series.runs.iter().filter(|run| run.is_solved());
        let cell = |column: &TableColumn, fraction| {
            quantile(solved().filter_map(|run| (column.figure)(run)), fraction).map_or("-".into(), column.write)
        };
        let mut cells = vec![printable(series.planner), format!("{}/{}", solved().count(), series.runs.len())];
        cells.extend(columns().map(|column| cell(column, 0.5)));
        cells.push([0.25, 0.75].map(|fraction| cell(&COST, fraction)).join(" "));
        cells
    };
    aligned(1, headings, all.iter().map(row))
}

fn costs(all: &[Series], against: Against) -> String {
    let limits = CHECKPOINTS.map(|share| share * Series::longest(all, against));
    let (title, limits, write): (_, _, fn(f64) -> String) = match against {
        Against::Time => ("cost by ms", limits, milliseconds),
        Against::Iterations => ("cost by iteration", limits.map(f64::round), whole),
    };
    let row = |series: &Series| {
        let costs = limits.map(|limit| series.cost_by(against, limit, 0.5).map_or("-".into(), significant));
        [printable(series.planner)].into_iter().chain(costs).collect()
    };
    aligned(1, [title.to_owned()].into_iter().chain(limits.map(write)), all.iter().map(row))
}

fn whole(count: f64) -> String {
    format!("{count:.0}")
}

fn milliseconds(seconds: f64) -> String {
    with_digits(1e3 * seconds, 3.0)
}

fn significant(cost: f64) -> String {
    with_digits(cost, 5.0)
}

/// Writes a number with so many significant digits, or more if it has more before the point.
fn with_digits(value: f64, digits: f64) -> String {
    let decimals = if value > 0.0 { (digits - 1.0 - value.log10().floor()) as usize } else { 0 };
    format!("{value:.decimals$}")
}
