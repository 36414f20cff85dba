"""`dlb pick`."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dlb_plugins.cli.options import force_option, json_option, line_options, out_option
from dlb_plugins.cli.out_folder import checked_folder, writing_after
from dlb_plugins.errors import InputError, notice
from dlb_plugins.io.documents import to_json
from dlb_plugins.io.text import printable

if TYPE_CHECKING:
    from dlb_plugins.cli.rescoring import Rescored
    from dlb_plugins.plan import Plan


@click.command("pick")
@click.argument("instance")
@click.argument("result", type=click.Path(path_type=Path))
@click.option(
    "--limit",
    "limits",
    multiple=True,
    metavar="LIMIT",
    help='What the plan must meet, such as "stations<=5". May be repeated.',
)
@click.option("--by", metavar="A,B", help="Objectives in order of priority.")
@click.option("--weights", metavar="A=2,B=1", help="How much each objective counts.")
@click.option("--plan", type=click.IntRange(1), metavar="N", help="Take the plan of this number.")
@json_option
@out_option
@force_option
@line_options
def command(
    instance: str,
    result: Path,
    limits: tuple[str, ...],
    by: str | None,
    weights: str | None,
    plan: int | None,
    as_json: bool,
    out: Path | None,
    force: bool,
    **settings: Any,
) -> int:
    """Choose one plan of a result, and give the reason.

    With neither --by nor --weights, it is the compromise nearest to the ideal point. The plans are
    first scored again, as by dlb evaluate.
    """
    from dlb_plugins.cli.rescoring import rescore
    from dlb_plugins.search.limits import NoPlanWithinLimitsError
    from dlb_plugins.search.picking import choose

    if plan and (limits or by or weights):
        raise click.UsageError("--plan cannot be combined with --limit, --by or --weights")
    folder = checked_folder(out, "pick", force)
    rescored = rescore(instance, result, **settings)
    valid, solved = _valid_plans(rescored, result), rescored.settings
    if not valid:
        click.echo(f"{result}: holds no valid plan", err=True)
        return 1
    if solved.lexicographic and not (by or weights):
        by = ",".join(solved.objectives)
    try:
        number, reason = (
            _asked_for(plan, valid, result) if plan else choose(valid, solved, limits, by, weights)
        )
    except NoPlanWithinLimitsError as obstacle:
        for line in str(obstacle).split("\n"):
            click.echo(printable(f"{result}: {line}"), err=True)
        return 1

    picked = dataclasses.replace(solved, plans=(dataclasses.replace(valid[number], reason=reason),))
    with writing_after(folder, picked, 0):
        click.echo(printable(reason), err=as_json)
        if as_json:
            click.echo(to_json(picked.to_dict()))
        else:
            _show(rescored, valid, number)
    return 0


def _valid_plans(rescored: "Rescored", path: Path) -> "dict[int, Plan]":
    """The valid plans, by their numbers in the file. A notice mentions the others."""
    verdicts = dict(enumerate(rescored.verdicts, start=1))
    invalid = [number for number, verdict in verdicts.items() if verdict.violations]
    if invalid:
        notice(
            f"{path}: invalid plans are left out: {len(invalid)} of {len(verdicts)}. "
            f"In plan {invalid[0]}, {verdicts[invalid[0]].violations[0].message}"
        )
    return {number: each.plan for number, each in verdicts.items() if not each.violations}


def _asked_for(number: int, valid: "Mapping[int, Plan]", path: Path) -> tuple[int, str]:
    if number not in valid:
        raise InputError(f"{path}: has no valid plan {number}. The last is plan {max(valid)}")
    return number, f"Plan {number} was asked for by its number."


def _show(rescored: "Rescored", valid: "Mapping[int, Plan]", number: int) -> None:
    from dlb_plugins.cli import front_view, line_view, terminal

    model, settings, _ = rescored
    table = front_view.standing_table(model, list(valid.values()), valid[number])
    terminal.console().print("", table, "")
    line_view.show_line(
        model, valid[number], f"Plan {number}", settings.stations_bound, settings.start
    )
