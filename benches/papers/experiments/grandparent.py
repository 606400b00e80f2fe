"""GP, FR and FR-GP against RRT*, RRT*-Smart and smoothing: tables 1 and 3 of the Goal Tree paper."""

from functools import partial

from ..runner import Bench, Run
from ..statistics import Ratio, Spread
from ..tables import section, table
from ..worlds import DUBINS, PLANE, Field

ITERATIONS = 3000

# The paper's runs last 3 to 7 times as long as its first paths take, and its later iterations are the slower ones.
RUN_LENGTH_FACTOR = 3

FIGURES = [
    "RRT*, first cost",
    "GP, first cost",
    "RRT with smoothing",
    "GP, time to the first path",
    "RRT*, final cost",
    "GP, final cost",
    "FR, final cost",
    "FR-GP, final cost",
    "RRT*-Smart, final cost",
]

# The paper's figures for each number of obstacles. Table 1 has five columns under six headings, and by its text the
# one that is missing is RRT*-Smart's.
PAPER = {
    PLANE: {
        25: ["17.65 (0.83)", "-16.3%", "-14.3%", "0.94", "15.33 (0.32)", "-4.8%", "-4.9%", "-5.2%", "-"],
        50: ["18.08 (1.01)", "-11.5%", "-9.3%", "0.87", "15.93 (0.50)", "-3.0%", "-4.9%", "-6.0%", "-"],
        75: ["18.84 (1.23)", "-5.0%", "-0.5%", "0.83", "16.85 (0.90)", "-1.5%", "-1.1%", "-2.3%", "-"],
    },
    DUBINS: {
        25: ["342.1 (39.1)", "-61.2%", "-62.9%", "5.0", "300.1 (61.1)", "-56.3%", "-13.4%", "-57.1%", "-55.7%"],
        50: ["365.6 (45.4)", "-61.5%", "-64.0%", "3.8", "349.4 (32.2)", "-56.4%", "-19.6%", "-57.1%", "-56.5%"],
    },
}


def final_costs(runs: list[Run]) -> list[float | None]:
    """All these planners have the same vertices until their first path, and so find it at the same iteration."""
    return [run.cost_at(iterations=RUN_LENGTH_FACTOR * (run.first_iterations or 0)) for run in runs]


def measure(bench: Bench, field: Field, obstacles: int) -> list[object]:
    # In the paper one ε is both the step and the width of FR's samples.
    focused = [field.planner(name, width=field.step) for name in ["fr", "fr-gp"]]
    # The first planner of a process runs cold, so that is one whose time is not wanted.
    planners = [f"rrt-smooth:range={field.step},zoom_after=0", field.planner("rrt-star"), field.planner("gp")]
    planners += [*focused, field.planner("rrt-star-smart")]
    smooth, star, *others = bench.compare(partial(field.clutter, obstacles), planners, iterations=ITERATIONS).values()
    gp = others[0]
    first = [run.first_cost for run in star]
    final = final_costs(star)
    return [
        Spread.of(first),
        Ratio.of((run.first_cost for run in gp), first).change(),
        Ratio.of((run.cost for run in smooth), first).change(),
        Ratio.of((run.first_seconds for run in gp), (run.first_seconds for run in star)),
        Spread.of(final),
        *(Ratio.of(final_costs(runs), final).change() for runs in others),
    ]


def run(bench: Bench) -> str:
    tables = []
    for field, cases in PAPER.items():
        headings = [field.name]
        columns = []
        for obstacles, theirs in cases.items():
            headings += [f"Paper, {obstacles} obstacles", "Umbra"]
            columns += [list[object](theirs), measure(bench, field, obstacles)]
        tables.append(table(headings, zip(FIGURES, *columns, strict=True)))
    note = "Differences and times are relative to RRT*'s. "
    note += f"Runs last {RUN_LENGTH_FACTOR} times the first path's iterations."
    return section("Grandparent Connection and Focused Refinement", note, *tables)
