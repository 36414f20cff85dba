"""`dlb evaluate`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dlb_plugins.cli.options import json_option, line_options
from dlb_plugins.io.documents import to_json
from dlb_plugins.io.text import printable

if TYPE_CHECKING:
    from dlb_plugins.cli.rescoring import Rescored, Verdict
    from dlb_plugins.model.problem import LineProblem

MOST_LINES_SHOWN = 3  # invalid plans to show in full; the violations of all are listed


@click.command("evaluate")
@click.argument("instance")
@click.argument("plans", type=click.Path(path_type=Path))
@line_options
@json_option
def command(instance: str, plans: Path, as_json: bool, **settings: Any) -> int:
    """Check a line, or the plans of a result, and score them again.

    PLANS is a result file, a line.xlsx, or a table with the columns task and station. A flag
    overrides that file's setting, which overrides the instance's.
    """
    from dlb_plugins.cli.rescoring import rescore

    rescored = rescore(instance, plans, **settings)
    verdicts = rescored.verdicts
    if as_json:
        entries = [_entry(rescored.model, verdict) for verdict in verdicts]
        click.echo(to_json(rescored.settings.to_dict() | {"plans": entries}))
    elif verdicts:
        _show_verdicts(rescored)
        _show_lines(rescored)
    for number, verdict in enumerate(verdicts, start=1):
        for broken in verdict.violations:
            click.echo(printable(f"{plans}: plan {number} is invalid: {broken.message}"), err=True)
    if not verdicts:
        click.echo(f"{plans}: holds no plan", err=True)
    return 0 if verdicts and not any(verdict.violations for verdict in verdicts) else 1


def _entry(model: "LineProblem", verdict: "Verdict") -> dict[str, Any]:
    plan, broken = verdict.plan, [each.message for each in verdict.violations]
    if broken:  # the loads in the file may be those of another line
        loads = model.schedule(plan).loads if verdict.has_schedule else {}
        stations = (dataclasses.replace(each, load=loads.get(each.index)) for each in plan.stations)
        plan = dataclasses.replace(plan, stations=tuple(stations))
    return {"valid": not broken, "violations": broken, **plan.to_dict()}


def _show_verdicts(rescored: "Rescored") -> None:
    from dlb_plugins._util.wording import number
    from dlb_plugins.cli import front_view, terminal

    scored = any(not verdict.violations for verdict in rescored.verdicts)
    headers = front_view.objective_headers(rescored.model) if scored else []
    table = terminal.table("plan", "", *headers, right=(0, *range(2, len(headers) + 2)))
    for k, (plan, broken, _) in enumerate(rescored.verdicts, start=1):
        values = map(number, plan.objectives.values())
        table.add_row(str(k), "invalid" if broken else "valid", *values)
    terminal.console().print(table)


def _show_lines(rescored: "Rescored") -> None:
    """Show the file's plan if it has only one, and otherwise its first invalid plans."""
    from dlb_plugins.cli.line_view import show_line

    model, settings, verdicts = rescored
    shown = [
        (number, verdict.plan)
        for number, verdict in enumerate(verdicts, start=1)
        if (verdict.violations or len(verdicts) == 1) and verdict.has_schedule
    ]
    for number, plan in shown[:MOST_LINES_SHOWN]:
        click.echo()
        show_line(model, plan, f"Plan {number}", settings.stations_bound, settings.start)
