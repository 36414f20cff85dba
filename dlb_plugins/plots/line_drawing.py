"""Where each block of a line's picture lies. Both the figure and the page draw from this."""

from collections.abc import Sequence
from typing import NamedTuple

from dlb_plugins._util.tolerance import close
from dlb_plugins._util.wording import number
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.schedule import Step
from dlb_plugins.plan import EXIT, FLANK
from dlb_plugins.plots.lanes import Lane, pace_of

PRODUCT_FILLS = ("#cfe0f5", "#f3b96b", "#f4f1e4", "#8fc4a0", "#d9b8d8", "#b4b9c2")
HAZARD_FILL = "#8c1d18"
HAZARD_MARK = "▲"
WAIT_FILL = "#fde9a8"


class Block(NamedTuple):
    """`kind` is task, hazard, setup, wait or margin. `note` is its robot or other choice."""

    kind: str
    start: float
    width: float
    task: int = -1
    note: str = ""


class Bar(NamedTuple):
    name: str
    load: str
    blocks: list[Block]
    station: int


class LineDrawing(NamedTuple):
    """A bar for each lane. On a U-line, exit-side blocks lie against the right end."""

    width: float
    pace: str
    bars: list[Bar]


def task_labels(problem: LineProblem) -> list[str]:
    """Ids, behind a letter for their product if there are several."""
    return [
        f"{product_letter(problem, k)}{task.id}"
        for k, (_, task) in zip(problem.structure.product, problem.tasks, strict=True)
    ]


def product_letter(problem: LineProblem, product: int) -> str:
    if len(problem.instance.products) == 1:
        return ""
    return f"{chr(ord('A') + product)}·" if product < 26 else f"P{product + 1}·"


def product_fill(product: int) -> str:
    return PRODUCT_FILLS[product % len(PRODUCT_FILLS)]


def draw_line(problem: LineProblem, lanes: Sequence[Lane]) -> LineDrawing:
    pace = pace_of(problem, lanes)
    width = pace.cycle_time or 1
    return LineDrawing(width, str(pace), [_bar(problem, lane, width) for lane in lanes])


def task_note(problem: LineProblem, lane: Lane, step: Step) -> str:
    """A task's robot or other choices, but for its side and flank, which its place shows."""
    names = (option.name for option in problem.task_options)
    return ", ".join(step.choices[name] for name in names if name != FLANK or not lane.flank)


def _bar(problem: LineProblem, lane: Lane, width: float) -> Bar:
    blocks: list[Block] = []
    busy = sum(step.busy for step in lane.steps)
    leaving = sum(step.busy for step in lane.steps if step.choices.get("side") == EXIT)
    clock = {False: 0.0, True: width - leaving}
    for step, wait in zip(lane.steps, lane.waits, strict=True):
        side = step.choices.get("side") == EXIT
        for kind, time in (("wait", wait), ("setup", step.setup_time)):
            if time:
                blocks.append(Block(kind, clock[side], time))
                clock[side] += time
        kind = "hazard" if step.task.hazardous else "task"
        blocks.append(
            Block(kind, clock[side], step.time, step.number, task_note(problem, lane, step))
        )
        clock[side] += step.time
    if not close(lane.load, busy):
        blocks.append(Block("margin", clock[False], lane.load - busy))
    name = " · ".join([lane.name, *lane.station.choices.values()])
    return Bar(name, number(lane.load), blocks, lane.station.index)
