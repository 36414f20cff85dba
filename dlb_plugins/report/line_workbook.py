"""`line.xlsx`: one plan for the shop floor, with the settings needed to read it back."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from dlb_plugins.genome.layout import SIDE
from dlb_plugins.io.documents import parse_json
from dlb_plugins.io.lines import OWN_HEADINGS, heading_of
from dlb_plugins.io.names import squeeze
from dlb_plugins.io.text import printable
from dlb_plugins.io.workbooks import read_workbook, workbook_bytes
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.plan import WORKER, Plan
from dlb_plugins.plots.lanes import Lane, lanes_of
from dlb_plugins.report import summaries
from dlb_plugins.report.moves import moves
from dlb_plugins.report.plant_figures import (
    RESERVES,
    Chances,
    PlantFigures,
    idle_time,
    plant_figures,
    rounded,
)
from dlb_plugins.search.result import Result

Record = dict[str, Any]

SETTINGS_SHEET, SETTINGS_HEADER = "settings", ("solved with", "value")
SETTINGS = (
    *("problem", "algorithm", "objectives", "lexicographic", "constraints", "features"),
    *("cycle_time", "stations", "confidence"),
)
LISTS = {"objectives": ",", "constraints": ",", "features": ";"}
"""The separator of each list. A feature's spec may contain commas."""


def line_workbook(result: Result, problem: LineProblem, plan: Plan) -> bytes:
    lanes = lanes_of(problem, plan)
    figures = plant_figures(problem, lanes, summaries.stations_bound(result))
    values = [
        {"objective": name, "value": value, "better": "higher" if each.maximise else "lower"}
        for each, (name, value) in zip(problem.objectives, plan.objectives.items(), strict=True)
    ]
    sheets: dict[str, Iterable[Record]] = {
        "tasks": _tasks(problem, plan, lanes, result.start),
        "stations": _stations(problem, lanes, figures),
        "objectives": values,
        "figures": _figures(figures, plan.reason),
        SETTINGS_SHEET: _settings(result),
    }
    return workbook_bytes({title: _rows(list(records)) for title, records in sheets.items()})


def read_settings(path: Path) -> Record:
    """The settings in a `line.xlsx`, as a result file has them. Empty for any other workbook."""
    rows = read_workbook(path, lambda title, filled: None).get(SETTINGS_SHEET)
    if not rows or tuple(rows[0][:2]) != SETTINGS_HEADER:
        return {}
    stated = {row[0]: row[1] for row in rows if len(row) > 1 and row[1] is not None}
    read_with = parse_json(str(stated.get("read_with", "{}")), f"{path}: read_with")
    return {"read_with": read_with} | {
        name: [each.strip() for each in str(value).split(LISTS[name])] if name in LISTS else value
        for name, value in stated.items()
        if name in SETTINGS
    }


def _tasks(
    problem: LineProblem, plan: Plan, lanes: Sequence[Lane], start: Plan | None
) -> Iterator[Record]:
    """A row for each task, in the order in which a product meets them."""
    schedule, moved = problem.schedule(plan), moves(plan, start)
    waits = {s.number: w for x in lanes for s, w in zip(x.steps, x.waits, strict=True) if w}
    remarks = _remarks(problem)
    keys = dict.fromkeys(key for station in plan.stations for key in station.choices)
    crews = {s.index: {heading_of(key): s.choices.get(key) for key in keys} for s in plan.stations}
    options = [option.name for option in problem.plan_options]
    for position, step in enumerate(schedule.steps, start=1):
        task = step.product.name, step.task.id
        row: Record = {"position": position, "station": step.station, **crews[step.station]}
        row |= {heading_of(name): step.choices[name] for name in options}
        row |= {"product": step.product.name, "task": step.task.id, "name": step.task.name or None}
        if schedule.starts:
            row["wait"] = rounded(waits.get(step.number, 0)) or None
            row["start"] = rounded(schedule.starts[step.number])
        row |= {"setup time": step.setup_time or None, "time": step.time}
        row["hazardous"] = "yes" if step.task.hazardous else None
        if start is not None:
            row["moved from"] = moved.get(task)
        yield row | {heading: texts.get(task) for heading, texts in remarks.items()}


def _remarks(problem: LineProblem) -> dict[str, dict[tuple[str, str], str]]:
    """The instance's unused columns, renamed if they would be read back as part of the line."""
    line = data_of(problem)
    choices = [SIDE, *(each.name for each in line.plan_options), *(each.key for each in line.slots)]
    taken = {*map(squeeze, [WORKER, *choices, *OWN_HEADINGS])}
    return {
        f"{heading} (as read)" if squeeze(heading) in taken else heading: texts
        for heading, texts in problem.instance.unused_columns.items()
    }


def _stations(
    problem: LineProblem, lanes: Sequence[Lane], figures: PlantFigures
) -> Iterator[Record]:
    """A row for each person or machine. Times are those of one copy, in one cycle."""
    cycle_time, stated = figures.pace.cycle_time, data_of(problem).lanes
    keys = dict.fromkeys(key for lane in lanes for key in lane.choices)
    for lane in (each for each in lanes if each.is_workplace):
        row: Record = {"station": lane.station.index}
        row |= {heading_of(stated.option): lane.value} if stated else {}
        row |= {heading_of(key): lane.choices.get(key) for key in keys}
        times = {"load": lane.load} | {
            f"of the load, {label}": lane.additions.get(kind, 0) / lane.copies
            for kind, label in RESERVES.items()
            if label in figures.reserves
        }
        times["idle"] = idle_time(cycle_time, lane.load)
        row |= {"tasks": len(lane.steps)} | {name: rounded(x) for name, x in times.items()}
        row["cycle time"] = cycle_time
        if stated:
            row["of the idle time, waiting"] = rounded(lane.finish - lane.load)
            row["done at"] = rounded(lane.finish)
        if (chance := figures.chance_at(lane)) is not None:
            row["on time (%)"] = round(100 * chance, 2)
        yield row


def _figures(figures: PlantFigures, reason: str) -> Iterator[Record]:
    slowest, bound, unit, chances = figures.bottleneck, figures.bound, figures.unit, figures.chances
    values: Record = {
        "cycle time": figures.pace.cycle_time,
        "time unit": figures.pace.unit,
        "units an hour": figures.units_an_hour and rounded(figures.units_an_hour),
        "all stations on time (%)": round(100 * chances.of_line, 2)
        if isinstance(chances, Chances)
        else chances and f"not computed, because {chances}",
        "line efficiency (%)": round(100 * figures.efficiency, 2),
        **{f"{label} (%)": round(100 * share, 2) for label, share in figures.reserves.items()},
        "idle time": rounded(figures.idle_time),
        "bottleneck station": slowest.name if slowest.label else slowest.station.index,
        unit: figures.stations,
        "operators": figures.operators,
        f"lower bound on {unit}": bound,
        f"{unit} above the lower bound": None if bound is None else figures.stations - bound,
        "why this plan": reason or None,
    }
    return ({"figure": k, "value": value} for k, value in values.items() if value is not None)


def _settings(result: Result) -> Iterator[Record]:
    for name in SETTINGS:
        value = getattr(result, name)
        cell = (f"{LISTS[name]} ".join(value) if name in LISTS else value) or None
        yield dict(zip(SETTINGS_HEADER, (name, cell), strict=True))
    if result.read_with:
        yield dict(zip(SETTINGS_HEADER, ("read_with", json.dumps(result.read_with)), strict=True))


def _rows(records: Sequence[Record]) -> list[list[Any]]:
    header = list(dict.fromkeys(key for record in records for key in record))
    rows: list[list[Any]] = [header, *([record.get(key) for key in header] for record in records)]
    return [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
