"""The page of the paper for which tables and figures are laid out."""

from typing import NamedTuple

from dlb_comparisons.settings.study import Study

DEFAULT_WIDTH = 16.5
"""In centimetres: that of LaTeX's two-column article, and of a page with margins of an inch."""
COLUMN_GAP = 0.7
"""In centimetres: on the wide side of what journals use."""
WIDEST_SMALL_FIGURE = 11
"""In centimetres. On a page of one column, a simple figure gains nothing from more."""
CENTIMETRES_AN_INCH, POINTS_AN_INCH = 2.54, 72.27


class Page(NamedTuple):
    """`width` is that of all the text, in centimetres."""

    columns: int
    width: float

    @property
    def text_points(self) -> float:
        return self.width / CENTIMETRES_AN_INCH * POINTS_AN_INCH

    @property
    def column_points(self) -> float:
        return self.text_points * (1 - (self.columns - 1) * COLUMN_GAP / self.width) / self.columns

    def figure_inches(self, is_wide: bool) -> float:
        """The width of a figure. A wide one spans all columns."""
        small = min(self.column_points / POINTS_AN_INCH, WIDEST_SMALL_FIGURE / CENTIMETRES_AN_INCH)
        return self.width / CENTIMETRES_AN_INCH - 0.01 if is_wide else small - 0.01


def page_of(study: Study) -> Page:
    width = DEFAULT_WIDTH if study.page_width is None else study.page_width * CENTIMETRES_AN_INCH
    return Page(study.page_columns, width)
