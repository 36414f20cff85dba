"""The picture of a line."""

import itertools
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import Plan
from dlb_plugins.plots.canvas import INK, MUTED, axis_or_new, inches_of, legend_above, literal
from dlb_plugins.plots.fonts import with_fonts
from dlb_plugins.plots.lanes import lanes_of
from dlb_plugins.plots.line_drawing import (
    BLOCK_NAMES,
    HAZARD_FILL,
    HAZARD_MARK,
    WAIT_FILL,
    Bar,
    Block,
    LineDrawing,
    draw_line,
    product_fill,
    product_letter,
    task_labels,
)

HEIGHT = 0.8
FONT_SIZE, LEAST_FONT_SIZE = 8, 5
LETTER_WIDTH = 0.66  # in font sizes; generous, so that labels stay inside their blocks
FEWEST_LETTERS_OF_A_NAME = 7  # a name that is cut shorter says nothing
MOST_NAMED_ROWS, MOST_PRODUCTS_IN_THE_LEGEND = 150, 12
STYLES: dict[str, dict[str, Any]] = {
    "hazard": {"facecolor": HAZARD_FILL, "edgecolor": INK},
    "setup": {"facecolor": "white", "edgecolor": INK, "hatch": "//////"},
    "wait": {"facecolor": WAIT_FILL, "edgecolor": MUTED, "hatch": "xxx"},
    "extra": {"facecolor": "white", "edgecolor": MUTED, "hatch": "||||"},
    "slowest": {"facecolor": "white", "edgecolor": MUTED, "hatch": "----"},
    "margin": {"facecolor": "white", "edgecolor": MUTED, "hatch": "...."},
    "idle": {"facecolor": "white", "edgecolor": MUTED},
}


def plot_line(problem: LineProblem, plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw each station as a bar of its tasks, setups and idle time.

    A U-line runs down the left and up the right. A station with lanes has a bar for each, which
    shows where it waits. The bar of a station that is built twice spans two cycles.

    Parameters
    ----------
    problem : LineProblem
        The plan's model, such as `result.model`.
    plan : Plan
        The plan to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    drawing = draw_line(problem, lanes_of(problem, plan))
    rows = _rows(drawing)
    ax = axis_or_new(ax, (10, 1.8 + min(0.48 * len(rows), 40)))
    margin = drawing.width * (0.05 if problem.u_shaped else 0.01)
    bottom = len(rows) + 0.5 * problem.u_shaped - 0.4
    ax.set(xlim=(-margin, drawing.width + margin), ylim=(bottom, -0.9))
    across, down = inches_of(ax)
    points = 72 * across / (drawing.width + 2 * margin), 72 * down * HEIGHT / (len(rows) + 1)
    labels, too_thin = task_labels(problem), []
    for row, bar in zip(rows, drawing.bars, strict=True):
        _draw_bar(ax, problem, bar, row, drawing.width)
        unlabelled = []
        for block in (each for each in _scaled(bar) if each.task >= 0):
            name = problem.tasks[block.task][1].name
            if not _label(ax, block, labels[block.task], name, row, points):
                unlabelled.append(labels[block.task])
        too_thin.append(unlabelled)
    if problem.u_shaped:
        _draw_conveyor(ax, drawing, margin * 0.55)
    else:
        ax.axvline(drawing.width, color=INK, ls="--", lw=1)
    _frame(ax, drawing, rows, too_thin)
    _legend(ax, problem, drawing)
    return with_fonts(ax)


def _rows(drawing: LineDrawing) -> list[float]:
    """The vertical position of each bar. The lanes of one station touch."""
    rows: list[float] = []
    for _, bars in itertools.groupby(drawing.bars, lambda bar: bar.station):
        count, first = len(list(bars)), len(rows)
        rows += [first + (count - 1) * (1 - HEIGHT) / 2 + k * HEIGHT for k in range(count)]
    return rows


def _scaled(bar: Bar) -> list[Block]:
    return [b._replace(start=b.start * bar.scale, width=b.width * bar.scale) for b in bar.blocks]


def _draw_bar(ax: Axes, problem: LineProblem, bar: Bar, row: float, width: float) -> None:
    for block in (Block("idle", 0, width), *_scaled(bar)):
        fill = product_fill(problem.structure.product[block.task])
        style = STYLES.get(block.kind, {"facecolor": fill, "edgecolor": INK})
        corner = block.start, row - HEIGHT / 2
        ax.add_artist(Rectangle(corner, block.width, HEIGHT, lw=0.6, **style))


def _label(
    ax: Axes, block: Block, label: str, name: str, row: float, points: tuple[float, float]
) -> bool:
    """Draw a block's label as large as fits, rotated if that helps. Returns whether it fits."""
    width, height = block.width * points[0], points[1]
    lines = _lines(HAZARD_MARK * (block.kind == "hazard") + label, block.note, name, width)
    long, high = LETTER_WIDTH * max(map(len, lines)), 1.2 * len(lines)
    level = min(width / long, height / high, FONT_SIZE)
    upright = min(height / long, width / high, FONT_SIZE)
    size = level if level > LEAST_FONT_SIZE + 1 else max(level, upright)
    if size >= LEAST_FONT_SIZE:
        ax.text(
            block.start + block.width / 2,
            row,
            "\n".join(lines),
            size=size,
            color="white" if block.kind == "hazard" else INK,
            ha="center",
            va="center",
            rotation=0 if size == level else 90,
            in_layout=False,
        )
    return size >= LEAST_FONT_SIZE


def _lines(label: str, note: str, name: str, width: float) -> list[str]:
    """A task's label and choices, and as much of its name as there is room for."""
    room, heading = int(width / (LETTER_WIDTH * FONT_SIZE)), f"{label} {note}".strip()
    if name and room >= max(min(len(name), FEWEST_LETTERS_OF_A_NAME), len(heading)):
        return [literal(heading), literal(name if len(name) <= room else name[: room - 1] + "…")]
    return [literal(label, 24), *[literal(note, 16)] * bool(note)]


def _draw_conveyor(ax: Axes, drawing: LineDrawing, gap: float) -> None:
    left, right, bottom = -gap, drawing.width + gap, len(drawing.bars) - 0.2
    corners = [left, left, right, right], [-0.4, bottom, bottom, -0.4]
    ax.plot(*corners, color=MUTED, lw=7, solid_joinstyle="round")
    for x, marker, text, side in ((left, "v", "  entry", "left"), (right, "^", "exit  ", "right")):
        ax.plot([x], [-0.45], marker, color=INK, markersize=10)
        ax.text(
            x + (gap if side == "left" else -gap) / 3, -0.65, text, ha=side, va="center", size=9
        )


def _frame(ax: Axes, drawing: LineDrawing, rows: list[float], too_thin: list[list[str]]) -> None:
    named = slice(0, None, len(rows) // MOST_NAMED_ROWS + 1)
    names = [literal(bar.name, 44) for bar in drawing.bars]
    ax.set_yticks(rows[named], names[named], size=FONT_SIZE + 1)
    ax.set(xlabel=f"time; {drawing.pace}", ylabel="station")
    notes = [
        bar.load + (literal(f"  ({', '.join(labels)})", 28) if labels else "")
        for bar, labels in zip(drawing.bars, too_thin, strict=True)
    ]
    loads = ax.secondary_yaxis("right")
    loads.set_ticks(rows[named], notes[named], size=FONT_SIZE)
    loads.set_ylabel("load (and tasks too short for a label)" if any(too_thin) else "load")
    for each in (ax, loads):
        each.tick_params(axis="y", length=0)
        each.spines[["top", "left", "right"]].set_visible(False)


def _legend(ax: Axes, problem: LineProblem, drawing: LineDrawing) -> None:
    kinds = {block.kind for bar in drawing.bars for block in bar.blocks} | {"idle"}
    products = list(enumerate(problem.instance.products[:MOST_PRODUCTS_IN_THE_LEGEND]))
    handles = [Patch(facecolor=product_fill(k), edgecolor=INK) for k, _ in products]
    labels = [literal(f" {product_letter(problem, k)}{each.name}", 30) for k, each in products]
    for kind in (each for each in BLOCK_NAMES if each in kinds):
        handles.append(Patch(**STYLES[kind]))
        labels.append(BLOCK_NAMES[kind])
    legend_above(ax, handles, labels, ncols=5, fontsize=9)
