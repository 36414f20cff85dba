"""Read the value in one cell. An ambiguous cell raises `ValueError`."""

import datetime
import re
from collections.abc import Iterable, Sequence
from typing import Any

from dlb_plugins.errors import InputError, quoted
from dlb_plugins.io.documents import parse_json
from dlb_plugins.io.names import fold
from dlb_plugins.io.tables.vocabulary import words
from dlb_plugins.io.workbooks import ClockTime

NOTHING = {"-", "--", "\u2013", "\u2014", "none", "n/a", "na", "null", "nil", "\u2205"}
NULL = object()
"""The value of a cell that says `null` in a plugin's field. An empty cell is `None`."""
TOTAL = re.compile(
    r"(?i)sub[- ]?total\b.*|(grand )?(totals?|sum|summe|gesamt|\u03a3)( time)?( ?\(.*\))? ?:?"
)
MOMENTS = datetime.date | datetime.time | datetime.timedelta | ClockTime
_PLAIN_SIGNS = str.maketrans("\u2212\uff0e", "-.")
_UNIT = re.compile(r"\s*[^\W\d_]+\.?$")
# Numbers in which the comma or point cannot be a thousands separator.
_DECIMAL = r"[-+]?(?:(?:0?{0}\d+|\d+{0}(?:\d\d?|\d{{4,}})|\d{{4,}}{0}\d+|[\d{1}]+{1}\d{{3}}{0}\d+))"


def is_nothing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in NOTHING)


def literal(cell: Any, openers: str) -> Any:
    """The cell's JSON value, if it starts with one of `openers` and is valid. Otherwise `None`."""
    if isinstance(cell, str) and cell[0] in openers:
        try:
            return parse_json(cell, "cell")
        except InputError:
            return None
    return None


def text(cell: Any) -> str:
    if isinstance(cell, MOMENTS):
        raise ValueError(
            f"holds the date or time {cell}. Format the column as text, and type it again"
        )
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    exact = literal(cell, '"')
    return str(cell if exact is None else exact)


def flag(cell: Any) -> bool:
    word = fold(str(cell)).replace(",", ".")
    if word not in words("yes") and word not in words("no"):
        raise ValueError(f"must be yes or no, not {quoted(cell)}")
    return word in words("yes")


def one_of(cell: Any, choices: Sequence[str]) -> str:
    """The choice that a cell names, in any letter case or by a unique prefix: `L` for `left`."""
    word = text(cell)
    fitting = [each for each in choices if fold(each) == fold(word)] or [
        each for each in choices if fold(each).startswith(fold(word))
    ]
    if word not in choices and len(fitting) != 1:
        raise ValueError(f"must be one of {', '.join(choices)}, not {quoted(cell)}")
    return word if word in choices else fitting[0]


class NumberReader:
    """Reads the numbers of one sheet. Its other cells may show whether `1,234` is a decimal."""

    def __init__(self, cells: Iterable[Any], separator: str | None) -> None:
        texts = {_UNIT.sub("", cell) for cell in cells if isinstance(cell, str) and len(cell) < 50}
        self._comma = any(map(re.compile(_DECIMAL.format(",", r"\.")).fullmatch, texts))
        self._point = any(map(re.compile(_DECIMAL.format(r"\.", ",")).fullmatch, texts))
        self._may_group_by_point = self._comma or separator == ";"

    def __call__(self, cell: Any) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return cell
        written = text(cell).translate(_PLAIN_SIGNS).strip("$\u20ac\u00a3 \u00a0")
        scale, written = (100, written[:-1].strip()) if written.endswith("%") else (1, written)
        if re.fullmatch(r"[-+]?\d{1,3}([ '\u2019\u00a0\u202f]\d{3})+([.,]\d+)?", written):
            written = re.sub(r"[^-\d.,]", "", written)
        plain = "" if "_" in written else self._plain(written)  # `float` would accept 1_000
        try:
            return float(plain) / scale
        except ValueError:
            raise _NotANumberError(f"must be a number, not {quoted(cell)}") from None

    def _plain(self, written: str) -> str:
        grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", written)
        if grouped is None:
            return written.replace(",", ".")
        mark = grouped[1]
        if not (grouped[2] or grouped[3]):
            if self._comma != self._point:
                if mark == ("," if self._comma else "."):
                    return written.replace(",", ".")
            elif mark == "." and not self._may_group_by_point:
                return written
            else:
                whole, decimal = written.replace(mark, ""), written.replace(",", ".")
                cause = f"may be {whole} or {decimal}. Write {whole} or {written}0"
                raise ValueError(f"{quoted(written)} {cause}")
        return written.replace(mark, "").replace(",", ".")


class _NotANumberError(ValueError):
    pass


def anything(cell: Any, numbers: NumberReader) -> Any:
    """The value of a plugin's field of unknown kind: JSON, a flag, a number or text."""
    if isinstance(cell, bool) or (exact := literal(cell, '"[{')) is None:
        if str(cell).lower() in ("true", "yes", "false", "no"):
            return flag(cell)
        try:
            return numbers(cell)
        except _NotANumberError:
            return text(cell)
    return exact
