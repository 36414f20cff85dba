"""For two objectives: which points the runs attain, that is, reach or beat with some plan.

See López-Ibáñez, Paquete and Stützle (2010), "Exploratory analysis of stochastic local search
algorithms in biobjective optimization". The empirical attainment functions are moocore's.
"""

from collections.abc import Sequence

import matplotlib as mpl
import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.report.figures.axes import plain_axis, wrapped
from dlb_comparisons.running.store import Run
from dlb_plugins.plots import literal, series_legend, series_style
from dlb_plugins.toolkit import Floats, objective_label

MOST_RIVALS, PANELS_IN_A_ROW = 6, 3
"""Differences are drawn against this many of the best-ranked rivals."""
MARGIN = 0.05
"""Around the runs' plans, as a share of their range."""


def surfaces(findings: Findings, case: CaseRuns, width: float) -> Axes:
    """Each algorithm's median attainment surface, in a band from its best to its worst one."""
    ax = plain_axis(width, 0.7 * width)
    low, high = _corners(case)
    for k, runs in enumerate(case.runs):
        if not runs:
            continue
        points, style = _numbered(case, runs, high), series_style(k)
        found = moocore.eaf(points[:, :2], points[:, 2], percentiles=[0, 50, 100])
        best, median, worst = (
            _staircase(found[found[:, 2] == level, :2], high) * case.signs for level in (0, 50, 100)
        )
        ax.fill(*np.vstack([best, worst[::-1]]).T, color=style["color"], alpha=0.12, lw=0)
        ax.plot(*median.T, **style, markevery=slice(1, -1, 2 * (len(median) // 16 + 1)))
    _frame(ax, case, low, high)
    series_legend(ax, findings.headings)
    return ax


def differences(findings: Findings, case: CaseRuns, width: float) -> Axes:
    """A panel for each rival: where the first algorithm's runs attain a point more often."""
    rivals = [k for k in findings.mean_ranks if k][:MOST_RIVALS]
    across = max(min(len(rivals), PANELS_IN_A_ROW), 2)
    down, (low, high) = -(-len(rivals) // across), _corners(case)
    figure = Figure(figsize=(width, down * (0.6 * width / across + 0.6)), layout="constrained")
    panels = [figure.add_subplot(down, across, k + 1) for k in range(len(rivals))]
    for ax, rival in zip(panels, rivals, strict=True):
        boxes = attainment_differences(case, case.runs[0], case.runs[rival])
        corners = np.minimum(boxes[:, [[0, 1], [2, 1], [2, 3], [0, 3]]], high) * case.signs
        shading = PolyCollection(
            list(corners), array=boxes[:, 4], cmap=mpl.colormaps["RdBu"], lw=0.2
        )
        shading.set(clim=(-1, 1), edgecolor="face")
        ax.add_collection(shading)
        ax.set_title(
            wrapped(f"against {findings.headings[rival]}", 0.7 * width / across), size="medium"
        )
        _frame(ax, case, low, high)
        ax.set(xlabel=literal(case.names[0]), ylabel=literal(case.names[1]))
    scale = figure.colorbar(shading, ax=panels, format=PercentFormatter(xmax=1))
    scale.set_label("difference in runs")
    return panels[0]


def attainment_differences(case: CaseRuns, own: Sequence[Run], rival: Sequence[Run]) -> Floats:
    """A row for each rectangle: two corners, and by what share of runs `own` attains it more often.

    Only as many runs as both have are used, since moocore takes their numbers to be equal.
    """
    n_runs, (_, high) = min(len(own), len(rival)), _corners(case)
    both = (_numbered(case, runs[:n_runs], high) for runs in (own, rival))
    return np.asarray(moocore.eafdiff(*both, rectangles=True) / [1, 1, 1, 1, n_runs])


def _corners(case: CaseRuns) -> tuple[Floats, Floats]:
    """The least and the greatest scores that a figure shows."""
    assert case.yardstick is not None
    ideal, span = case.yardstick.ideal, case.yardstick.span
    return ideal - MARGIN * span, ideal + (1 + MARGIN) * span


def _numbered(case: CaseRuns, runs: Sequence[Run], high: Floats) -> Floats:
    """Each plan's scores and its run's number. Each run also gets `high`, so none is empty."""
    fronts = (np.vstack([case.scores(run.front), high]) for run in runs)
    return np.vstack([np.insert(front, 2, k, axis=1) for k, front in enumerate(fronts, start=1)])


def _staircase(points: Floats, high: Floats) -> Floats:
    """The border of what these non-dominated scores attain, from the top to the right edge."""
    x, y = points[points[:, 0].argsort()].T
    return np.column_stack([[*x.repeat(2), high[0]], [high[1], *y.repeat(2)]])


def _frame(ax: Axes, case: CaseRuns, low: Floats, high: Floats) -> None:
    limits = np.sort(np.array([low, high]) * case.signs, axis=0).T
    x, y = (literal(objective_label(each.name, each.maximise)) for each in case.objectives)
    ax.set(xlim=limits[0], ylim=limits[1], xlabel=x, ylabel=y)
    ax.locator_params(nbins=4)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.10g}")
