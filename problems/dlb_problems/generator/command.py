"""`dlb generate`."""

from pathlib import Path

import click

from dlb_plugins.cli import force_option


@click.command("generate")
@click.option(
    "--problem", default="straight", show_default=True, metavar="MODEL", help="A built-in model."
)
@click.option("--tasks", type=int, default=50, show_default=True, help="Tasks of all products.")
@click.option("--products", type=int, default=1, show_default=True)
@click.option("--structure", help="precedence, interference or and-or.  [default: the model's]")
@click.option(
    "--fields",
    default="",
    metavar="A,B",
    help="Further fields to fill: hindered_by, stations, carbon_saved, carbon_emitted, "
    "station_cost_rate, at_stations, together_with, apart_from.",
)
@click.option(
    "--feature",
    "features",
    multiple=True,
    metavar="SPEC",
    help="A built-in feature, whose fields are filled. May be repeated.",
)
@click.option("--seed", type=int, default=1, show_default=True)
@click.option(
    "--out", type=click.Path(path_type=Path), help="A .json or .xlsx file.  [default: print]"
)
@force_option
def command(
    problem: str,
    tasks: int,
    products: int,
    structure: str | None,
    fields: str,
    features: tuple[str, ...],
    seed: int,
    out: Path | None,
    force: bool,
) -> None:
    """Make a synthetic instance of a model, of any size."""
    from dlb_plugins import write
    from dlb_plugins.toolkit import to_json
    from dlb_problems.generator.instances import generate

    instance = generate(
        problem,
        tasks,
        products=products,
        structure=structure,
        seed=seed,
        fields=fields,
        features=features,
    )
    if out is None:
        click.echo(to_json(instance.to_dict()))
    else:
        write(instance, out, replace=force)
        click.echo(f"Wrote {out}", err=True)
