"""Names in a sentence."""

import itertools
from collections.abc import Sequence

from dlb_plugins.toolkit import counted

LONGEST_LIST = 80
"""In characters. Names beyond this length are only counted."""


def some(names: Sequence[str], conjunction: str, noun: str) -> str:
    """For example, `a, b and 3 other instances`. Names with commas get semicolons between them."""
    lengths = itertools.accumulate(map(len, names))
    shown = list(names[: max(sum(length <= LONGEST_LIST for length in lengths), 1)])
    if rest := names[len(shown) :]:
        shown.append(rest[0] if len(rest) == 1 else counted(len(rest), f"other {noun}"))
    between = "; " if any("," in name for name in shown) else ", "
    return f" {conjunction} ".join(filter(None, [between.join(shown[:-1]), *shown[-1:]]))
