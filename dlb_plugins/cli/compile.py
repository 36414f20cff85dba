"""`dlb compile`."""

import click

from dlb_plugins.cli.progress import progress_bar


@click.command("compile")
def command() -> None:
    """Compile all installed plugins in advance, for containers and clusters.

    Otherwise each part is compiled when a run first needs it. Either way, that happens once.
    """
    from dlb_plugins._util.compiling import watching_compilation
    from dlb_plugins._util.wording import counted
    from dlb_plugins.testing.warm_up import warm_up

    compiled: list[None] = []
    with progress_bar("Compiling") as update, watching_compilation(lambda: compiled.append(None)):
        warm_up(update)
    click.echo(
        f"Compiled {counted(len(compiled), 'function')}."
        if compiled
        else "Everything was already compiled."
    )
