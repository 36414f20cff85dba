"""Read the task ids in a cell. An ambiguous cell raises `ValueError`."""

import datetime
import itertools
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from dlb_plugins.errors import quoted
from dlb_plugins.io.names import fold
from dlb_plugins.io.tables.cells import MOMENTS, NOTHING, literal, text
from dlb_plugins.io.tables.headers import split_direction
from dlb_plugins.io.tables.vocabulary import is_listed, words

_WHOLE = re.compile(r"(\d+)[.,]0+")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ T][\d:]+)?|\d{1,2}[-/]\d{1,2}|\d{1,2}\.\d{1,2}\.|"
    r"\d{1,2}[-./ ]+(?:jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
    r"\w*\.?([-/ ]\d+)?|"
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*[- ]\d{1,4}",
    re.IGNORECASE,
)
_MARKS = re.compile(r"[,;\n&+/|，、；]")
_DASH = re.compile(r" ?[-\u2010-\u2014\u2212] ?")


def whole_ids(cells: list[Any]) -> list[Any]:
    """Turn a spreadsheet's `2.0` back into `2`, unless the column has ids such as `2.1`."""
    matches = [_WHOLE.fullmatch(cell) if isinstance(cell, str) else None for cell in cells]
    for cell, match in zip(cells, matches, strict=True):
        if not match and re.fullmatch(r"\d+[.,]\d+", str(cell)) and not isinstance(cell, float):
            return cells
    return [match[1] if match else cell for cell, match in zip(cells, matches, strict=True)]


class Ids:
    """Reads references to known ids. An unknown id is kept, so that validation reports it."""

    def __init__(self, known: Iterable[str] = ()) -> None:
        self._known = {each: place for place, each in enumerate(known)}
        self._are_letters = all(len(each) == 1 and each.isalpha() for each in self._known)
        self._by_folded: dict[str, str | None] = {}
        for each in self._known:
            self._by_folded[_folded(each)] = None if _folded(each) in self._by_folded else each

    def __contains__(self, word: str) -> bool:
        return self.named(word) in self._known

    def __len__(self) -> int:
        return len(self._known)

    def named(self, word: str) -> str:
        """The known id that a word means, ignoring letter case and a spreadsheet's `.0`."""
        if word in self._known:
            return word
        whole = _WHOLE.fullmatch(word)
        return whole[1] if whole else self._by_folded.get(_folded(word)) or word

    def one(self, cell: Any) -> str:
        exact = literal(cell, '"')
        return self.named(text(cell)) if exact is None else str(exact)

    def many(self, cell: Any, *, are_alternatives: bool = False) -> list[Any]:
        """The ids in a list such as `2 3`, `2, 3`, `2-3`, `B & C`, `B and C` or `BC`."""
        if isinstance(exact := literal(cell, "["), list):
            return exact
        if isinstance(cell, MOMENTS):
            raise _made_a_date(cell)
        written = text(cell)
        if self._means_nothing(written):
            return []
        is_fraction = isinstance(cell, float) and not cell.is_integer()
        if is_fraction and (written not in self or self._knows(written.split("."))):
            raise ValueError(
                f"holds the number {written}, which may be one id or a list that a spreadsheet "
                "made a number. Format the column as text, and put spaces between ids"
            )
        parts = self._plain_list(written)
        if self._known and written not in self:
            is_doubtful = not self._knows(parts) or any(map(self._is_conjunction, parts[1:-1]))
            if is_doubtful and (worded := self._worded_list(written, are_alternatives)):
                parts = worded
            elif _DATE.fullmatch(written):
                raise _made_a_date(cell)
        return [self.named(each) for each in self._one_or_several(written, parts)]

    def _knows(self, parts: Iterable[str]) -> bool:
        return all(part in self for part in parts)

    def _means_nothing(self, written: str) -> bool:
        if written.lower() in NOTHING and written in self:
            remedy = f'Leave it empty, or write ["{written}"]'
            raise ValueError(f"{quoted(written)} may mean nothing, or that id. {remedy}")
        is_blank = self._known and (written == "0" or fold(written) in words("nothing"))
        return written.lower() in NOTHING or bool(is_blank and written not in self)

    def _one_or_several(self, written: str, parts: list[str]) -> list[str]:
        single = next((each for each in (written, written.replace(",", ".")) if each in self), None)
        if single is None:
            return [written] if not self._known and _WHOLE.fullmatch(written) else parts
        if len(parts) > 1 and self._knows(parts):
            raise ValueError(
                f"{quoted(written)} may be the one id {quoted(self.named(single))} or {len(parts)} "
                f'ids. Write ["{self.named(single)}"] or {"; ".join(parts)}'
            )
        return [single]

    def _plain_list(self, written: str) -> list[str]:
        """Split at semicolons, then commas, then spaces, but never within a known id."""

        def is_id(piece: str) -> bool:
            return piece.strip() != written and piece.strip() in self

        parts: list[str] = []
        for piece in re.split(r"[;\n]", written if written in self else written.strip("[]{}()")):
            spaced = piece.split()
            are_decimals = spaced[1:] and all(map(_WHOLE.fullmatch, spaced)) and "0" not in self
            for item in [piece] if are_decimals or is_id(piece) else piece.split(","):
                parts += [item.strip()] if is_id(item) else item.split()
        return parts

    def _worded_list(self, written: str, are_alternatives: bool) -> list[str] | None:
        """Split at punctuation and conjunctions. `None` unless every part is a known id."""
        parts: list[str] = []
        for piece in _MARKS.split(written.strip("[]{}().")):
            for phrase in self._between_conjunctions(piece, are_alternatives):
                spaced = [phrase] if phrase in self else _DASH.sub("-", phrase).split()
                parts += [part for word in spaced for part in self._unjoined(word)]
        return parts if self._knows(parts) else None

    def _between_conjunctions(self, piece: str, are_alternatives: bool) -> list[str]:
        if piece.strip() in self:
            return [piece.strip()]
        spaced = re.sub(r"(?<=[\0-\x7f])([^\0-\u2e7f])(?=[\0-\x7f])", r" \1 ", piece).split()
        is_lower = piece.islower()  # then `b e f` names the task E
        phrases = []
        for joins, group in itertools.groupby(
            spaced, lambda word: self._is_conjunction(word) and not (is_lower and word in self)
        ):
            phrase = " ".join(group)
            if not joins:
                phrases.append(phrase)
            elif (fold(phrase) in words("or")) != are_alternatives:
                column = "predecessors" if are_alternatives else "OR predecessors"
                raise ValueError(f"holds {quoted(piece)}, which belongs in a column {column!r}")
        return phrases

    def _is_conjunction(self, word: str) -> bool:
        is_one = fold(word) in words("and") or fold(word) in words("or")
        return is_one and word not in self._known and not (len(word) == 1 and word.isupper())

    def _unjoined(self, word: str) -> list[str]:
        """Split `2-3`, and also `BC` if every id is one letter."""
        if word in self:
            return [word]
        if self._are_letters and word.isalpha():
            is_list = len(set(word)) == len(word) and not word.istitle()
            return list(word) if is_list else [word]
        ends = word.split("-")
        if len(ends) == 2 and self._knows(ends) and self._lie_apart(*map(self.named, ends)):
            raise ValueError(
                f"{quoted(word)} may be the pair {ends[0]} and {ends[1]}, or the range from "
                f"{ends[0]} to {ends[1]}. List each, with spaces between them"
            )
        return ends

    def _lie_apart(self, first: str, last: str) -> bool:
        if re.fullmatch(r"\d{1,18} \d{1,18}", f"{first} {last}") and int(last) - int(first) < 2:
            return False
        next_number = str(int(first) + 1) if re.fullmatch(r"\d{1,18}", first) else ""
        return next_number in self._known or self._known[last] - self._known[first] > 1

    def blockers(self, cell: Any) -> Any:
        """The blocking parts in each direction, from a cell such as `+x: 2 3 | -y: -`."""
        if (exact := literal(cell, "{")) is not None:
            return exact
        blockers = {}
        for way in filter(None, re.split(r"\||[;,]?\s*(?=[-+][xyzXYZ]\s*:)", text(cell))):
            label, colon, parts = way.partition(":")
            rest, direction = split_direction(label)
            if way.strip() and (direction is None or rest.strip() or not colon):
                raise ValueError(f"must be like '+x: 2 3 | -y: -', not {quoted(cell)}")
            if direction:
                blockers[direction] = self.many(parts.strip()) if parts.strip() else []
        return blockers

    def amounts(self, cell: Any) -> Any:
        """The amount for each id, from a cell such as `5:2 6:1`."""
        if (exact := literal(cell, "{")) is not None:
            return exact
        written = re.sub(
            r"(?<=:)(\d+),(\d+)(?=[;\s]|$)", r"\1.\2", re.sub(r"\s*[:=]\s*", ":", text(cell))
        )
        pairs = [item.rpartition(":") for item in re.split(r"[,;\s]+", written) if item]
        if not all(task and re.fullmatch(r"\d+(\.\d+)?", x, re.ASCII) for task, _, x in pairs):
            raise ValueError(f"must be like '5:2 6:1', names with amounts, not {quoted(cell)}")
        return {self.named(task): float(amount) for task, _, amount in pairs}


def ids_in(cell: Any, ids: Ids) -> list[str]:
    """The ids that a cell lists, if it holds nothing else."""
    try:
        named = [str(each) for each in ids.many(cell)]
    except ValueError:  # a list that is ambiguous, or that a spreadsheet has damaged
        pieces = str(cell).replace("-", " ").split()
        named = [each for each in pieces if not is_listed(each, "or")]
    return [ids.named(each) for each in named] if all(each in ids for each in named) else []


def _folded(word: str) -> str:
    """A form that ignores letter case, and full-width digits and letters."""
    return unicodedata.normalize("NFKC", word).casefold()


def _made_a_date(cell: Any) -> ValueError:
    shown = cell.date() if isinstance(cell, datetime.datetime) else cell
    return ValueError(
        f"holds the date {quoted(str(shown))}: a spreadsheet has probably converted a list. "
        "Format the column as text, and type the list again"
    )
