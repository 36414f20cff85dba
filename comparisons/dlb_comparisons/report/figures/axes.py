"""What the report's figures have in common."""

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import PercentFormatter

from dlb_comparisons.analysis.findings import Findings
from dlb_plugins.plots import literal, new_axis

LINE_HEIGHT = 0.15
"""Of a line of text, in inches."""
LETTERS_PER_INCH = 15


def plain_axis(width: float, height: float) -> Axes:
    ax = new_axis((width, height))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def make_room_for_legend(ax: Axes) -> None:
    """Make the figure taller by its legend, so that long names do not squeeze the plot."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    legends = filter(None, (each.get_legend() for each in figure.axes))
    pixels = sum(legend.get_window_extent().height for legend in legends)
    figure.set_figheight(figure.get_figheight() + pixels / figure.dpi)


def wrapped(label: str, inches: float) -> str:
    """The label, broken into lines that are at most that wide."""
    return literal(label, width=max(int(inches * LETTERS_PER_INCH), 1))


def show_indicator(findings: Findings, name: str, axis: Axis, prefix: str = "") -> None:
    """Label an axis with an indicator, and give it that indicator's unit."""
    direction = next(case.direction(name) for case in findings.solved if name in case.values)
    between = "\n" if axis is axis.axes.yaxis else " "
    better = f"({'higher' if direction > 0 else 'lower'} is better)"
    axis.set_label_text(literal(prefix + findings.title(name)) + between + better)
    if name == "gap":
        axis.set_major_formatter(PercentFormatter(xmax=1))
