"""Several series in one figure: how they are told apart, and their legend."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from dlb_plugins.plots.canvas import inches_of, legend_above, literal

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000", "#56b4e9")
"""The palette of Okabe and Ito, which readers with colour blindness can tell apart."""
MARKERS = "os^Dv<P*X"
DASHES = ("-", "--", "-.", ":")
LETTER_WIDTH = 0.58  # of the font size, on average
LETTERS_OF_A_KEY = 6  # the room that a legend's sample and its gaps take


def series_style(number: int) -> dict[str, Any]:
    """A colour, a marker and a dash, so that series also differ when printed in grey.

    Parameters
    ----------
    number : int
        Which series, counted from 0.

    Returns
    -------
    dict
        Keyword arguments for `Axes.plot`.
    """
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": MARKERS[number % len(MARKERS)],
        "ls": DASHES[number % len(DASHES)],
        "markersize": 4,
        "markerfacecolor": "none",
        "linewidth": 1.1,
    }


def series_legend(ax: Axes, labels: Sequence[str]) -> None:
    """Name the series above the axis, in as many columns as fit. A long label is wrapped.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where the series are drawn, each in its `series_style`.
    labels : sequence of str
        The name of each series.
    """
    room = int(72 * inches_of(ax)[0] / (LETTER_WIDTH * mpl.rcParams["font.size"]))
    columns = max(room // (max(map(len, labels)) + LETTERS_OF_A_KEY), 1)
    texts = (literal(label, width=max(room - LETTERS_OF_A_KEY, 20)) for label in labels)
    handles = [Line2D([], [], **series_style(k)) for k in range(len(labels))]
    # Without the space, matplotlib would hide a label that begins with an underscore.
    spaced = [" " + each.replace("\n", "\n ") for each in texts]
    legend_above(ax, handles, spaced, ncols=columns, columnspacing=1, handletextpad=0.2)
