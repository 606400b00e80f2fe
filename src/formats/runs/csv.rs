//! Runs as CSV (RFC 4180), with the keys of their JSON as columns.

use serde::Serialize;
use serde_json::Value;

use super::Run;
use crate::formats::printable;

const WHICH: &str = "version,problem,planner,seed,stage";
const OUTCOME: &str = "status,first_seconds,first_iterations,first_cost";
const MOMENT: &str = "seconds,iterations,cost,vertices,state_checks,edge_checks";
const TREE: &str = "vertices_before,vertices_kept";

/// Writes a row for each run.
pub fn runs_csv(runs: &[Run]) -> String {
    let header = [WHICH, OUTCOME, MOMENT, TREE].join(",");
    runs.iter().fold(format!("{header}\n"), |text, run| text + &cells(run, &header) + "\n")
}

/// Writes a row for each moment of each run.
pub fn progress_csv(runs: &[Run]) -> String {
    let mut text = format!("{WHICH},{MOMENT}\n");
    for run in runs {
        let which = cells(run, WHICH);
        text.extend(run.progress.iter().map(|moment| format!("{which},{}\n", cells(moment, MOMENT))));
    }
    text
}

fn cells(record: &impl Serialize, columns: &str) -> String {
    let record = serde_json::to_value(record).unwrap_or_default();
    let cell = |column| match &record[column] {
        Value::Null => String::new(),
        Value::String(words) => text(words),
        number => number.to_string(),
    };
    columns.split(',').map(cell).collect::<Vec<_>>().join(",")
}

/// Escapes a text cell. A spreadsheet takes a cell that begins with a sign for a formula, unless an apostrophe comes
/// first. Some spreadsheets split at semicolons and ignore the quotes, so what follows a semicolon is escaped too.
fn text(words: &str) -> String {
    let guarded = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    let words = printable(words).split(';').map(guarded).collect::<Vec<_>>().join(";");
    if words.contains([',', '"', ';']) { format!("\"{}\"", words.replace('"', "\"\"")) } else { words }
}
