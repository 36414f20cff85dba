"""`dlb tune`."""

import contextlib
import importlib.util
import sys
from pathlib import Path
from typing import Any

import click

from dlb_comparisons.command import (
    INTERRUPTED,
    MOST_LINES_SHOWN,
    running_options,
    say_what_was_read,
    stated,
)
from dlb_plugins.cli import (
    budget_options,
    feature_option,
    problem_options,
    progress_bar,
    reading_options,
)

DEFAULT_RUNS = 3


@click.command("tune")
@click.argument("sources", metavar="INSTANCE...", nargs=-1, required=True)
@click.option(
    "--algorithm",
    "algorithms",
    multiple=True,
    required=True,
    metavar="[LABEL=]SPEC",
    help="Repeat for each. In a spec, a..b is a range, a|b a choice, and * every operator.",
)
@problem_options
@feature_option
@reading_options
@click.option(
    "--trials",
    type=click.IntRange(1),
    default=60,
    metavar="N",
    help="Settings to try for each algorithm.  [default: 60]",
)
@click.option(
    "--runs",
    type=int,
    default=DEFAULT_RUNS,
    metavar="N",
    help=f"Seeds for each trial and instance.  [default: {DEFAULT_RUNS}]",
)
@budget_options
@click.option("--seed", type=int, metavar="K", help="The first seed.  [default: 1]")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@running_options
def command(
    sources: tuple[str, ...],
    algorithms: tuple[str, ...],
    trials: int,
    as_json: bool,
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    **flags: Any,
) -> int:
    """Find good settings for algorithms, with the same effort for each.

    An INSTANCE may be a folder or a pattern. The same command resumes a tuning.
    """
    from dlb_comparisons.settings.study_file import as_study
    from dlb_plugins import PluginError
    from dlb_plugins.toolkit import printable, to_json

    if importlib.util.find_spec("optuna") is None:
        raise PluginError("tuning needs Optuna: pip install 'dlb-plugins[tune]'")
    from dlb_comparisons.tuning.tuning import BASELINE, tune

    study = as_study(sources, stated(flags) | {"algorithms": [BASELINE]})
    say_what_was_read(study)
    try:
        with contextlib.redirect_stdout(sys.stderr), progress_bar("Tuning") as update:
            found = tune(
                study,
                algorithms,
                trials,
                out,
                jobs=jobs,
                scheduler=scheduler,
                replace=force,
                on_trial=lambda done, total: update(done / total, f"{done:,} of {total:,} trials"),
            )
    except KeyboardInterrupt:
        click.echo(INTERRUPTED, err=True)
        return 130
    click.echo(to_json(found) if as_json else "\n".join(map(printable, _summary(found, out))))
    for failure in found["failures"][:MOST_LINES_SHOWN]:
        click.echo(f"failed, and scored 0: {printable(failure)}", err=True)
    return 1 if found["failures"] else 0


def _summary(found: dict[str, Any], out: Path) -> list[str]:
    from dlb_plugins.toolkit import counted

    lines = [f"Mean scores on {len(found['fresh_seeds'])} fresh seeds. More is better.", ""]
    for each in found["algorithms"]:
        trials = counted(each["trials"], "trial")
        lines += [
            f"{each['label']}: {trials}, {each['ended_early']} ended early",
            f"  best     {each['score']:.4f}  {each['best']}",
            f"  default  {each['default_score']:.4f}  {each['default']}",
        ]
        if each["score"] <= each["default_score"]:
            lines.append("  Tuning found nothing better than the default.")
        lines.append("")
    made = counted(found["computed"], "run")
    return [*lines, f"{made} made. {out / 'importance.svg'} shows which settings mattered."]
