"""What the report's figures have in common."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import PercentFormatter

from dlb_comparisons.analysis.findings import Findings
from dlb_plugins.plots import literal, new_axis

LINE_HEIGHT = 0.15
"""Of a line of text, in inches."""
LETTERS_AN_INCH = 15


def plain_axis(width: float, height: float) -> Axes:
    ax = new_axis((width, height))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend_height(labels: list[str], width: float) -> float:
    """About the inches that a `series_legend` takes, by which its figure is made taller."""
    return LINE_HEIGHT * len(labels) * (max(map(len, labels)) + 8) / (LETTERS_AN_INCH * width) + 0.1


def wrapped(label: str, inches: float) -> str:
    """On several lines where it is wider than that."""
    return literal(label, width=max(int(inches * LETTERS_AN_INCH), 1))


def show_indicator(findings: Findings, name: str, axis: Axis, prefix: str = "") -> None:
    """Label an axis with an indicator, and give it that indicator's unit."""
    direction = next(case.direction(name) for case in findings.solved if name in case.values)
    between = "\n" if axis is axis.axes.yaxis else " "
    better = f"({'higher' if direction > 0 else 'lower'} is better)"
    axis.set_label_text(literal(prefix + findings.title(name)) + between + better)
    if name == "gap":
        axis.set_major_formatter(PercentFormatter(xmax=1))
