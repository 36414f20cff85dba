"""The page of the paper that a study's tables must fit."""

import re
from collections.abc import Mapping
from typing import Any

from dlb_plugins import InputError
from dlb_plugins.toolkit import suggest

UNITS_IN_AN_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0, "pt": 72.27}
NARROWEST, WIDEST = 2, 20
"""In inches. A width outside these is a mistake in its unit."""


def check_page(page: Mapping[str, Any]) -> None:
    for key in page.keys() - {"columns", "width"}:
        raise InputError(f"page has no setting {key!r}. {suggest(key, ['columns', 'width'])}")
    columns = page.get("columns", 1)
    if type(columns) is not int or columns not in (1, 2):
        raise InputError(f"page: columns must be 1 or 2, not {columns!r}")
    if "width" in page:
        inches(page["width"])


def inches(width: Any) -> float:
    """A width such as `"170mm"`, in inches."""
    match = re.fullmatch(r"([0-9]+\.?[0-9]*) ?(mm|cm|in|pt)", str(width))
    if match and NARROWEST <= (found := float(match[1]) / UNITS_IN_AN_INCH[match[2]]) <= WIDEST:
        return found
    raise InputError(
        f"page: width must be that of the text, from {NARROWEST} to {WIDEST} inches, with the unit "
        f'mm, cm, in or pt, as in "170mm". It is {width!r}'
    )
