"""`dlb compare`."""

import datetime
from pathlib import Path
from typing import Any

import click

from dlb_plugins.cli import budget_options, force_option, model_options, progress_bar

MOST_FAILURES_SHOWN = 10


@click.command("compare")
@click.argument("sources", metavar="STUDY | INSTANCE...", nargs=-1, required=True)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="SPEC",
    help="Once for each. In a spec, a|b sweeps.",
)
@model_options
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
    help="Once for each. The first ranks.",
)
@click.option(
    "--test", metavar="NAME", help="For the marks: rank-sum or t-test.  [default: rank-sum]"
)
@click.option(
    "--reference",
    metavar="SPEC",
    help="What proves the optimum for gaps, or none.  [default: exact, briefly]",
)
@click.option(
    "--jobs", type=int, metavar="N", help="Local processes.  [default: one for each core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    metavar="DIR",
    help="The study's folder.",
)
@force_option
def command(
    sources: tuple[str, ...],
    algorithms: tuple[str, ...],
    indicators: tuple[str, ...],
    force: bool,
    **settings: Any,
) -> int:
    """Compare algorithms fairly, and write a report.

    STUDY is a TOML file, a built-in name or a study's folder. The same command resumes a study.
    """
    from dlb_comparisons.comparing import compare
    from dlb_plugins.toolkit import counted, printable

    try:
        with progress_bar("Comparing") as update:

            def show(done: int, total: int, left: float) -> None:
                update(
                    done / total,
                    f"{done:,} of {total:,} runs, {datetime.timedelta(seconds=round(left))} left",
                )

            comparison = compare(
                sources,
                algorithms or None,
                indicators=indicators or None,
                replace=force,
                on_progress=show,
                **settings,
            )
    except KeyboardInterrupt:
        click.echo("Interrupted. Finished runs are stored, and the same command resumes.", err=True)
        return 130
    click.echo("\n".join(map(printable, comparison.verdict)))
    click.echo("\nmean rank  algorithm")
    for label, rank in comparison.mean_ranks.items():
        click.echo(f"{rank:9.2f}  {printable(label)}")
    click.echo()
    stored = len(comparison.rows) - comparison.computed
    click.echo(
        f"{counted(comparison.computed, 'run')} made, {stored:,} reused. The report is "
        f"{comparison.report}"
    )
    for failure in comparison.failures[:MOST_FAILURES_SHOWN]:
        click.echo(f"failed: {printable(failure)}", err=True)
    if comparison.failures:
        click.echo(
            f"{counted(len(comparison.failures), 'run')} failed: see runs.csv. The same command "
            "tries again.",
            err=True,
        )
    return 1 if comparison.failures else 0
