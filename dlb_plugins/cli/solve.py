"""`dlb solve`."""

import contextlib
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dlb_plugins.cli import options
from dlb_plugins.cli.out_folder import checked_folder, writing_after
from dlb_plugins.cli.progress import progress_bar
from dlb_plugins.errors import notice
from dlb_plugins.io.text import printable

if TYPE_CHECKING:
    from dlb_plugins.search.result import Result

READING = ("cycle_time", "stations", "confidence", "columns", "ignore")


@click.command("solve")
@click.argument("instance")
@options.line_options
@click.option(
    "--algorithm", metavar="SPEC", help="For example pimbo:crossover=tsco.  [default: memetic]"
)
@options.budget_options
@click.option(
    "--archive-size", type=click.IntRange(1), metavar="N", help="Plans to keep.  [default: 200]"
)
@click.option("--seed", type=int, default=1, show_default=True, metavar="K")
@click.option(
    "--plan",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="The plan whose line is shown.  [default: 1]",
)
@options.json_option
@options.out_option
@options.force_option
def command(
    instance: str, plan: int, as_json: bool, out: Path | None, force: bool, **settings: Any
) -> int:
    """Find the best lines for an instance: a file, a built-in name or public:SET/NAME.

    Ctrl-C or SIGTERM gives the best plans so far.
    """
    from dlb_plugins.book.standing import standing
    from dlb_plugins.report.folder import result_json

    folder = checked_folder(out, "solve", force)
    with contextlib.redirect_stdout(sys.stderr):  # a plugin's prints must not spoil --json
        result = _search(instance, settings)
        book = standing(result)
    if plan > len(result.plans) > 0:
        notice(f"there is no plan {plan}, so the last is shown: plan {len(result.plans)}")
    chosen = min(plan, len(result.plans)) - 1
    with writing_after(folder, result, chosen):
        if as_json:
            click.echo(result_json(result, book=book) if book else result_json(result))
        elif result.plans:
            _show(result, chosen, book.get("text", ""))
    if not result.plans:
        click.echo(printable(_why_no_plan(result)), err=True)
    return 0 if result.plans else 1


def _search(source: str, settings: dict[str, Any]) -> "Result":
    from dlb_plugins import solve
    from dlb_plugins.search.interruption import watching_interrupts

    instance = options.read_instance(source, **{name: settings[name] for name in READING})
    settings["features"] = settings["features"] or None  # then the instance's own apply
    with progress_bar("Searching") as update, watching_interrupts(_say_what_happens_next):
        return solve(
            instance,
            on_progress=lambda run: update(run.progress, f"{run.evaluations:,} evaluations"),
            **{name: value for name, value in settings.items() if name not in READING},
        )


def _say_what_happens_next() -> None:
    # The signal may arrive in the middle of a print, and sys.stderr is not reentrant.
    os.write(
        2,
        b"\nStopping at the next evaluation. Press Ctrl-C again to stop at once. "
        b"Either way, the best plans so far are kept.\n",
    )


def _why_no_plan(result: "Result") -> str:
    closest = f" In the closest, {result.shortfall}." if result.shortfall else ""
    proof = " It is proven that there is none." if result.status == "infeasible" else ""
    return f"No valid plan was found in {result.evaluations:,} evaluations.{proof}{closest}"


def _show(result: "Result", chosen: int, against_the_book: str) -> None:
    from dlb_plugins._util.wording import counted
    from dlb_plugins.cli import front_view, line_view, terminal
    from dlb_plugins.report import summaries

    model, bound = result.model, summaries.stations_bound(result)
    assert model is not None
    terminal.say(f"{result.instance}: {counted(len(result.plans), 'plan')}", style="bold")
    terminal.say(summaries.run_summary(result))
    terminal.say(summaries.bound_summary(result))
    terminal.say(against_the_book)
    terminal.console().print("", front_view.front_table(model, result.plans, chosen), "")
    line_view.show_line(model, result.plans[chosen], f"Plan {chosen + 1}", bound, result.start)
