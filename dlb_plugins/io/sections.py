"""The tagged sections of an `.alb` file."""

import difflib
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from dlb_plugins.errors import notice, quoted, refuse
from dlb_plugins.instance import fields
from dlb_plugins.io.names import ignore_flag, is_among, squeeze

# A lower value accepts more misspellings of a word, but may also accept a different word.
LEAST_LIKENESS = 0.8
LONGEST_TAG = 200  # characters; comparing longer tags takes time, and no known tag is longer

_FIELD_BY_TAG = {
    "number of tasks": "count",
    "cycle time": "cycle_time",
    "number of stations": "stations",
    "number of workstations": "stations",
    "task times": "time",
    "precedence relations": "after",
    "hazardous": "hazardous",
    "demand": "demand",
    "sequence dependencies": fields.HINDERED_BY,
    "task directions": fields.FLANK,
    "recycling value": "value",
    "cost of performing task": "cost",
    "fix start up cost of each workstation": "station_cost",
    "fixed start up cost of each workstation": "station_cost",
    "fixed startup cost of each workstation": "station_cost",
    "cost of running a workstation per unit time": fields.STATION_COST_RATE,
    "ghg saved when reusing part": fields.CARBON_SAVED,
    "ghg saved": fields.CARBON_SAVED,
    "ghg produced when removing part": fields.CARBON_EMITTED,
    "ghg produced": fields.CARBON_EMITTED,
    "setup times forward": "forward_setups",
    "setup times backward": "backward_setups",
    "type of the robots": "robot_types",
    "limit of the robots": "robot_limits",
    "number of robots": "cobot_count",
    "end": "end",
    # These only describe the file or its answer, and are never read.
    "order strength": "note",
    "upper bound": "note",
    "robot flexibility": "note",
    "collaboration flexibility": "note",
    "optimal salbp 1 value": "note",
    "rand seed": "note",
}


class TextLine(NamedTuple):
    number: int
    text: str


def sections_of(
    origin: str, lines: Iterable[TextLine], ignore: Collection[str]
) -> dict[str, list[TextLine]]:
    """Each section's lines, by the field that it fills.

    An unknown section is refused, because it may state a constraint.
    """
    sections: dict[str, list[TextLine]] = {}
    current: list[TextLine] = []
    mistakes = []
    for line in lines:
        if not (line.text.startswith("<") and line.text.endswith(">")):
            current.append(line)
            continue
        tag, current = line.text[1:-1].strip(), []
        if is_among(tag, ignore):
            continue
        field = _field_of(tag)
        if field == "note":
            continue
        if "end" in sections:
            notice(f"{origin}: line {line.number}: {quoted(line.text)} follows <end>: not read")
        elif field:
            current = sections.setdefault(field, [])
        else:
            mistakes.append(
                f"line {line.number}: the section {quoted(line.text)} is unknown, and without it "
                f"this may be another problem. To leave it out: {ignore_flag(tag)}"
            )
    refuse(origin, mistakes)
    return sections


def _field_of(tag: str) -> str | None:
    words = re.findall(r"[^\W_]+", tag[:LONGEST_TAG].lower())
    for known, field in _FIELD_BY_TAG.items():
        if squeeze(known) == "".join(words) or _are_alike(known.split(), words):
            return field
    return None


def _are_alike(known: list[str], words: list[str]) -> bool:
    """Compare word by word, so that `OR precedence relations` and `nonhazardous` stay unknown."""
    return len(known) == len(words) and all(
        a[0] == b[0] and difflib.SequenceMatcher(None, a, b).ratio() >= LEAST_LIKENESS
        for a, b in zip(known, words, strict=True)
    )
