"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def model_options(command: Command) -> Command:
    """`--problem`, `--objectives`, `--cycle-time` and `--confidence`."""
    for option in (
        click.option(
            "--confidence",
            type=float,
            metavar="P",
            help="Each station finishes in time with this probability.",
        ),
        click.option(
            "--cycle-time", type=float, metavar="C", help="The upper limit on a station's load."
        ),
        click.option(
            "--objectives", metavar="A,B", help="Which objectives count.  [default: the model's]"
        ),
        click.option(
            "--problem",
            metavar="SPEC",
            help="The line model.  [default: the instance's, or straight]",
        ),
    ):
        command = option(command)
    return command


def budget_options(command: Command) -> Command:
    """`--evaluations` and `--seconds`."""
    for option in (
        click.option(
            "--seconds", type=float, metavar="S", help="End a run after this much search."
        ),
        click.option(
            "--evaluations", type=int, metavar="N", help="End a run after this many evaluations."
        ),
    ):
        command = option(command)
    return command


def force_option(command: Command) -> Command:
    """`--force`."""
    return click.option("--force", is_flag=True, help="Replace files at --out that are not ours.")(
        command
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
