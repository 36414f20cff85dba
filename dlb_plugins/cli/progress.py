"""A progress bar on standard error."""

import contextlib
import time
from collections.abc import Callable, Iterator

from dlb_plugins._util.compiling import kernels_left, watching_compilation

REFRESH_SECONDS = 0.1  # in a terminal; more frequent drawing would slow the search
LINE_EVERY_SECONDS = 10.0  # in a log, where each update adds a line


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, str], None]]:
    """Show progress on standard error: a bar in a terminal, and a line now and then in a log.

    Parameters
    ----------
    label
        What is being done, such as `"Searching"`.

    Yields
    ------
    Callable
        Call it as often as you like, with the share done and a remark.
    """
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    console = Console(stderr=True, markup=False, highlight=False)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    remark_column = TextColumn("{task.fields[remark]}", markup=False)
    bar = Progress(
        *columns,
        remark_column,
        console=console,
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    task = bar.add_task(label, total=1, remark="starting")
    pause = REFRESH_SECONDS if console.is_terminal else LINE_EVERY_SECONDS
    shown = time.monotonic()

    def update(share: float, remark: str) -> None:
        nonlocal shown
        if time.monotonic() - shown < pause:
            return
        shown = time.monotonic()
        if console.is_terminal:
            bar.update(task, completed=share, remark=remark, refresh=True)
        else:
            console.print(f"{label}: {share:.0%}, {remark}", soft_wrap=True)

    def show_compiling() -> None:
        nonlocal shown
        if console.is_terminal:
            bar.update(
                task, remark=f"compiling, at most {kernels_left()} more kernels", refresh=True
            )
        else:
            shown = time.monotonic()

    with (
        bar if console.is_terminal else contextlib.nullcontext(),
        watching_compilation(show_compiling),
    ):
        yield update
