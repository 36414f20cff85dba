"""The page of a result: its front and, for the plan that is picked, its line."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

from dlb_plugins._util.wording import number
from dlb_plugins.io.lines import heading_of
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.objectives import Objective
from dlb_plugins.model.scoring.station_count import station_count, station_count_name
from dlb_plugins.plan import Plan
from dlb_plugins.plots import front, line_drawing, product, progress
from dlb_plugins.plots.canvas import inline_svg, new_axis
from dlb_plugins.plots.lanes import Lane, lanes_of
from dlb_plugins.report import summaries
from dlb_plugins.report.moves import moves
from dlb_plugins.report.pages import render_page
from dlb_plugins.report.plant_figures import (
    PlantFigures,
    efficiency_and_chance,
    idle_time,
    percent,
    plant_figures,
    rounded,
)
from dlb_plugins.report.sampling import representatives
from dlb_plugins.search.result import Result

MOST_TASKS_IN_THE_GRAPH = 400  # a larger graph is slow to draw, and unreadable
# The total over all plans on a page. Each task costs about 35 bytes and 15 microseconds.
MOST_TASKS_IN_THE_LINES = 80_000


class Column(NamedTuple):
    """A column of the table of plans."""

    name: str
    maximise: bool
    values: list[float]
    meaning: str


def page(result: Result, problem: LineProblem, chosen: int) -> str:
    instance, picture, graph, search = problem.instance, None, None, None
    if len(problem.tasks) <= MOST_TASKS_IN_THE_GRAPH:
        axis = new_axis(product.size_for(instance))
        graph = inline_svg(product.plot_product(instance, result.plans[chosen], axis))
    if result.history:
        search = inline_svg(progress.plot_progress(result, new_axis(progress.SIZE)))
    columns = _columns(result, problem)
    # An axis that never varies says nothing.
    if varying := [each.name for each in columns[: problem.n_obj] if len({*each.values}) > 1]:
        picture = inline_svg(front.plot_front(result, new_axis(front.SIZE), objectives=varying))
    return render_page(
        "dlb_plugins.report",
        "result.html",
        result=result,
        source=instance.source,
        summary=summaries.run_summary(result),
        bounds=summaries.bound_summary(result),
        reason=result.plans[chosen].reason,
        columns=columns,
        front=picture,
        progress=search,
        graph=graph,
        most_tasks=MOST_TASKS_IN_THE_GRAPH,
        data=_data(result, problem, chosen) | {"columns": [each._asdict() for each in columns]},
    )


def _columns(result: Result, problem: LineProblem) -> list[Column]:
    plans, line = result.plans, data_of(problem)
    columns = [
        Column(o.name, o.maximise, [plan.objectives[o.name] for plan in plans], _meaning(o))
        for o in problem.objectives
    ]
    if (name := station_count_name(line)) not in result.objectives:
        counts: list[float] = [station_count(line, plan) for plan in plans]
        columns.append(Column(name, False, counts, "How many stations are built."))
    shares, chances = zip(*(efficiency_and_chance(problem, plan) for plan in plans), strict=True)
    meaning = "The share of the time of people and machines that is work."
    columns.append(_percent_column("efficiency", shares, meaning))
    if None not in chances and "on_time" not in result.objectives:
        meaning = "The chance that every station finishes within the cycle time."
        columns.append(_percent_column("on time", chances, meaning))
    return columns


def _percent_column(name: str, shares: Sequence[float], meaning: str) -> Column:
    return Column(f"{name},\N{NO-BREAK SPACE}%", True, [round(100 * x, 1) for x in shares], meaning)


def _meaning(objective: Objective) -> str:
    """The first paragraph of the objective's docstring. Empty if it has no function of its own."""
    stated = (objective.__doc__ or "") if objective.function else ""
    return " ".join(stated.split("\n\n")[0].replace("`", "").split())


def _data(result: Result, problem: LineProblem, chosen: int) -> dict[str, Any]:
    most = max(MOST_TASKS_IN_THE_LINES // len(problem.tasks), 1)
    held = set(representatives(problem, result.plans, chosen, most))
    products, labels = problem.structure.product.tolist(), line_drawing.task_labels(problem)
    remarks = problem.instance.unused_columns
    # A downloaded plan must not carry the status, which describes the whole front.
    alone = dataclasses.replace(result, plans=(), status=None, thinned=False)
    return {
        "chosen": chosen,
        "settings": alone.to_dict(),
        "uShaped": problem.u_shaped,
        "options": [option.name for option in problem.plan_options],
        "headings": [[name, heading_of(name)] for name in _choice_names(result, problem)],
        "unit": problem.instance.time_unit,
        "remarks": list(remarks),
        "blockNames": line_drawing.BLOCK_NAMES,
        "hazard": {"fill": line_drawing.HAZARD_FILL, "mark": line_drawing.HAZARD_MARK},
        "waitFill": line_drawing.WAIT_FILL,
        "products": [
            {
                "name": each.name,
                "letter": line_drawing.product_letter(problem, k),
                "fill": line_drawing.product_fill(k),
            }
            for k, each in enumerate(problem.instance.products)
        ],
        "tasks": [
            [k, task.id, label, task.name]
            + [texts.get((each.name, task.id), "") for texts in remarks.values()]
            for k, label, (each, task) in zip(products, labels, problem.tasks, strict=True)
        ],
        "lines": [
            _line(result, problem, plan) if k in held else None
            for k, plan in enumerate(result.plans)
        ],
    }


def _choice_names(result: Result, problem: LineProblem) -> list[str]:
    of_stations = (key for plan in result.plans for each in plan.stations for key in each.choices)
    return list(dict.fromkeys([*of_stations, *(option.name for option in problem.plan_options)]))


def _line(result: Result, problem: LineProblem, plan: Plan) -> dict[str, Any]:
    lanes = lanes_of(problem, plan)
    drawing = line_drawing.draw_line(problem, lanes)
    figures = plant_figures(problem, lanes, summaries.stations_bound(result))
    options = [option.name for option in problem.plan_options]
    return {
        "width": drawing.width,
        "pace": drawing.pace,
        "size": figures.size,
        "figures": figures.in_words(),
        "bottleneck": lanes.index(figures.bottleneck),
        "bars": [
            _bar(problem, bar, lane, figures) for bar, lane in zip(drawing.bars, lanes, strict=True)
        ],
        "stations": [
            [
                station.index,
                station.load,
                dict(station.choices),
                [
                    [problem.numbers[each.product, each.task], *map(each.choices.get, options)]
                    for each in station.tasks
                ],
            ]
            for station in plan.stations
        ],
        "moved": {problem.numbers[task]: k for task, k in moves(plan, result.start).items()},
    }


def _bar(
    problem: LineProblem, bar: line_drawing.Bar, lane: Lane, figures: PlantFigures
) -> dict[str, Any]:
    chance = figures.chance_at(lane)
    return {
        "station": bar.station,
        "lane": lane.label,
        "name": bar.name,
        "choices": line_drawing.choice_notes(problem, lane.choices),
        "copies": lane.copies,
        "scale": bar.scale,
        "load": number(rounded(lane.load)),
        "idle": number(rounded(idle_time(figures.pace.cycle_time, lane.load))),
        "onTime": None if chance is None else percent(chance),
        "blocks": [_block(block) for block in bar.blocks],
    }


def _block(block: line_drawing.Block) -> list[Any]:
    """A block as a short list, with only the digits that the page needs."""
    start, width = (float(f"{value:.7g}") for value in (block.start, block.width))
    return [block.kind, start, width, block.task, *filter(None, [block.note])]
