"""The report's figures. Algorithms differ in marker and dash as well as in colour."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from dlb_comparisons.analysis.effects import Effects
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.indicator_values import Measured
from dlb_comparisons.analysis.significance import ALPHA, Ranking
from dlb_plugins.plots import literal, new_axis, parallel_axes
from dlb_plugins.toolkit import Floats, objective_label

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9")
MARKERS = "os^Dv<P*X"
DASHES = ("-", "--", "-.", ":")
MOST_SEEDS_IN_A_CURVE = 30
WIDTH = 5.2


def _style(k: int, **changes: Any) -> dict[str, Any]:
    return {
        "color": COLOURS[k % len(COLOURS)],
        "marker": MARKERS[k % len(MARKERS)],
        "ls": DASHES[k % len(DASHES)],
        **changes,
    }


def _axis_with_legend(labels: Sequence[str], lines: bool) -> Axes:
    columns = 3 if max(map(len, labels)) <= 14 else 2 if max(map(len, labels)) <= 32 else 1
    ax = new_axis((WIDTH, 3.3 + 0.19 * -(-len(labels) // columns)))
    handles = [
        Line2D([], [], **(_style(k) if lines else _style(k, ls="")), ms=5, mfc="none")
        for k in range(len(labels))
    ]
    ax.figure.legend(
        handles,
        [literal(f" {label}", 70) for label in labels],
        loc="outside lower center",
        ncols=columns,
        fontsize=8,
        frameon=False,
    )
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _in_units_of(indicator: str, axis: Axis) -> None:
    if indicator == "gap":
        axis.set_major_formatter(PercentFormatter(xmax=1))


def fronts(findings: Findings, case: Measured) -> Axes:
    """Each algorithm's median run."""
    shown = [
        np.reshape(
            runs[np.argsort(merit, kind="stable")[len(runs) // 2]].front if runs else [],
            (-1, len(case.objectives)),
        )
        for runs, merit in zip(case.runs, case.merit(), strict=True)
    ]
    names = [literal(objective_label(each.name, each.maximise)) for each in case.objectives]
    ax = _axis_with_legend(findings.headings, lines=len(names) > 3)
    if len(names) > 3 and any(len(each) for each in shown):
        heights = parallel_axes(
            ax, np.vstack(shown), names, [each.maximise for each in case.objectives]
        )
        for k, rows in enumerate(np.split(heights, np.cumsum([len(each) for each in shown])[:-1])):
            broken = np.column_stack([rows, np.full(len(rows), np.nan)])  # one line, with gaps
            ax.plot(
                np.tile(np.arange(len(names) + 1), len(rows)),
                broken.ravel(),
                **_style(k, marker=""),
                lw=0.6,
                alpha=0.5,
            )
        return ax
    for k, front in enumerate(shown):
        style = _style(k)
        size = (
            22 if len(names) != 3 else 5 + 45 * (1 - case.normalised(front)[:, 2].clip(0, 1)) ** 2
        )
        ax.scatter(
            front[:, 0],
            front[:, 1],
            s=size,
            marker=style["marker"],
            facecolors="none",
            edgecolors=style["color"],
            linewidths=0.7,
        )
    ax.set(xlabel=names[0], ylabel=names[1])
    if len(names) == 3:
        ax.set_title(f"larger marks are better in {names[2]}", size=9)
    return ax


def convergence(findings: Findings, case: Measured) -> Axes:
    """The median run at each moment, within the quartiles. Outside runs have no history."""
    by_seconds, name = case.case.evaluations is None, case.progress_indicator
    ax = _axis_with_legend(findings.labels[: case.n_ours], lines=True)
    grid = np.linspace(0, case.case.evaluations or case.case.seconds or 1, 101)[1:]
    for k, runs in enumerate(case.runs[: case.n_ours]):
        histories = map(findings.history, runs[:MOST_SEEDS_IN_A_CURVE])
        curves = np.array([_curve(case, each, grid, by_seconds) for each in histories])
        known = np.flatnonzero((~np.isnan(curves)).mean(axis=0) > 0.5)
        if len(known):
            low, median, high = np.nanpercentile(curves[:, known], [25, 50, 75], axis=0)
            ax.fill_between(grid[known], low, high, color=_style(k)["color"], alpha=0.12, lw=0)
            ax.plot(
                grid[known],
                median,
                **_style(k),
                markevery=(3 * k % len(known), 20),
                ms=5,
                mfc="none",
                lw=1.2,
            )
    ax.set(xlabel="seconds" if by_seconds else "evaluations", ylabel=literal(name))
    ax.set_xlim(left=0)
    _in_units_of(name, ax.yaxis)
    return ax


def _curve(case: Measured, moments: Sequence[Any], grid: Floats, by_seconds: bool) -> Floats:
    found = [(moment[int(by_seconds)], moment[2]) for moment in moments if moment[2]]
    if not found:
        return np.full(len(grid), np.nan)
    times = [at for at, _ in found]
    values = np.array([case.value_of(case.progress_indicator, front) for _, front in found])
    if case.seeks_one_plan:  # a best plan stands until the next
        return np.asarray(np.append(np.nan, values)[np.searchsorted(times, grid, side="right")])
    return np.asarray(np.interp(grid, times, values, left=np.nan))


def box_plot(findings: Findings, case: Measured) -> Axes:
    labels, name = findings.headings, case.headline
    ax = new_axis((WIDTH, 0.9 + 0.36 * len(labels)))
    drawn = ax.boxplot(
        case.values[name],
        orientation="horizontal",
        patch_artist=True,
        widths=0.6,
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
    )
    for k, box in enumerate(drawn["boxes"]):
        box.set(facecolor=_style(k)["color"] + "55")
    ax.set_yticks(range(1, len(labels) + 1), [_two_lines(label) for label in labels], size=8)
    ax.invert_yaxis()
    ax.locator_params(axis="x", nbins=5)
    _in_units_of(name, ax.xaxis)
    ax.set_xlabel(literal(f"{name} ({'more' if case.direction(name) > 0 else 'less'} is better)"))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _two_lines(label: str) -> str:
    name, colon, settings = label.partition(":")
    return (
        f"{literal(name, 34)}:\n{literal(settings, 34)}"
        if colon and len(label) > 22
        else literal(label, 34)
    )


def critical_difference(labels: Sequence[str], ranking: Ranking) -> Axes:
    """Demšar's diagram: a bar joins algorithms whose mean ranks do not differ significantly."""
    order, n, distance = (
        np.argsort(ranking.mean_ranks, kind="stable"),
        len(labels),
        ranking.critical_difference or 0,
    )
    ranks = ranking.mean_ranks[order]
    reach = [int(np.searchsorted(ranks, rank + distance, side="right")) - 1 for rank in ranks]
    if ranking.p is None or ranking.p >= ALPHA:  # Nemenyi's test only follows Friedman's
        reach = [n - 1] * n
    cliques = [
        (k, end)
        for k, (before, end) in enumerate(itertools.pairwise([-1, *reach]))
        if end > max(before, k)
    ]
    top, half = 0.5 + 0.35 * len(cliques), (n + 1) // 2
    ax = new_axis((9, 1.3 + 0.38 * (top + half)))
    for bar, (first, last) in enumerate(cliques):
        ax.plot(
            [ranks[first] - 0.02, ranks[last] + 0.02],
            [0.4 + 0.35 * bar] * 2,
            color="black",
            lw=3.5,
            clip_on=False,
        )
    for place, k in enumerate(order):
        left = place < half
        edge, level = (1, top + place + 0.3) if left else (n, top + n - 1 - place + 0.3)
        ax.plot(
            [ranks[place], ranks[place], edge],
            [0, level, level],
            color=_style(k)["color"],
            lw=1,
            clip_on=False,
        )
        ax.annotate(
            f"{_two_lines(labels[k])} ({ranks[place]:.2f})",
            (edge, level),
            (-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            size=9,
        )
    ax.set(xlim=(1, n), ylim=(top + half, 0), yticks=[], xticks=range(1, n + 1, n // 20 + 1))
    ax.xaxis.tick_top()
    ax.set_title(f"mean rank (critical difference {distance:.2f})", size=10)
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    return ax


def main_effects(effects: Effects) -> Axes:
    """A stretch of one axis for each setting. The dashed line is the mean of all runs."""
    n_values = sum(len(means) + 1 for means in effects.means.values())
    ax, start = new_axis((min(max(WIDTH, 0.62 * n_values), 11), 3.2)), 0
    ticks: dict[int, str] = {}
    centres = {}
    for setting, means in effects.means.items():
        places = range(start, start + len(means))
        ax.plot(places, list(means.values()), **_style(0), ms=5)
        ticks |= {at: literal(value, 16) for at, value in zip(places, means, strict=True)}
        centres[float(np.mean(places))] = literal(setting, 24)
        if start:
            ax.axvline(start - 1, color="#c5cad3", lw=0.8)
        start += len(means) + 1
    overall = np.mean(list(next(iter(effects.means.values())).values()))
    ax.axhline(float(overall), color="#8a93a0", ls="--", lw=0.8)
    ax.set_xticks(list(ticks), list(ticks.values()), size=9)
    for label in ax.get_xticklabels() if max(map(len, ticks.values())) > 6 else ():
        label.set(rotation=30, ha="right", rotation_mode="anchor")
    above = ax.secondary_xaxis("top")
    above.set_xticks(list(centres), list(centres.values()))
    above.tick_params(length=0)
    _in_units_of(effects.indicator, ax.yaxis)
    better = "more" if effects.direction > 0 else "less"
    ax.set(xlim=(-1, start - 1), ylabel=literal(f"mean {effects.indicator} ({better} is better)"))
    return ax
