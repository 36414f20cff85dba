"""`dlb convert`."""

from pathlib import Path

import click

from dlb_plugins.cli.options import force_option


@click.command("convert")
@click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE",
    help="A .json or .xlsx file.",
)
@click.option("--cycle-time", type=float, metavar="C", help="Set the cycle time.")
@click.option("--confidence", type=float, metavar="P", help="Set the confidence.")
@force_option
def command(
    instances: tuple[str, ...],
    out: Path,
    cycle_time: float | None,
    confidence: float | None,
    force: bool,
) -> None:
    """Write an instance as JSON or a workbook, or merge several into one."""
    from dlb_plugins import InputError, read, write
    from dlb_plugins.instance.merging import merge

    merged = merge([read(each, cycle_time=cycle_time, confidence=confidence) for each in instances])
    if not force and any(Path(each).resolve() == out.resolve() for each in instances):
        raise InputError(
            f"{out}: is one of the files to convert. Choose another place, or replace it with "
            "--force"
        )
    write(merged, out, replace=force)
    click.echo(f"Wrote {out}", err=True)
