//! A request's `planner_id`, which may name one of OMPL's planners.

use crate::planners::Planner;

/// Returns the planner that a request's `planner_id` names. Requests written for other planners get the default.
pub fn requested_planner(id: &str, warnings: &mut Vec<String>) -> Planner {
    id.parse().ok().or_else(|| ompl_counterpart(id)).unwrap_or_else(|| {
        if !id.is_empty() {
            warnings.push(format!("planner_id {id:?} is unknown, so {} is used", Planner::default().name()));
        }
        Planner::default()
    })
}

/// OMPL's planners that Umbra also has, each with Umbra's name for it.
const OMPL_NAMESAKES: [(&str, &str); 10] = [
    ("EST", "est"),
    ("FMT", "fmt"),
    ("LBTRRT", "lbt-rrt"),
    ("LazyLBTRRT", "lazy-lbt-rrt"),
    ("PRM", "prm"),
    ("PRMstar", "prm-star"),
    ("RRT", "rrt"),
    ("RRTConnect", "rrt-connect"),
    ("RRTsharp", "rrt-sharp"),
    ("RRTstar", "rrt-star"),
];

const OTHER_OMPL_PLANNERS: &str = "AnytimePathShortening BFMT BiEST BiTRRT BITstar BKPIECE KPIECE LazyPRM \
     LazyPRMstar LBKPIECE PDST ProjEST SBL SPARS SPARStwo STRIDE TRRT";

/// MoveIt writes one of OMPL's planners as `RRT`, `RRTkConfigDefault`, `geometric::RRT` or `group[RRT]`.
fn ompl_counterpart(id: &str) -> Option<Planner> {
    let name = id.trim_end_matches(']').rsplit(['[', ':']).next()?.trim_end_matches("kConfigDefault");
    match OMPL_NAMESAKES.iter().find(|(theirs, _)| *theirs == name) {
        Some((_, ours)) => Some(ours.parse().unwrap_or_default()),
        None => OTHER_OMPL_PLANNERS.split(' ').any(|other| other == name).then(Planner::default),
    }
}
