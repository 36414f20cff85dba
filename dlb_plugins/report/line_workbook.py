"""`line.xlsx`: one plan for the shop floor, and the settings under which to read it back."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from dlb_plugins.io.documents import parse_json
from dlb_plugins.io.text import printable
from dlb_plugins.io.workbooks import read_workbook, workbook_bytes
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import FLANK, Plan
from dlb_plugins.plots.lanes import Lane, lanes_of
from dlb_plugins.report import summaries
from dlb_plugins.report.moves import moves
from dlb_plugins.report.plant_figures import PlantFigures, idle_time, plant_figures
from dlb_plugins.search.result import Result

Record = dict[str, Any]

SETTINGS_SHEET, SETTINGS_HEADER = "settings", ("solved with", "value")
SETTINGS = (
    *("problem", "algorithm", "objectives", "lexicographic", "constraints"),
    *("cycle_time", "stations", "confidence"),
)
LISTS = ("objectives", "constraints")


def line_workbook(result: Result, problem: LineProblem, plan: Plan) -> bytes:
    lanes = lanes_of(problem, plan)
    figures = plant_figures(problem, lanes, summaries.stations_bound(result))
    values = [
        {"objective": name, "value": value, "better": "higher" if each.maximise else "lower"}
        for each, (name, value) in zip(problem.objectives, plan.objectives.items(), strict=True)
    ]
    sheets: dict[str, Iterable[Record]] = {
        "tasks": _tasks(problem, plan, lanes, result.start),
        "stations": _stations(lanes, figures),
        "objectives": values,
        "figures": _figures(figures, plan.reason),
        SETTINGS_SHEET: _settings(result),
    }
    return workbook_bytes({title: _rows(list(records)) for title, records in sheets.items()})


def read_settings(path: Path) -> Record:
    """The settings in a workbook, as a result file has them. Only our own workbooks have any."""
    rows = read_workbook(path, lambda title, filled: None).get(SETTINGS_SHEET)
    if not rows or tuple(rows[0][:2]) != SETTINGS_HEADER:
        return {}
    stated = {row[0]: row[1] for row in rows if len(row) > 1 and row[1] is not None}
    read_with = parse_json(str(stated.get("read_with", "{}")), f"{path}: read_with")
    features = [each.strip() for each in str(stated.get("features", "")).split(";") if each]
    return {"read_with": read_with, "features": features} | {
        name: [each.strip() for each in str(value).split(",")] if name in LISTS else value
        for name, value in stated.items()
        if name in SETTINGS
    }


def _tasks(
    problem: LineProblem, plan: Plan, lanes: Sequence[Lane], start: Plan | None
) -> Iterator[Record]:
    """A row for each task, in the order in which a product meets them."""
    schedule, moved = problem.schedule(plan), moves(plan, start)
    waits = {s.number: w for lane in lanes for s, w in zip(lane.steps, lane.waits, strict=True)}
    crews = {station.index: station.choices for station in plan.stations}
    options = [option.name for option in problem.plan_options]
    for position, step in enumerate(schedule.steps, start=1):
        row: Record = {"position": position, "station": step.station, **crews[step.station]}
        row |= {name: step.choices[name] for name in options}
        row |= {"product": step.product.name, "task": step.task.id, "name": step.task.name or None}
        if schedule.starts:
            row |= {"wait": waits[step.number] or None, "start": schedule.starts[step.number]}
        row |= {"setup time": step.setup_time or None, "time": step.time}
        row["hazardous"] = "yes" if step.task.hazardous else None
        if start is not None:
            row["moved from"] = moved.get((step.product.name, step.task.id))
        yield row


def _stations(lanes: Sequence[Lane], figures: PlantFigures) -> Iterator[Record]:
    cycle_time = figures.pace.cycle_time
    for lane in lanes:
        if not lane.steps:
            continue
        row: Record = {"station": lane.station.index, **lane.station.choices}
        if lane.flank:
            row[FLANK] = lane.flank
        row |= {"tasks": len(lane.steps), "load": lane.load}
        row |= {"idle": idle_time(cycle_time, lane.load), "cycle time": cycle_time}
        if lane.flank:
            row |= {"of the idle time, waiting": sum(lane.waits), "done at": lane.finish}
        yield row


def _figures(figures: PlantFigures, reason: str) -> Iterator[Record]:
    slowest, bound, unit = figures.bottleneck, figures.bound, figures.unit
    values: Record = {
        "cycle time": figures.pace.cycle_time,
        "line efficiency (%)": round(100 * figures.efficiency, 2),
        "idle time": figures.idle_time,
        "bottleneck station": slowest.name if slowest.flank else slowest.station.index,
        unit: figures.stations,
        f"lower bound on {unit}": bound,
        f"{unit} above the lower bound": None if bound is None else figures.stations - bound,
        "why this plan": reason or None,
    }
    return ({"figure": k, "value": value} for k, value in values.items() if value is not None)


def _settings(result: Result) -> Iterator[Record]:
    for name in SETTINGS:
        value = getattr(result, name)
        cell = (", ".join(value) if name in LISTS else value) or None
        yield dict(zip(SETTINGS_HEADER, (name, cell), strict=True))
    if result.features:  # their parameters have commas between them
        yield dict(zip(SETTINGS_HEADER, ("features", "; ".join(result.features)), strict=True))
    if result.read_with:
        yield dict(zip(SETTINGS_HEADER, ("read_with", json.dumps(result.read_with)), strict=True))


def _rows(records: Sequence[Record]) -> list[list[Any]]:
    header = list(dict.fromkeys(key for record in records for key in record))
    rows: list[list[Any]] = [header, *([record.get(key) for key in header] for record in records)]
    return [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
