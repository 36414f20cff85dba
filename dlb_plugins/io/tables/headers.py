"""The meanings of column headings and sheet names."""

import enum
import functools
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from dlb_plugins.errors import InputError, suggest
from dlb_plugins.instance.units import SECONDS, english_unit
from dlb_plugins.io.names import fold, is_among, split_brackets, squeeze
from dlb_plugins.io.tables.declared import declared_fields
from dlb_plugins.io.tables.units import PERCENT, unit_of
from dlb_plugins.io.tables.vocabulary import PLAIN, is_listed, meanings, mentions, words

HEADER_WITHIN = 100  # rows; more would allow a longer title, and take longer to search
LONGEST_HEADING = 500  # characters; a longer cell is not examined, which saves time
EXTRA = "extra:"
IGNORED = "(ignored)"
TASK, COUNTER = "task", "counter"
"""Headings such as `Task` and `No.`. They mean the id only if no column is headed `id`."""

_DIRECTION = re.compile(r"(?<![a-z])(?:([-+\u2212])\s?([xyz])|([xyz])([-+\u2212]))(?![a-z])")
_LAST_WORD = re.compile(r"(?i)(.+?)(?:[\s_](?:in|en|em))?(?:[\s_/,]+([^\s_/,]+)|(%))")
RELATIONS = ("after", "after_any", "before")
_MAY_HAVE_FILLER = ("time", "sd", *RELATIONS)


class Rank(enum.IntEnum):
    """How certain a heading's meaning is. Of two columns for one field, the lower rank wins."""

    CHOSEN = 0
    PLAIN = 1
    OTHER = 2
    LAST_RESORT = 3


class Header(NamedTuple):
    """A heading's meaning. `key` is a name, a station or a direction: `time @arm`, `time #2`."""

    field: str | None
    key: str | int | None = None
    unit: str = ""
    rank: Rank = Rank.PLAIN


class Headings:
    """Gives the meaning of a heading, under the user's `--column` and `--ignore`."""

    def __init__(self, columns: Mapping[str, str] | None = None, ignore: Collection[str] = ()):
        self.ignore = ignore
        self.chosen = {str(name): _chosen(field) for field, name in (columns or {}).items()}

    def __call__(self, cell: Any) -> Header:
        header = parse_header(cell)
        if cell is None:
            return header
        for name, chosen in self.chosen.items():
            if is_among(cell, [name]):
                return chosen._replace(unit=chosen.unit or header.unit)
        return Header(IGNORED) if is_among(cell, self.ignore) else header

    def count(self, cells: Iterable[Any]) -> int:
        """How many different fields these cells would name as headings."""
        return len({self(cell).field for cell in cells} - {None})


def _chosen(field: str) -> Header:
    header = parse_header(field)
    if header.field is None:
        declared = declared_fields("task_fields")
        if squeeze(field) not in declared:
            known = {*meanings("headings", PLAIN).values(), *declared.values()} - {COUNTER}
            raise InputError(f"--column: there is no field {field!r}. {suggest(field, known)}")
        header = Header(declared[squeeze(field)])
    return header._replace(field="id" if header.field == TASK else header.field, rank=Rank.CHOSEN)


@functools.lru_cache(maxsize=4096)
def parse_header(cell: Any) -> Header:
    if not isinstance(cell, str) or len(cell) > LONGEST_HEADING:
        return Header(None)
    if cell.lower().startswith(EXTRA):
        return Header(EXTRA, cell[len(EXTRA) :].strip())
    text, key = _split_key(cell)
    name, unit = split_unit(text)
    field, rank = _exact_meaning(text)
    if field is None or (unit and _exact_meaning(name)[0] == field):
        field, rank = _meaning(name)
    else:
        unit = (unit_of(text) or "") if field == "time" else ""  # as in `Minutes`
    if mentions(text, "minutes") and not split_unit(text)[1]:
        unit = "min"
    elif len(name) > 2 and fold(name) != "min":  # `Hours` or `TMU`; `Min` may be a minimum
        unit = unit or english_unit(name) or ""
    if field == "after" and (unit == "any" or unit in words("or")):
        field = "after_any"
    return Header(field, key, unit, rank)


def is_about_time(heading: Any) -> bool:
    """Whether a heading has a word for time, or a unit of it. A lone `m` may be metres."""
    header = parse_header(heading)
    has_unit = header.unit in SECONDS and not re.search(r"\bm\b", str(heading))
    return header.field == "time" or has_unit or mentions(heading, "time")


def _split_key(cell: str) -> tuple[str, str | int | None]:
    text, at, robot = cell.partition("@")
    if at:  # in `time @ann (s)`, the brackets hold the unit
        found = re.fullmatch(r"(.+?)([(\[][a-z]+[)\]])", robot.strip())
        has_unit = found and found[2][1:-1] != "m" and unit_of(found[2])
        return (text + found[2], found[1].strip()) if found and has_unit else (text, robot.strip())
    if station := re.fullmatch(r"(.+)#\s*(\d{1,6})", text):
        return station[1], int(station[2])
    return split_direction(text) if squeeze(text).startswith("blockedby") else (text, None)


def split_unit(text: str) -> tuple[str, str]:
    """The name and unit in a heading: `Time (sec)` and `time in s` both give `time` and `s`."""
    name, bracketed = split_brackets(text)
    last = _LAST_WORD.fullmatch(name)
    if last and (unit := unit_of(last[2] or last[3])):
        return last[1], unit
    known = next(filter(None, map(unit_of, bracketed)), None)
    others = [each for each in bracketed if _exact_meaning(each)[0] not in ("time", "sd")]
    return name, known or (PERCENT if PERCENT in name else squeeze("".join(others)))


def _exact_meaning(name: str) -> tuple[str | None, Rank]:
    if field := meanings("headings", PLAIN).get(squeeze(name)):
        return field, Rank.PLAIN
    return meanings("headings").get(squeeze(name)), Rank.OTHER


def _meaning(name: str) -> tuple[str | None, Rank]:
    if (exact := _exact_meaning(name))[0]:
        return exact
    numbered = _exact_meaning(name.rstrip("0123456789"))  # as in `Predecessor 2`
    if numbered[0] in RELATIONS:
        return numbered
    core = "".join(w for w in re.findall(r"[^\W_]+|#", fold(name)) if w not in words("filler"))
    field = meanings("headings").get(core)
    if field in _MAY_HAVE_FILLER and core not in ("after", "before"):  # `tasks after` follow
        return field, Rank.OTHER
    if is_listed(core, "settings.cycle_time") or is_listed(name, "settings.cycle_time"):
        return None if core.startswith(("takt", "tact")) else "time", Rank.LAST_RESORT
    return None, Rank.OTHER


def split_direction(text: str) -> tuple[str, str | None]:
    """The text without a direction such as `+x` or `X-`, and that direction."""
    found = _DIRECTION.search(text.lower())
    if found is None:
        return text, None
    sign, axis = (found[1] or found[4]).replace("\u2212", "-"), found[2] or found[3]
    return text[: found.start()] + text[found.end() :], sign + axis


class Role(NamedTuple):
    """What a sheet holds. `remark` is a product or a unit: `interference +x (pump)`."""

    kind: str
    direction: str | None = None
    remark: str | None = None


def sheet_role(title: Any) -> Role | None:
    if not isinstance(title, str) or len(title) > LONGEST_HEADING:
        return None
    text, direction = split_direction(title)
    name, remarks = split_brackets(text)
    is_just_direction = direction and not squeeze(name)
    kind = "interference" if is_just_direction else meanings("sheets").get(squeeze(name))
    return None if kind is None else Role(kind, direction, remarks[0] or None if remarks else None)
