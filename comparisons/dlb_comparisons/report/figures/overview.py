"""The figures over all instances. Each `width` is in inches."""

import itertools
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from dlb_comparisons.analysis.effects import Effects
from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.significance import ALPHA
from dlb_comparisons.analysis.targets import Successes
from dlb_comparisons.report.figures.axes import LINE_HEIGHT, plain_axis, show_indicator, wrapped
from dlb_plugins.plots import literal, new_axis, series_legend, series_style


def targets_reached(findings: Findings, reached: Mapping[str, Successes], width: float) -> Axes:
    """The empirical distribution of the work that our runs needed to reach their targets."""
    cases, labels = [each.case for each in findings.solved], findings.study.labels
    unit = "seconds" if all(case.evaluations is None for case in cases) else "evaluations"
    needed = [
        [getattr(at, unit, None) for each in reached.values() for at in each.times[k]]
        for k in range(len(labels))
    ]
    work = [np.sort([each for each in own if each is not None]) for own in needed]
    end = max(getattr(run, unit) for c in findings.solved for r in c.runs[: c.n_ours] for run in r)
    start = min((each for own in work for each in own if each), default=end) / 2
    is_logarithmic = end > 30 * start > 0
    grid = (np.geomspace if is_logarithmic else np.linspace)(start, end, 200)
    ax = plain_axis(width, 0.6 * width)
    for k, (own, every) in enumerate(zip(work, needed, strict=True)):
        shares = np.searchsorted(own, grid, side="right") / len(every)
        ax.step(grid, shares, where="post", **series_style(k), markevery=(7 * k % 40, 40))
    if is_logarithmic:
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", nbins=5)
    ax.xaxis.set_major_formatter("{x:,.10g}")
    ax.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    ax.set(xlabel=unit, ylabel="targets reached", ylim=(-0.03, 1.03))
    series_legend(ax, labels)
    return ax


def critical_difference(findings: Findings, width: float) -> Axes:
    """Demšar's diagram: a bar joins algorithms whose mean ranks do not differ significantly."""
    ranking, n = findings.ranking, len(findings.ranked)
    order = np.argsort(ranking.mean_ranks, kind="stable")
    distance = ranking.critical_difference or 0
    ranks = ranking.mean_ranks[order]
    labels = [
        wrapped(f"{findings.headings[findings.ranked[k]]} ({rank:.2f})", 0.3 * width)
        for k, rank in zip(order, ranks, strict=True)
    ]
    reach = [int(np.searchsorted(ranks, rank + distance, side="right")) - 1 for rank in ranks]
    if ranking.p is None or ranking.p >= ALPHA:  # Nemenyi's test needs a significant Friedman test
        reach = [n - 1] * n
    cliques = [
        (k, end)
        for k, (before, end) in enumerate(itertools.pairwise([-1, *reach]))
        if end > max(before, k)
    ]
    top, half = 0.5 + 0.35 * len(cliques), (n + 1) // 2
    n_lines = max(label.count("\n") + 1 for label in labels)
    ax = new_axis((width, 0.5 + (n_lines + 0.7) * LINE_HEIGHT * (top + half)))
    for bar, (first, last) in enumerate(cliques):
        ax.plot(
            [ranks[first] - 0.02, ranks[last] + 0.02],
            [0.4 + 0.35 * bar] * 2,
            color="black",
            lw=2.5,
            clip_on=False,
        )
    for place, k in enumerate(order):
        left = place < half
        edge, level = (1, top + place + 0.3) if left else (n, top + n - 1 - place + 0.3)
        ax.plot(
            [ranks[place], ranks[place], edge],
            [0, level, level],
            color=series_style(findings.ranked[k])["color"],
            lw=1,
            clip_on=False,
        )
        ax.annotate(
            labels[place],
            (edge, level),
            (-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
        )
    ax.set(xlim=(1, n), ylim=(top + half, 0), yticks=[], xticks=range(1, n + 1, n // 20 + 1))
    ax.xaxis.tick_top()
    ax.set_title(f"mean rank (critical difference {distance:.2f})", size="medium")
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    return ax


def main_effects(findings: Findings, effects: Effects, width: float) -> Axes:
    """One section of the x axis for each setting. The dashed line is the mean of all runs."""
    ax, start = new_axis((width, 2.4)), 0
    ticks: dict[int, str] = {}
    centres = {}
    for setting, means in effects.means.items():
        places = range(start, start + len(means))
        ax.plot(places, list(means.values()), **series_style(0))
        ticks |= {at: literal(value, 16) for at, value in zip(places, means, strict=True)}
        centres[float(np.mean(places))] = literal(setting, 24)
        if start:
            ax.axvline(start - 1, color="#c5cad3", lw=0.8)
        start += len(means) + 1
    overall = np.mean(list(next(iter(effects.means.values())).values()))
    ax.axhline(float(overall), color="#8a93a0", ls="--", lw=0.8)
    ax.set_xticks(list(ticks), list(ticks.values()))
    for label in ax.get_xticklabels() if max(map(len, ticks.values())) > 6 else ():
        label.set(rotation=30, ha="right", rotation_mode="anchor")
    above = ax.secondary_xaxis("top")
    above.set_xticks(list(centres), list(centres.values()))
    above.tick_params(length=0)
    show_indicator(findings, effects.indicator, ax.yaxis, prefix="mean ")
    ax.set_xlim(-1, start - 1)
    return ax
