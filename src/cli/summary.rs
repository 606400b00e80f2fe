//! A result in a few lines, for a person.

use crate::formats::{PlanResult, ReplanEntry, printable};

pub fn summary(result: &PlanResult) -> String {
    let mut lines = vec![result.headline()];
    if let (Some(planner), Some(cost)) = (result.planner, result.cost) {
        lines.push(format!("  path        {cost:.3} {}, {} points, by {planner}", result.unit, result.path.len()));
    }
    if let Some(points) = &result.trajectory {
        let duration = points.times.last().unwrap_or(&0.0);
        lines.push(format!("  trajectory  {duration:.3} s, {} points", points.times.len()));
    }
    if let (Some(plan), Some(total)) = (result.plan_us.map(time), result.total_us.map(time)) {
        lines.push(match result.trajectory {
            Some(_) => format!("  planning    {plan} to the path, {total} to the trajectory"),
            None => format!("  planning    {total}"),
        });
    }
    lines.extend(result.replans.iter().map(replan));
    lines.join("\n")
}

fn replan(ReplanEntry { at, outcome, message, replan_us, vertices_before, vertices_kept }: &ReplanEntry) -> String {
    let at = format!("{at} s");
    let took = time(*replan_us);
    let message = printable(message);
    format!("  at {at:<8} {outcome} in {took}, keeping {vertices_kept} of {vertices_before} vertices: {message}")
}

fn time(microseconds: f64) -> String {
    match microseconds {
        ..1e3 => format!("{microseconds:.0} µs"),
        ..1e6 => format!("{:.1} ms", microseconds / 1e3),
        _ => format!("{:.2} s", microseconds / 1e6),
    }
}
