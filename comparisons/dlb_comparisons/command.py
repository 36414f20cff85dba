"""`dlb compare`."""

import datetime
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dlb_plugins.cli import (
    budget_options,
    feature_option,
    force_option,
    problem_options,
    progress_bar,
    reading_options,
)

if TYPE_CHECKING:
    from dlb_comparisons import Comparison, Study

MOST_LINES_SHOWN = 10
INTERRUPTED = "Interrupted. Finished runs are stored, and the same command resumes."


def running_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add `--jobs`, `--scheduler`, `--out` and `--force`."""
    jobs = click.option(
        "--jobs", type=int, metavar="N", help="Local processes.  [default: one for each core]"
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    out = click.option(
        "--out",
        type=click.Path(path_type=Path),
        required=True,
        metavar="DIR",
        help="The folder for the runs and the results.",
    )
    return jobs(scheduler(out(force_option(command))))


def stated(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, which override a study's settings."""
    return {key: value for key, value in flags.items() if value or type(value) in (int, float)}


@click.command("compare")
@click.argument("sources", metavar="STUDY | INSTANCE...", nargs=-1, required=True)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="[LABEL=]SPEC",
    help="Repeat for each. In a spec, a|b runs both values, and * every operator.",
)
@problem_options
@feature_option
@reading_options
@click.option(
    "--runs", type=int, metavar="N", help="Seeds for each algorithm and instance.  [default: 10]"
)
@budget_options
@click.option("--seed", type=int, metavar="K", help="The first seed.  [default: 1]")
@click.option(
    "--indicator",
    "indicators",
    multiple=True,
    metavar="SPEC",
    help="Repeat for each. The first one ranks the algorithms.",
)
@click.option(
    "--test", metavar="NAME", help="For the tables: rank-sum or t-test.  [default: rank-sum]"
)
@click.option(
    "--reference",
    metavar="SPEC",
    help="The algorithm that tries to prove each optimum, or none.  [default: exact:effort=5]",
)
@click.option("--known", metavar="FILE", help="A CSV file of known optima.")
@running_options
def command(
    sources: tuple[str, ...],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    **flags: Any,
) -> int:
    """Compare algorithms fairly, and write a report.

    STUDY is a TOML file, a built-in name or a study's folder. An INSTANCE may be a folder or a
    pattern. The same command resumes a study.
    """
    from dlb_comparisons.comparing import run_study
    from dlb_comparisons.settings.study_file import as_study

    study = as_study(sources, stated(flags))
    say_what_was_read(study)
    try:
        with progress_bar("Comparing") as update:

            def show(done: int, total: int, left: float) -> None:
                remaining = datetime.timedelta(seconds=round(left))
                update(done / total, f"{done:,} of {total:,} runs, {remaining} left")

            comparison = run_study(study, sources, out, jobs, scheduler, force, show)
    except KeyboardInterrupt:
        click.echo(INTERRUPTED, err=True)
        return 130
    _say_what_was_found(comparison)
    return 1 if comparison.failures else 0


def say_what_was_read(study: "Study") -> None:
    from dlb_plugins.toolkit import counted, printable

    lines = dict.fromkeys(
        f"{case.instance.origin}: {case.instance.summary()}"
        for case in study.cases
        if os.path.isfile(case.instance.origin)  # noqa: PTH113  (which takes a name of any length)
    )
    for line in list(lines)[:MOST_LINES_SHOWN]:
        click.echo(printable(line), err=True)
    if len(lines) > MOST_LINES_SHOWN:
        rest = counted(len(lines) - MOST_LINES_SHOWN, "more instance")
        click.echo(f"and {rest}, which the report lists", err=True)


def _say_what_was_found(comparison: "Comparison") -> None:
    from dlb_plugins.toolkit import counted, printable

    lines = [*comparison.verdict, "", "mean rank  algorithm"]
    lines += [f"{rank:9.2f}  {label}" for label, rank in comparison.mean_ranks.items()]
    lines += [*[""] * bool(comparison.cautions), *comparison.cautions, ""]
    click.echo("\n".join(map(printable, lines)))
    stored = sum(not row.get("outside") for row in comparison.rows) - comparison.computed
    click.echo(
        f"{counted(comparison.computed, 'run')} made, {stored:,} reused. The report is "
        f"{comparison.report}"
    )
    for failure in comparison.failures[:MOST_LINES_SHOWN]:
        click.echo(f"failed: {printable(failure)}", err=True)
    if comparison.failures:
        click.echo(
            f"{counted(len(comparison.failures), 'run')} failed: see runs.csv. The same command "
            "tries again.",
            err=True,
        )
