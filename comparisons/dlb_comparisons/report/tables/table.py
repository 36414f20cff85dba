"""A table's content, apart from its layout as HTML, LaTeX or CSV."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.analysis.grouping import Groups
from dlb_comparisons.analysis.indicator_values import CaseRuns
from dlb_comparisons.analysis.significance import TOO_FEW
from dlb_plugins.toolkit import number

OUTCOMES = {"+": "better", "≈": "undecided", "−": "worse", TOO_FEW: "undecided"}


class Cell(NamedTuple):
    """Tables print `text` and `mark`. `detail` is a tooltip, and CSV files have the `value`.

    A cell of several numbers has them in a mapping, and takes a CSV column for each.
    """

    text: str = ""
    value: Any = None
    mark: str = ""
    is_best: bool = False
    detail: str = ""


class Table(NamedTuple):
    """The first `n_keys` columns name a row. The `prose` columns hold text that may be long.

    A table that `is_detail` is in the appendix, and `footer` rows sum up the others. `csv_names`
    renames columns in the CSV file, where an indicator has its short name.
    """

    name: str
    title: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    n_keys: int = 1
    prose: Sequence[str] = ()
    footer: Sequence[Sequence[Cell]] = ()
    is_detail: bool = True
    csv_names: Mapping[str, str] = {}

    def is_text(self, column: int) -> bool:
        return column < self.n_keys or self.columns[column] in self.prose

    def shown_rows(self, start: int, stop: int | None) -> list[list[Cell]]:
        """The rows with their keys left blank where they repeat those of the row above."""
        chosen, shown = self.rows[start:stop], []
        for above, row in zip([(), *chosen], chosen, strict=False):
            same = sum(above[: k + 1] == row[: k + 1] for k in range(self.n_keys))
            shown.append([*[Cell()] * same, *row[same:]])
        return shown

    def records(self) -> list[dict[str, Any]]:
        """The rows with their numbers in full, and all with the same keys."""
        rows = [list(map(_parts, row)) for row in self.rows]
        keys = [
            (f"{self.csv_names.get(column, column)} {part}".strip(), k, part)
            for k, column in enumerate(self.columns)
            for part in dict.fromkeys(part for row in rows for part in row[k]) or [""]
        ]
        return [{key: row[k].get(part) for key, k, part in keys} for row in rows]


def _parts(cell: Cell) -> Mapping[str, Any]:
    """A float is cut to the digits that are not rounding error."""
    if cell.value is None:
        return {}
    parts = cell.value if isinstance(cell.value, Mapping) else {"": cell.value}
    return {k: float(f"{v:.12g}") + 0.0 if isinstance(v, float) else v for k, v in parts.items()}


def words(*texts: str) -> list[Cell]:
    return [Cell(text, text) for text in texts]


def figure(value: Any, shown: Callable[[float], str] = number, is_best: bool = False) -> Cell:
    """A cell of one number, or an empty one for `None`."""
    if value is None:
        return Cell()
    return Cell(shown(value), value if isinstance(value, int) else float(value), is_best=is_best)


def interval(bounds: tuple[float, float] | None, shown: Callable[[float], str] = number) -> Cell:
    if bounds is None:
        return Cell()
    return Cell(f"{shown(bounds[0])} to {shown(bounds[1])}", {"from": bounds[0], "to": bounds[1]})


def tally(marks: Sequence[str]) -> Cell:
    """How many of the marks are better, undecided and worse."""
    outcomes = [OUTCOMES[mark] for mark in marks]
    counts = {word: outcomes.count(word) for word in OUTCOMES.values()}
    return Cell(TOO_FEW if set(marks) == {TOO_FEW} else "/".join(map(str, counts.values())), counts)


def marks_in_words(marks: Collection[str], meaning: str, test: str) -> str:
    """The part of a caption that explains the marks that a table has."""
    words = f" {meaning}, or neither is shown (≈): {test}." if set(marks) - {TOO_FEW} else ""
    if TOO_FEW in marks:
        words += (
            f" The mark {TOO_FEW} means too few runs: no difference, however large, could be "
            f"significant{'' if words else f' ({test})'}."
        )
    return words


def percent(share: float) -> str:
    return f"{share:.0%}" if share in (0, 1) or 0.01 <= share <= 0.99 else f"{share:.1%}"


class Rows(NamedTuple):
    """Which instances each row of a table stands for: a single one, or a whole group."""

    findings: Findings
    groups: Groups
    is_grouped: bool

    @property
    def key(self) -> str:
        return "group" if self.is_grouped else "instance"

    def where(self, applies: Callable[[CaseRuns], Any]) -> Groups:
        chosen = {name: list(filter(applies, cases)) for name, cases in self.groups.items()}
        return {name: cases for name, cases in chosen.items() if cases}

    def algorithms(self, cases: Sequence[CaseRuns]) -> dict[int, str]:
        """The algorithms with runs on all of these cases, so that their means can be compared."""
        headings = enumerate(self.findings.headings)
        return {k: heading for k, heading in headings if all(case.runs[k] for case in cases)}

    def means(self) -> str:
        """The sentence for a caption that says what a group's row holds."""
        return " A row has the means over a group's instances." * self.is_grouped
