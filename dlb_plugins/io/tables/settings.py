"""Read a `line` or `instance` sheet, which has a setting and its value on each row."""

from typing import Any

from dlb_plugins.errors import quoted, suggest
from dlb_plugins.instance.fields import STATION_COST_RATE, kind_of
from dlb_plugins.instance.instance import split_specs
from dlb_plugins.instance.records import Line
from dlb_plugins.instance.units import SECONDS
from dlb_plugins.io.names import ignore_flag, is_among, squeeze
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.declared import declared_fields
from dlb_plugins.io.tables.draft import Draft
from dlb_plugins.io.tables.headers import EXTRA, parse_header, split_unit
from dlb_plugins.io.tables.records import read_value, time_in
from dlb_plugins.io.tables.sheet import Sheet
from dlb_plugins.io.tables.units import unit_of
from dlb_plugins.io.tables.vocabulary import is_listed, meanings

SPEC_LISTS = ("objectives", "features")
_TOP_LEVEL = ("version", "name", "source", "problem", *SPEC_LISTS)
_KNOWN = {squeeze(field): field for field in (*_TOP_LEVEL, *Line.known_fields)}


def read_settings(draft: Draft, sheet: Sheet, role: str) -> None:
    """Built-in settings may be on either sheet. A plugin's field goes where `role` says."""
    numbers = cells.NumberReader((x for row in sheet.rows for x in row.cells), sheet.separator)
    for row in sheet.rows:
        label, *values = row.filled
        name, place = squeeze(str(label).partition("(")[0]), sheet.place(row)
        if not values or is_listed(name, "parameter") or is_among(label, sheet.headings.ignore):
            continue
        field, kind = _field_and_kind(label, name)
        if field is None:
            hint = f"{suggest(name, _KNOWN.values())} To leave it out: {ignore_flag(label)}"
            draft.mistakes.append(f"{place}: unknown setting {quoted(label)}. {hint}")
            continue
        try:
            value = _value(kind, str(label), values, numbers, place)
        except ValueError as error:
            draft.mistakes.append(f"{place}: {field} {error}")
            continue
        if (field in _TOP_LEVEL and kind != EXTRA) or (role == "instance" and kind == EXTRA):
            draft.document[field], draft.places[field,] = value, place
        else:
            draft.document.setdefault("line", {})[field], draft.places["line", field] = value, place


def _field_and_kind(label: Any, name: str) -> tuple[str | None, str]:
    """The field that a label names, and the field as which `read_value` reads its cell."""
    if (header := parse_header(label)).field == EXTRA:
        return str(header.key), EXTRA
    if name in _KNOWN and name not in SPEC_LISTS:
        return _KNOWN[name], _KNOWN[name]
    if declared := declared_fields("line_fields").get(name):
        return str(declared), declared if kind_of(declared) else EXTRA
    field = _KNOWN.get(name) or meanings("settings").get(squeeze(split_unit(str(label))[0]))
    return field, field or ""


def _value(
    kind: str, label: str, values: list[Any], numbers: cells.NumberReader, place: str
) -> Any:
    if kind in SPEC_LISTS:
        return split_specs(kind, " ".join(map(cells.text, values)))
    if kind == "cycle_time":
        units = (split_unit(label)[1], *(unit_of(str(cell)) for cell in values[1:2]))
        unit = next((each for each in units if each in SECONDS), "")
        return time_in(values[0], numbers, unit, lambda: place)
    by_station = kind == "station_cost" or kind is STATION_COST_RATE
    read = [read_value(kind, cell, numbers) for cell in (values if by_station else values[:1])]
    return read if len(read) > 1 else None if read[0] is cells.NULL else read[0]
