"""The picture of a search's progress."""

import moocore
import numpy as np
from matplotlib.axes import Axes

from dlb_plugins._util.wording import objective_label
from dlb_plugins.errors import InputError
from dlb_plugins.ledger.archive import normalise
from dlb_plugins.plots.canvas import ACCENT, axis_or_new, literal
from dlb_plugins.plots.fonts import with_fonts
from dlb_plugins.search.indicator import REFERENCE_POINT
from dlb_plugins.search.result import Result

SIZE = (7.0, 3.2)


def plot_progress(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the best objective value, or a front's hypervolume, against the evaluations.

    If the objectives are lexicographic, the first one is drawn.

    Parameters
    ----------
    result : Result
        A result with its `history`. A result that was read from a file has none.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    moments = [each for each in result.history if each.front]
    if not moments:
        raise InputError("the result has no history to draw: it came from a file, or has no plan")
    ax = axis_or_new(ax, SIZE)
    if len(result.objectives) == 1 or result.lexicographic:
        values = [moment.front[0][0] for moment in moments]
        first = result.objectives[0]
        label = literal(objective_label(first, first in result.maximised))
    else:
        signs = [-1 if name in result.maximised else 1 for name in result.objectives]
        points = normalise(np.vstack([moment.front for moment in moments]) * signs)
        fronts = np.split(points, np.cumsum([len(moment.front) for moment in moments])[:-1])
        volumes = [moocore.hypervolume(each, ref=[REFERENCE_POINT] * len(signs)) for each in fronts]
        values = [volume / volumes[-1] for volume in volumes]
        label = "share of the final hypervolume"
    evaluations = [moment.evaluations for moment in moments]
    ax.plot(evaluations, values, color=ACCENT, marker="o", ms=4, drawstyle="steps-post")
    ax.set(xlabel="evaluations", ylabel=label)
    ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.locator_params(axis="x", nbins=6, integer=True)
    ax.spines[["top", "right"]].set_visible(False)
    return with_fonts(ax)
