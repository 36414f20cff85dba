"""The geometry of a line's picture, shared by the matplotlib figure and the HTML page."""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dlb_plugins._util.wording import number
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.schedule import Step
from dlb_plugins.plan import EXIT
from dlb_plugins.plots.lanes import Lane, choice_words, pace_of

PRODUCT_FILLS = ("#cfe0f5", "#f3b96b", "#f4f1e4", "#8fc4a0", "#d9b8d8", "#b4b9c2")
HAZARD_FILL = "#8c1d18"
HAZARD_MARK = "▲"
WAIT_FILL = "#fde9a8"
BLOCK_NAMES = {
    "hazard": f"{HAZARD_MARK} hazardous",
    "setup": "setup",
    "wait": "waits for another task",
    "extra": "added by the load function",
    "slowest": "more for the slowest model",
    "margin": "safety margin",
    "idle": "idle",
}


class Block(NamedTuple):
    """`kind` is `task`, or among `BLOCK_NAMES`. `note` has a task's robot or other choices."""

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
    scale: float
    """The factor on its blocks' widths: below 1 for copies, or a load below the tasks' times."""


class LineDrawing(NamedTuple):
    """A bar for each lane. On a U-line, exit-side blocks lie against the right end."""

    width: float
    pace: str
    bars: list[Bar]


def task_labels(problem: LineProblem) -> list[str]:
    """Each task's id. With several products, a letter for the product comes first."""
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
    pace = pace_of(problem, max(lane.finish for lane in lanes))
    width = pace.cycle_time or 1
    return LineDrawing(width, str(pace), [_bar(problem, lane, width) for lane in lanes])


def task_note(problem: LineProblem, lane: Lane, step: Step) -> str:
    """A task's choices, such as its robot. Its side and lane are left out: its place shows them."""
    lanes = data_of(problem).lanes
    chosen = ((option.name, step.choices[option.name]) for option in problem.task_options)
    shown = (lanes.option, lane.value) if lanes else None
    return ", ".join(choice_words(*each) for each in chosen if each != shown)


def choice_notes(problem: LineProblem, choices: Mapping[str, str]) -> list[str]:
    """A station's choices in words, except those that are off, such as a single copy."""
    off = {(each.name, each.values[0]) for each in data_of(problem).station_options if each.sparse}
    return [f"{name} {value}" for name, value in choices.items() if (name, value) not in off]


def _bar(problem: LineProblem, lane: Lane, width: float) -> Bar:
    added = {kind: time for kind, time in lane.additions.items() if time > 0}
    drawn = lane.busy + sum(added.values())
    scale = lane.load / drawn if lane.load > 0 else 1.0
    # In a lane, a task stands where it starts, whichever side of a U-line it is on.
    is_leaving = [step.choices.get("side") == EXIT and not lane.value for step in lane.steps]
    leaving = sum(step.busy for step in itertools.compress(lane.steps, is_leaving))
    clock, blocks = {False: 0.0, True: width / scale - leaving}, []

    def add(side: bool, kind: str, time: float, task: int = -1, note: str = "") -> None:
        if time or task >= 0:
            blocks.append(Block(kind, clock[side], time, task, note))
            clock[side] += time

    for step, wait, side in zip(lane.steps, lane.waits, is_leaving, strict=True):
        add(side, "wait", wait)
        add(side, "setup", step.setup_time)
        kind = "hazard" if step.task.hazardous else "task"
        add(side, kind, step.time, step.number, task_note(problem, lane, step))
    for kind, time in added.items():
        add(False, kind, time)
    name = " · ".join([lane.name, *choice_notes(problem, lane.choices)])
    return Bar(name, number(lane.load), blocks, lane.station.index, scale)
