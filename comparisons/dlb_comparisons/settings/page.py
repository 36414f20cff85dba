"""The page of the paper that a study's tables and figures must fit."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from dlb_plugins import InputError
from dlb_plugins.toolkit import suggest

UNITS_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0, "pt": 72.27}
DEFAULT_WIDTH = "16.5cm"
"""That of LaTeX's two-column article, and of a page with margins of an inch."""
NARROWEST, WIDEST = 2, 20
"""In inches. A width outside this range probably has the wrong unit."""
COLUMN_GAP = 0.7 / UNITS_PER_INCH["cm"]
"""In inches. Most journals use a smaller gap, so a table that fits here also fits there."""
WIDEST_SMALL_FIGURE = 11 / UNITS_PER_INCH["cm"]
"""In inches. On a page of one column, a simple figure gains nothing from more."""


class Page(NamedTuple):
    """The number of columns, and the width of the text across all of them, in inches."""

    columns: int
    width: float

    @classmethod
    def of(cls, setting: Mapping[str, Any]) -> "Page":
        """Read and check a study's setting `page`."""
        for key in setting.keys() - cls._fields:
            raise InputError(f"page has no setting {key!r}. {suggest(key, cls._fields)}")
        columns, width = setting.get("columns", 1), setting.get("width", DEFAULT_WIDTH)
        if type(columns) is not int or columns not in (1, 2):
            raise InputError(f"page: columns must be 1 or 2, not {columns!r}")
        match = re.fullmatch(r"([0-9]+\.?[0-9]*) ?(mm|cm|in|pt)", str(width))
        if match and NARROWEST <= (inches := float(match[1]) / UNITS_PER_INCH[match[2]]) <= WIDEST:
            return cls(columns, inches)
        raise InputError(
            f"page: width must be that of the text, from {NARROWEST} to {WIDEST} inches, with the "
            f'unit mm, cm, in or pt, as in "170mm". It is {width!r}'
        )

    @property
    def column_width(self) -> float:
        return (self.width - (self.columns - 1) * COLUMN_GAP) / self.columns

    def figure_width(self, is_wide: bool) -> float:
        """A wide figure spans all columns. 0.01 inch is left free for rounding errors."""
        return (self.width if is_wide else min(self.column_width, WIDEST_SMALL_FIGURE)) - 0.01
