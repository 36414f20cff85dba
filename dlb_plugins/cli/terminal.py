"""What all output to the terminal shares."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from dlb_plugins.io.text import printable


def console() -> Console:
    """A console that never interprets users' text as markup."""
    shown = Console(markup=False, highlight=False, emoji=False)
    if not shown.is_terminal:
        shown.width = 120
    return shown


def table(*headers: str, right: Sequence[int] = ()) -> Table:
    """An empty table. A header may have several lines. Columns in `right` are aligned right."""
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, caption_justify="left")
    for k, header in enumerate(headers):
        text = Text("\n".join(map(printable, header.split("\n"))))
        made.add_column(text, justify="right" if k in right else "left", overflow="fold")
    return made


def say(text: str, style: str | None = None) -> None:
    """Print a sentence, if there is one, and leave it to the terminal to wrap."""
    if text:
        console().print(printable(text), style=style, soft_wrap=True)
