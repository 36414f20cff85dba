"""The figures of one instance. Each `width` is in inches."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from dlb_comparisons.analysis.convergence import Moment, moments_of
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.report.figures.axes import LINE_HEIGHT, plain_axis, show_indicator, wrapped
from dlb_plugins import LineProblem, Plan, Result
from dlb_plugins.plots import new_axis, plot_front, plot_line, series_legend, series_style
from dlb_plugins.toolkit import Floats

MOST_SEEDS_IN_A_CURVE = 30
"""More would cost time, and hardly move the quartiles."""
TALLEST_FIGURE = 7.5
"""In inches: what fits above a caption on most pages."""


def fronts(findings: Findings, case: CaseRuns, width: float) -> Axes:
    """The front of each algorithm's median run."""
    results = {}
    for heading, runs, merit in zip(findings.headings, case.runs, case.merit(), strict=True):
        front = runs[np.argsort(merit, kind="stable")[len(runs) // 2]].front if runs else ()
        plans = tuple(Plan((), dict(zip(case.names, row, strict=True))) for row in front)
        results[heading] = Result(plans, maximised=case.maximised)
    ax = new_axis((width, min(0.7 * width, TALLEST_FIGURE)))
    if any(each.plans for each in results.values()):
        return plot_front(results, ax)
    ax.text(0.5, 0.5, "No median run found a valid plan.", ha="center")
    ax.axis("off")
    return ax


def convergence(findings: Findings, case: CaseRuns, width: float) -> Axes:
    """The median and the quartiles of the indicator over time. Outside runs have no history."""
    by_seconds, labels = case.case.evaluations is None, findings.labels[: case.n_ours]
    ax = plain_axis(width, 0.6 * width)
    grid = np.linspace(0, case.case.evaluations or case.case.seconds or 1, 101)[1:]
    for k, runs in enumerate(case.runs[: case.n_ours]):
        histories = (moments_of(findings, case, run) for run in runs[:MOST_SEEDS_IN_A_CURVE])
        curves = np.array([_curve(case, each, grid, by_seconds) for each in histories])
        known = np.flatnonzero((~np.isnan(curves)).mean(axis=0) > 0.5)
        if len(known):
            style = series_style(k)
            low, median, high = np.nanpercentile(curves[:, known], [25, 50, 75], axis=0)
            ax.fill_between(grid[known], low, high, color=style["color"], alpha=0.12, lw=0)
            ax.plot(grid[known], median, **style, markevery=(3 * k % len(known), 20))
    ax.set_xlabel("seconds" if by_seconds else "evaluations")
    ax.set_xlim(left=0)
    ax.locator_params(nbins=5)
    ax.xaxis.set_major_formatter("{x:,.10g}")
    show_indicator(findings, case.progress_indicator, ax.yaxis)
    series_legend(ax, labels)
    return ax


def _curve(case: CaseRuns, moments: Sequence[Moment], grid: Floats, by_seconds: bool) -> Floats:
    if not moments:
        return np.full(len(grid), np.nan)
    times = [each.seconds if by_seconds else each.evaluations for each in moments]
    values = [each.value for each in moments]
    if case.seeks_one_plan:  # a step function: the best plan stays until a better one is found
        return np.asarray(np.append(np.nan, values)[np.searchsorted(times, grid, side="right")])
    return np.asarray(np.interp(grid, times, values, left=np.nan))


def box_plot(findings: Findings, case: CaseRuns, width: float) -> Axes:
    labels = [wrapped(label, 0.4 * width) for label in findings.headings]
    n_lines = max(label.count("\n") + 1 for label in labels)
    ax = plain_axis(width, 0.6 + (n_lines + 1) * LINE_HEIGHT * len(labels))
    drawn = ax.boxplot(
        case.values[case.main_indicator],
        orientation="horizontal",
        patch_artist=True,
        widths=0.6,
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
    )
    for k, box in enumerate(drawn["boxes"]):
        box.set(facecolor=series_style(k)["color"] + "55")
    ax.set_yticks(range(1, len(labels) + 1), labels)
    ax.invert_yaxis()
    ax.locator_params(axis="x", nbins=4)
    show_indicator(findings, case.main_indicator, ax.xaxis)
    ax.xaxis.label.set(x=1, ha="right")  # long names of algorithms leave no room to centre it
    return ax


def best_plan(findings: Findings, case: CaseRuns) -> tuple[str, Plan] | None:
    """The algorithm that made the best run, and the plan of it that `Result.pick` chooses."""
    runs = [
        (merit, label, run)
        for label, own, merits in zip(findings.study.labels, case.runs, case.merit(), strict=False)
        for run, merit in zip(own, merits, strict=True)
        if len(run.front)
    ]
    if not runs:
        return None
    _, label, run = max(runs, key=lambda each: each[0])
    plans = tuple(map(Plan.from_dict, findings.plans(run)))
    return label, Result(plans, maximised=case.maximised).pick()


def line(problem: LineProblem, plan: Plan, width: float) -> Axes:
    n_lanes = len({(s.index, *t.choices.values()) for s in plan.stations for t in s.tasks})
    rows = min(n_lanes, 2 * len(plan.stations))
    return plot_line(problem, plan, new_axis((width, min(0.9 + 0.3 * rows, TALLEST_FIGURE))))
