"""Options that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from dlb_plugins.io.text import printable

if TYPE_CHECKING:
    from dlb_plugins.instance.instance import Instance

Command = TypeVar("Command", bound=Callable[..., Any])
_CYCLE_TIME_HELP = "The upper limit on a station's load, such as 90, 5:00, '5 min' or 7.5h/90"


def model_options(command: Command) -> Command:
    """Add `--problem`, `--objectives`, `--cycle-time` and `--confidence`.

    Parameters
    ----------
    command : callable
        A command's function, which takes `problem`, `objectives`, `cycle_time` and `confidence`.
        A cycle time with a unit stays text, which `read` and `Instance.with_line` take.

    Returns
    -------
    callable
        The function, with the options.
    """
    cycle_time = click.option(
        "--cycle-time", callback=_cycle_time, metavar="C", help=f"{_CYCLE_TIME_HELP}."
    )
    return _with(command, _problem, _objectives, cycle_time, _confidence)


def budget_options(command: Command) -> Command:
    """Add `--evaluations` and `--seconds`.

    Parameters
    ----------
    command : callable
        A command's function, which takes `evaluations` and `seconds`.

    Returns
    -------
    callable
        The function, with the options.
    """
    return _with(
        command,
        click.option(
            "--evaluations", type=int, metavar="N", help="End a run after this many evaluations."
        ),
        click.option(
            "--seconds", type=float, metavar="S", help="End a run after this many seconds."
        ),
    )


def force_option(command: Command) -> Command:
    """Add `--force`.

    Parameters
    ----------
    command : callable
        A command's function, which takes `force`.

    Returns
    -------
    callable
        The function, with the option.
    """
    meaning = "Replace files at --out even if this command did not write them."
    return click.option("--force", is_flag=True, help=meaning)(command)


def problem_options(command: Command) -> Command:
    """Add `--problem`, `--objectives`, `--lexicographic` and `--constraint`.

    Parameters
    ----------
    command : callable
        A command's function, which takes `problem`, `objectives`, `lexicographic` and
        `constraints`, and can pass them on to `build_problem` or `solve`.

    Returns
    -------
    callable
        The function, with the options.
    """
    return _with(
        command,
        _problem,
        _objectives,
        click.option(
            "--lexicographic",
            is_flag=True,
            help="Take the objectives as an order of priority, not as a trade-off.",
        ),
        click.option(
            "--constraint",
            "constraints",
            multiple=True,
            metavar="NAME",
            help="A further constraint that a plan must satisfy. May be repeated.",
        ),
    )


def feature_option(command: Command) -> Command:
    """Add `--feature`, which may be repeated.

    Parameters
    ----------
    command : callable
        A command's function, which takes `features`, a tuple of specs.

    Returns
    -------
    callable
        The function, with the option.
    """
    return click.option(
        "--feature",
        "features",
        multiple=True,
        metavar="SPEC",
        help="A feature of the line, such as workers or multi-manned:most=3. May be repeated.",
    )(command)


def reading_options(command: Command) -> Command:
    """Add `--cycle-time` (or `none`), `--stations`, `--confidence`, `--column` and `--ignore`.

    Parameters
    ----------
    command : callable
        A command's function, which takes `cycle_time`, `stations`, `confidence`, `columns` and
        `ignore`, and can pass them on to `read`.

    Returns
    -------
    callable
        The function, with the options.
    """
    return _with(
        command,
        click.option(
            "--cycle-time",
            callback=_cycle_time,
            metavar="C",
            help=f"{_CYCLE_TIME_HELP}, or none to clear the file's.",
        ),
        click.option("--stations", type=int, metavar="N", help="The most stations that may open."),
        _confidence,
        click.option(
            "--column",
            "columns",
            multiple=True,
            callback=_columns,
            metavar="FIELD=HEADING",
            help="Which column of a table holds a field, as in time=Süre. May be repeated.",
        ),
        click.option(
            "--ignore",
            multiple=True,
            metavar="NAME",
            help="A column, sheet or section of the file to leave out. May be repeated.",
        ),
    )


def read_instance(source: str, **reading: Any) -> "Instance":
    """Read an instance under the values of `reading_options`, and say what was understood."""
    from dlb_plugins.io.reading import read

    return announced(read(source, **reading), source)


def announced(instance: "Instance", source: str) -> "Instance":
    """Print a one-line summary of what was read, so that a misreading is noticed at once."""
    from dlb_plugins.instance.instance import columns_taken

    if os.path.isfile(source):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        click.echo(
            printable(f"{instance.origin}: {instance.summary()}{columns_taken(instance)}"), err=True
        )
    return instance


def line_options(command: Command) -> Command:
    """Add all the options that describe the line, for `solve`, `evaluate` and `pick`."""
    return _with(command, problem_options, feature_option, _start, reading_options)


def _with(command: Command, *options: Callable[[Command], Command]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def _cycle_time(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    """A number, or the text if it has a unit: converting that needs the instance's time unit."""
    from dlb_plugins.instance.units import read_takt

    if text is None or text.lower() == "none":
        return text and "none"
    try:
        amount, has_unit = read_takt(text)
    except ValueError as error:
        raise click.BadParameter(f"{text!r} {error}") from None
    return text if has_unit or "/" in text else amount


def _columns(context: click.Context, option: click.Parameter, pairs: tuple[str, ...]) -> Any:
    columns: dict[str, str] = {}
    for pair in pairs:
        field, _, heading = (part.strip() for part in pair.partition("="))
        if not field or not heading:
            raise click.BadParameter(f"{pair!r} must be a field and a heading, as in time=Süre")
        if columns.setdefault(field, heading) != heading:
            raise click.BadParameter(f"the field {field!r} is given two headings")
    return columns


_problem = click.option(
    "--problem", metavar="SPEC", help="The line model.  [default: the instance's, or straight]"
)
_objectives = click.option(
    "--objectives", metavar="A,B", help="The objectives to optimise.  [default: the model's]"
)
_confidence = click.option(
    "--confidence",
    type=float,
    metavar="P",
    help="Each station finishes in time with this probability.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
out_option = click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write result.json, line.xlsx and report.html here.",
)
_start = click.option(
    "--start",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The existing line, as a starting point. The objective moved compares with it.",
)
