"""One plan's line, as the terminal shows it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from rich.table import Table

from dlb_plugins._util.tolerance import with_slack
from dlb_plugins._util.wording import number
from dlb_plugins.cli import terminal
from dlb_plugins.io.text import printable
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.schedule import Step
from dlb_plugins.plan import ENTRY, EXIT, Plan
from dlb_plugins.plots.lanes import Lane, lanes_of
from dlb_plugins.plots.line_drawing import task_note
from dlb_plugins.report.moves import moves
from dlb_plugins.report.plant_figures import (
    PlantFigures,
    idle_time,
    percent,
    plant_figures,
    rounded,
)

BAR_WIDTH = 12
MOST_TASKS = 400  # a longer table is slow to lay out, and too long to read in a terminal

Moves = Mapping[tuple[str, str], int]


def show_line(
    problem: LineProblem, plan: Plan, title: str, bound: int | None, start: Plan | None
) -> None:
    """Print a plan's stations and key figures. The plan need not be valid."""
    console, lanes = terminal.console(), lanes_of(problem, plan)
    figures = plant_figures(problem, lanes, bound)
    overloaded = any(_overload(problem, lane) for lane in lanes)
    pace = figures.pace
    if overloaded:  # the table then compares the loads with the stated cycle time
        pace = pace._replace(cycle_time=data_of(problem).cycle_time or 0, is_largest_load=False)
    terminal.say(f"{title}: {figures.size}, {pace}", style="bold")
    shown, moved = _shown(problem, lanes), moves(plan, start)
    console.print(
        _table(problem, shown, figures._replace(pace=pace), moved, console.options.ascii_only)
    )
    if len(shown) < len(lanes):
        terminal.say(f"{len(shown):,} of {len(lanes):,} rows are shown; --json and --out have all")
    if any(step.task.hazardous for lane in shown for step in lane.steps):
        terminal.say("! marks a hazardous task", style="italic")
    console.print()
    if overloaded:
        terminal.say(f"As it stands, the line runs at {figures.pace}, with:")
    words = figures.in_words()
    for label, text in words.items():
        terminal.say(f"{label.capitalize():<{max(map(len, words))}}  {text}")


def _shown(problem: LineProblem, lanes: Sequence[Lane]) -> list[Lane]:
    """The first lanes, and each that is overloaded."""
    before = itertools.accumulate((len(lane.steps) for lane in lanes), initial=0)
    return [
        lane
        for lane, tasks in zip(lanes, before, strict=False)
        if tasks < MOST_TASKS or _overload(problem, lane)
    ]


def _table(
    problem: LineProblem,
    lanes: Sequence[Lane],
    figures: PlantFigures,
    moved: Moves,
    ascii_only: bool,
) -> Table:
    cycle_time, varies = figures.pace.cycle_time, figures.chance_at(lanes[0]) is not None
    staffed = list(dict.fromkeys(key for lane in lanes for key in lane.choices))
    sides = (ENTRY, EXIT) if problem.u_shaped else (None,)
    headers = [f"{side} side" if side else "tasks" for side in sides]
    times = ["load", "idle", *["on time"] * varies]
    numbers = [len(staffed) + 1 + k for k in range(len(times))] + [0] * (not lanes[0].label)
    made = terminal.table("station", *map(printable, staffed), *times, "", *headers, right=numbers)
    between = "\n" if any(step.task.name for lane in lanes for step in lane.steps) else ", "
    for lane in lanes:
        over, idle = _overload(problem, lane), rounded(idle_time(cycle_time, lane.load))
        made.add_row(
            printable(lane.name),
            *(printable(lane.choices.get(key, "")) for key in staffed),
            number(rounded(lane.load)),
            number(idle) if lane.is_workplace and not over else "",
            *[percent(figures.chance_at(lane) or 0)] * varies,
            f"over by {number(over)}" if over else _bar(lane, cycle_time, ascii_only),
            *(between.join(_tasks(problem, lane, side, moved)) for side in sides),
            style="red" if over else None,
        )
    return made


def _overload(problem: LineProblem, lane: Lane) -> float:
    limit = problem.instance.line.cycle_time
    return lane.finish - limit if limit and lane.finish > with_slack(limit) else 0.0


def _bar(lane: Lane, cycle_time: float, ascii_only: bool) -> str:
    """The lane's cycle from left to right: busy, waiting and idle."""
    busy, waiting, idle = "#~." if ascii_only else "█·░"
    cells, clock, scale = [busy] * BAR_WIDTH, 0.0, BAR_WIDTH / (cycle_time or 1)
    for step, wait in zip(lane.steps, lane.waits, strict=True):
        for cell in range(round(clock * scale), round((clock + wait / lane.copies) * scale)):
            cells[cell] = waiting
        clock += (wait + step.busy) / lane.copies
    return "".join(cells[: round(lane.finish * scale)]).ljust(BAR_WIDTH, idle)


def _tasks(problem: LineProblem, lane: Lane, side: str | None, moved: Moves) -> Iterator[str]:
    for step, wait in zip(lane.steps, lane.waits, strict=True):
        if side in (None, step.choices.get("side")):
            if wait:
                yield f"(waits {number(wait)})"
            if step.setup_time:
                yield f"(setup {number(step.setup_time)})"
            yield printable(_task(problem, lane, step, moved))


def _task(problem: LineProblem, lane: Lane, step: Step, moved: Moves) -> str:
    label = str(step) if len(problem.instance.products) > 1 else step.task.id
    former = moved.get((step.product.name, step.task.id))
    origin = f"from station {former}" if former else ""
    notes = ", ".join(filter(None, [task_note(problem, lane, step), origin]))
    words = [label + "!" * step.task.hazardous, step.task.name, notes and f"({notes})"]
    return " ".join(filter(None, words))
