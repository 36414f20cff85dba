"""What all figures share: creating an axis, escaping users' text, and saving."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dlb_plugins.io.text import printable
from dlb_plugins.plots.fonts import with_fonts

INK, ACCENT, MUTED = "#1c2430", "#1f5fa8", "#8a93a0"


def axis_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def new_axis(size: tuple[float, float]) -> Axes:
    """An axis in a new figure that pyplot does not manage, for a figure that is only saved.

    Parameters
    ----------
    size : tuple of float
        The figure's width and height, in inches.

    Returns
    -------
    matplotlib.axes.Axes
        The one axis of a new figure.
    """
    return Figure(figsize=size, layout="constrained").subplots()


def literal(text: str, most: int = 200, *, width: int | None = None) -> str:
    """Escape text so that matplotlib does not read it as mathematics, and shorten long text.

    Parameters
    ----------
    text : str
        A user's text.
    most : int
        The most characters to keep.
    width : int, optional
        The most characters in a line. Lines end after a space, or between the parts of a spec.

    Returns
    -------
    str
        The text to give to matplotlib.
    """
    if len(text) > most:
        text = text[: most // 2] + "…" + text[len(text) - (most - 1) // 2 :]
    lines = [printable(text)] if width is None else _lines(printable(text), width)
    return "\n".join(lines).replace("$", r"\$")


def _lines(text: str, width: int) -> list[str]:
    lines = [""]
    for word in re.split(r"(?<=[ :,=])", text):
        if len(lines[-1] + word.rstrip()) > width:
            lines += textwrap.wrap(word, width, drop_whitespace=False)
        else:
            lines[-1] += word
    return [line.strip() for line in lines if line.strip()]


def inches_of(ax: Axes) -> tuple[float, float]:
    box, figure = ax.get_position(), ax.figure
    return box.width * figure.bbox.width / figure.dpi, box.height * figure.bbox.height / figure.dpi


def figure_bytes(ax: Axes, kind: str) -> bytes:
    """The axis's figure as `svg` or `pdf`, the same on every run.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Any axis of the figure.
    kind : str
        `svg` or `pdf`.

    Returns
    -------
    bytes
        The file's content.
    """
    content, figure = io.BytesIO(), with_fonts(ax).get_figure(root=True)
    assert figure is not None
    varying = ["CreationDate"] if kind == "pdf" else ["Date", "Creator", "Format", "Type"]
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "dlb", "pdf.fonttype": 42}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `fonts_for` has given one notice
        figure.savefig(content, format=kind, metadata=dict.fromkeys(varying))
    return content.getvalue()


def inline_svg(ax: Axes) -> str:
    """The axis's figure as an element of a page.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Any axis of the figure.

    Returns
    -------
    str
        An `<svg>` element.
    """
    svg = figure_bytes(ax, "svg").decode()
    return svg[svg.index("<svg") :]


def legend_above(ax: Axes, handles: Iterable[Any], labels: Iterable[str], **style: Any) -> None:
    ax.legend(handles, labels, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, **style)
