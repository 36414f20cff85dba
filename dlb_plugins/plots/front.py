"""The picture of a front, or of several."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from dlb_plugins._util.arrays import Floats
from dlb_plugins._util.wording import number, objective_label
from dlb_plugins.errors import InputError, listed, suggest
from dlb_plugins.ledger.archive import normalise
from dlb_plugins.plots.canvas import ACCENT, INK, MUTED, axis_or_new, literal
from dlb_plugins.plots.fonts import with_fonts
from dlb_plugins.plots.series import series_legend, series_style
from dlb_plugins.search.result import Result

SIZE, SIZE_FOR_PAIRS = (7.0, 4.4), (7.0, 6.5)
GAP_BETWEEN_PANELS = 0.03  # as a share of the whole axis


def plot_front(
    result: Result | Sequence[Result] | Mapping[str, Result],
    ax: Axes | None = None,
    *,
    objectives: str | Sequence[str] | None = None,
) -> Axes:
    """Draw the objective values of a result's plans, or compare those of several results.

    One result is drawn as points for up to three objectives, and as parallel coordinates for more.
    Each plan's artist then has the id `plan-N`, by which a page can pick it.

    Several results get a panel for each pair of objectives. In it, steps join each result's plans
    that are non-dominated in those two objectives, and its other plans are faint dots.

    Parameters
    ----------
    result : Result, or a sequence of them, or a mapping of str to Result
        At least one must have a plan. The legend has a mapping's keys, or else the algorithms.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.
    objectives : str or sequence of str, optional
        The names of the objectives to draw, in order. By default, all that the results share.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on. Several panels are its `child_axes`.
    """
    results = _labelled(result)
    names = _chosen_names(list(results.values()), objectives)
    fronts = {
        label: np.reshape([[p.objectives[n] for n in names] for p in each.plans], (-1, len(names)))
        for label, each in results.items()
    }
    maximised = [any(name in each.maximised for each in results.values()) for name in names]
    labels = [literal(objective_label(*each)) for each in zip(names, maximised, strict=True)]
    is_one = isinstance(result, Result)
    ax = axis_or_new(ax, SIZE if is_one or len(names) <= 2 else SIZE_FOR_PAIRS)
    if isinstance(result, Result):
        (values,) = fronts.values()
        if len(names) == 1:
            _one_objective(ax, values[:, 0], labels[0], _bound(result, names[0]))
        elif len(names) <= 3:
            _points(ax, values, labels)
        else:
            alpha = max(0.3, len(values) ** -0.25)
            for k, row in enumerate(parallel_axes(ax, values, labels, maximised), start=1):
                ax.plot(row, color=ACCENT, lw=1.3, alpha=alpha, marker="o", ms=3, gid=f"plan-{k}")
    elif len(names) == 1:
        for k, (label, values) in enumerate(fronts.items()):
            (line,) = ax.plot(values[:, 0], [literal(label)] * len(values), **series_style(k))
            line.set_linestyle("")
        ax.set_xlabel(labels[0])
        ax.invert_yaxis()
    else:
        _pairs(ax, list(fronts.values()), labels, maximised)
        series_legend(ax, list(fronts))
    return with_fonts(ax)


def _labelled(given: Result | Sequence[Result] | Mapping[str, Result]) -> Mapping[str, Result]:
    if isinstance(given, Mapping):
        return given
    results = [given] if isinstance(given, Result) else list(given)
    for labels in (
        [each.algorithm for each in results],
        [f"{each.algorithm}, seed {each.seed}" for each in results],
        [f"{k}: {each.algorithm}" for k, each in enumerate(results, start=1)],
    ):
        if len(set(labels)) == len(results):
            break
    return dict(zip(labels, results, strict=True))


def _chosen_names(results: Sequence[Result], wanted: str | Sequence[str] | None) -> list[str]:
    scored = [each.plans[0].objectives for each in results if each.plans]
    if not scored:
        raise InputError("the result has no plan to draw")
    shared = [name for name in scored[0] if all(name in each for each in scored)]
    if not shared:
        raise InputError(f"the results share no objective. The first has: {listed(scored[0])}")
    names = [each.strip() for each in wanted.split(",")] if isinstance(wanted, str) else wanted
    for name in names or ():
        if name not in shared:
            raise InputError(f"there is no objective {name!r} to draw. {suggest(name, shared)}")
    return list(names or shared)


def _bound(result: Result, name: str) -> float | None:
    if result.bound is not None and name == next(iter(result.plans[0].objectives)):
        return result.bound
    return result.stations_bound if name == "stations" else None


def _pairs(ax: Axes, fronts: Sequence[Floats], labels: list[str], maximised: list[bool]) -> None:
    """A triangle of panels. Those of one column or one row have the same scale."""
    n_across, every = len(labels) - 1, np.vstack(fronts)
    step = (1 + GAP_BETWEEN_PANELS) / n_across
    side = step - GAP_BETWEEN_PANELS
    if n_across > 1:
        ax.axis("off")
        labels = [label.replace(" (", "\n(") for label in labels]
    for x, y in itertools.combinations(range(len(labels)), 2):
        box = x * step, (n_across - y) * step, side, side
        panel = ax.inset_axes(box) if n_across > 1 else ax
        for k, front in enumerate(fronts):
            _trade_off(panel, front[:, [x, y]], [maximised[x], maximised[y]], k)
        _few_ticks(panel.xaxis, every[:, x], 3 if n_across > 1 else 5)
        _few_ticks(panel.yaxis, every[:, y], 4 if n_across > 1 else 6)
        panel.set(xlabel=labels[x] * (y == n_across), ylabel=labels[y] * (x == 0))
        panel.tick_params(labelbottom=y == n_across, labelleft=x == 0)
        panel.spines[["top", "right"]].set_visible(False)


def _trade_off(ax: Axes, points: Floats, maximised: list[bool], series: int) -> None:
    if not len(points):
        return
    style, is_best = series_style(series), moocore.is_nondominated(points, maximise=maximised)
    ax.plot(*points[~is_best].T, ".", color=style["color"], ms=3, mew=0, alpha=0.3, zorder=1)
    best = points[is_best][points[is_best, 0].argsort()]
    ax.step(*best.T, where="pre" if maximised[0] else "post", **style)


def _few_ticks(axis: Axis, values: Floats, most: int) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=bool(np.all(values % 1 == 0)), min_n_ticks=1))
    axis.set_major_formatter("{x:,.10g}")


def _one_objective(ax: Axes, values: Floats, label: str, bound: float | None) -> None:
    for k, value in enumerate(values):
        ax.barh(f"plan {k + 1}", value, color=ACCENT, height=0.6, gid=f"plan-{k + 1}")
    if bound is not None:
        ax.barh("bound", bound, color="white", edgecolor=INK, hatch="///", height=0.6)
    for row, value in enumerate([*values, *([] if bound is None else [bound])]):
        end = max(value, 0), row
        ax.annotate(number(value), end, xytext=(4, 0), textcoords="offset points", va="center")
    ax.margins(x=0.12, y=0.5)
    ax.invert_yaxis()
    ax.set_xlabel(label)
    ax.spines[["top", "right"]].set_visible(False)


def _points(ax: Axes, values: Floats, labels: list[str]) -> None:
    style: dict[str, Any] = {"s": 42, "edgecolors": INK, "linewidths": 0.5}
    if len(labels) == 3:
        style |= {"vmin": values[:, 2].min(), "vmax": values[:, 2].max(), "cmap": "viridis"}
    for k, row in enumerate(values, start=1):
        colour = row[2:] if len(labels) == 3 else ACCENT
        dots = ax.scatter(row[:1], row[1:2], c=colour, gid=f"plan-{k}", **style)
    if len(labels) == 3:
        ax.figure.colorbar(dots, ax=ax, label=labels[2])
    for axis, column in zip((ax.xaxis, ax.yaxis), values.T, strict=False):
        _few_ticks(axis, column, 7)
    ax.set(xlabel=labels[0], ylabel=labels[1])
    ax.spines[["top", "right"]].set_visible(False)


def parallel_axes(ax: Axes, values: Floats, labels: list[str], maximised: list[bool]) -> Floats:
    """Draw a vertical axis for each objective, best at the top, and return the rows' heights.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    values : numpy.ndarray
        A row of objective values for each plan. Maximised ones are not negated.
    labels : list of str
        The objectives' labels.
    maximised : list of bool
        For each objective, whether higher is better.

    Returns
    -------
    numpy.ndarray
        The height of each value on its axis, from 0 for the worst to 1 for the best.
    """
    signs = np.where(maximised, -1.0, 1.0)
    heights = 1 - normalise(values * signs)
    for k, column in enumerate(values.T):
        ax.plot([k, k], [0, 1], color=MUTED, lw=1)
        best, worst = column[heights[:, k].argmax()], column[heights[:, k].argmin()]
        ax.text(k, 1.03, number(best), ha="center", va="bottom", size=9)
        bottom = number(worst) if heights[:, k].min() < 1 else "(the same in all)"
        ax.text(k, -0.03, bottom, ha="center", va="top", size=9)
    ax.set_xticks(range(len(labels)), [label.replace(" (", "\n(") for label in labels], size=9)
    ax.set_yticks([0, 1], ["worst", "best"])
    ax.set(ylim=(-0.12, 1.12), xlim=(-0.35, len(labels) - 0.65))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return heights
