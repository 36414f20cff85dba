"""A progress bar on standard error."""

import contextlib
import time
from collections.abc import Callable, Iterator

REFRESH_SECONDS = 0.1
LINE_EVERY_SECONDS = 10.0


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, str], None]]:
    """Gives a function that takes the share done and a remark. A log gets a line now and then."""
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
    task = bar.add_task(label, total=1, remark="starting (the first run compiles)")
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

    with bar if console.is_terminal else contextlib.nullcontext():
        yield update
