"""The folder of `--out`: checked before any long work, and written after it."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dlb_plugins.io.output import OutputFolder

if TYPE_CHECKING:
    from dlb_plugins.search.result import Result


def checked_folder(out: Path | None, command: str, force: bool) -> OutputFolder | None:
    from dlb_plugins.report.folder import NAMES

    if out is None:
        return None
    folder = OutputFolder(out, command, replace=force)
    folder.check(NAMES)
    return folder


@contextlib.contextmanager
def writing_after(folder: OutputFolder | None, result: "Result", chosen: int) -> Iterator[None]:
    """Write the files after the block, even if its printing fails, as on a closed pipe."""
    from dlb_plugins.report.folder import result_files

    try:
        yield
    finally:
        if folder is not None:
            files = result_files(result, chosen)
            folder.write(files)
            click.echo(f"Wrote {', '.join(files)} to {folder.path}", err=True)
