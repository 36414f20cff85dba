"""`dlb convert`."""

from pathlib import Path
from typing import Any

import click

from dlb_plugins.cli.options import force_option, read_instance, reading_options
from dlb_plugins.errors import InputError, listed, notice


@click.command("convert")
@click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE",
    help="A .json or .xlsx file.",
)
@reading_options
@force_option
def command(instances: tuple[str, ...], out: Path, force: bool, **reading: Any) -> None:
    """Write an instance as JSON or a workbook, or merge several into one."""
    from dlb_plugins import write
    from dlb_plugins.instance.instance import assumed_robots
    from dlb_plugins.instance.merging import merge

    merged = merge([read_instance(each, **reading) for each in instances])
    if not force and any(Path(each).resolve() == out.resolve() for each in instances):
        raise InputError(
            f"{out}: is one of the files to convert. Choose another place, or replace it with "
            "--force"
        )
    write(merged, out, replace=force)
    if out.suffix.lower() == ".json":
        if merged.time_unit not in (None, "s"):
            notice(f"{out}: does not store that times are in {merged.time_unit}. A workbook does")
        if names := listed(assumed_robots(merged)):
            notice(f"{out}: has {names} as robots. If they are workers, write a workbook")
    click.echo(f"Wrote {out}", err=True)
