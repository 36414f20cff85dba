"""Columns and sheets that no field has claimed. A possible constraint is never dropped silently."""

import difflib
import itertools
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dlb_plugins.errors import notice, quoted
from dlb_plugins.instance.fields import kind_of
from dlb_plugins.instance.provenance import TaskKey
from dlb_plugins.io.names import fold, ignore_flag, is_among, squeeze, typed
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.headers import EXTRA, RELATIONS, Rank, is_about_time, split_unit
from dlb_plugins.io.tables.ids import Ids, ids_in
from dlb_plugins.io.tables.records import read_value
from dlb_plugins.io.tables.sheet import Row, Sheet
from dlb_plugins.io.tables.table import Column, Table
from dlb_plugins.io.tables.vocabulary import PLAIN, is_listed, meanings, mentions, pattern, words

LEAST_LIKENESS = 0.85  # a lower value treats more unrelated headings as misspellings
LEAST_SHARE_OF_IDS = 0.7  # below 1, so that a typing error does not hide a list of ids
_FLANKS = {"l", "r", "e", "left", "right", "either"}
_DIRECTIONS, _BOTH_WAYS = ("after", "before"), ("after", "successors")
_MEANINGS = {"after": "predecessors", "at_stations": "the stations that are allowed"}


def claim_declared_columns(table: Table, declared: Mapping[str, str]) -> None:
    """Give plugins their columns. `declared` maps each squeezed name to a plugin's field."""
    for k, header in sorted(table.unknown.items()):
        heading = table.heading(k)
        names = (heading, split_unit(heading)[0], header.field or "")
        if field := next(filter(None, (declared.get(squeeze(name)) for name in names)), None):
            if any(each.key is field for each in table.columns):
                table.complain(table.header, k, f"{quoted(heading)} is a second column for {field}")
            table.columns.append(Column(k, EXTRA, field, header.unit))
            del table.unknown[k]


def settle_unknown_columns(table: Table, declared: Mapping[str, str], ids: Ids) -> None:
    """Refuse a likely misspelling or constraint. Ignore any other column, with a notice."""
    for k, header in sorted(table.unknown.items()):
        filled = [(row, row.at(k)) for row in table.rows if not _says_nothing(row.at(k))]
        name, has_heading = table.heading(k), table.header.at(k) is not None
        subject = f"the column {quoted(name)}" if has_heading else f"{name}, with no heading,"
        meant = _misspelt(name, declared) if has_heading and not header.field else None
        fields = [meant] if meant else _suspected(table, k, filled, ids) if filled else None
        if fields is not None:
            doubt = f". Did you mean {meant!r}?" if meant else ", and may be a constraint."
            table.complain(table.header, k, f"{subject} is unknown{doubt} {_flags(name, fields)}")
        elif has_heading or (filled and not table.mistakes):
            notice(f"{table.origin}: {table.sheet.place(table.header, k)}: {subject} is ignored")
    table.unknown = {}


def settle_directions(table: Table, ids: Ids) -> None:
    """Decide from the rows whether a heading such as `Before` means predecessors or successors."""
    for at, column in enumerate(table.columns):
        name = table.heading(column.number)
        is_said = name == "after" or table.sheet.headings(name).rank is Rank.CHOSEN
        if column.field in _DIRECTIONS and mentions(name, "either_way") and not is_said:
            fields = _directions(table, column.number, ids)
            if column.field == "before" and fields == ["after"]:
                table.columns[at] = column._replace(field="after")
                notice(f"{table.origin}: {quoted(name)} names only earlier tasks: predecessors")
            elif fields == ["successors"] if column.field == "after" else len(fields) > 1:
                cause = f"{quoted(name)} can be read both ways. {_flags(name, _BOTH_WAYS)}"
                table.complain(table.header, column.number, cause)


def _directions(table: Table, k: int, ids: Ids) -> list[str]:
    """`after` if the column names tasks in earlier rows, and `successors` if in later ones."""
    places = {ids.named(str(task)): at for at, task in enumerate(table.values("id"))}
    lists = ((at, ids_in(cell, ids)) for at, cell in enumerate(table.cells_of(k)) if cell)
    return sorted({_BOTH_WAYS[places.get(x, at) > at] for at, named in lists for x in named})


def _flags(name: str, fields: Iterable[str]) -> str:
    ways = (f"To read it as {_MEANINGS.get(f, f)}: --column {f}={typed(name)}. " for f in fields)
    return f"{''.join(ways)}To leave it out: {ignore_flag(name)}"


def _hints_at_constraint(name: object) -> bool:
    return any(squeeze(stem) in squeeze(str(name)) for stem in words("suspect"))


def _says_nothing(cell: Any) -> bool:
    return cells.is_nothing(cell) or cell in (0, "0") or fold(str(cell)) in words("nothing")


def _misspelt(heading: str, declared: Mapping[str, str]) -> str | None:
    known = {**meanings("headings", PLAIN), **declared}
    name = squeeze(split_unit(heading)[0])
    near = difflib.get_close_matches(name, known, n=1, cutoff=LEAST_LIKENESS)
    if name in known or is_listed(name, "harmless") or not near:
        return None
    return None if known[near[0]] in ("task", "counter", "part", "name") else str(known[near[0]])


def _suspected(table: Table, k: int, filled: list[tuple[Row, Any]], ids: Ids) -> list[str] | None:
    """The fields that a column's cells would fit, or `None` if it is unlike any constraint."""
    name, values = table.heading(k), {fold(str(cell)) for _, cell in filled}
    are_sides = len(values) > 1 and values <= words("flanks") | words("both_flanks")
    if sum((are_sides, bool(values & words("flanks")), mentions(name, "side"))) > 1:
        return ["flank"] if values <= _FLANKS else []
    is_partial = len(filled) < len(table.rows) and not is_about_time(name)
    is_bare = re.fullmatch(r"(?: |to|at|be|in|on)*", pattern("binding").sub("", fold(name)))
    is_bound = mentions(name, "binding")
    if (is_bound and is_bare) or (mentions(name, "line.station") and (is_bound or is_partial)):
        return ["at_stations"] if all(each[0].isdigit() for each in values) else []
    if table.unknown[k].field == "after_any":
        return ["after_any"]
    is_hinted = _hints_at_constraint(table.header.at(k)) or table.unknown[k].field in RELATIONS
    return _directions(table, k, ids) if is_hinted or _holds_ids(table, k, filled, ids) else None


def _holds_ids(table: Table, k: int, filled: list[tuple[Row, Any]], ids: Ids) -> bool:
    """Whether a column lists tasks. Single numbers may be counts, so they need more evidence."""
    lists = [(row, cell, named) for row, cell in filled if (named := ids_in(cell, ids))]
    if len(lists) < LEAST_SHARE_OF_IDS * len(filled):
        return False
    if any(len(named) > 1 and not _is_number(cell) for _, cell, named in lists):
        return True
    arrows = {(str(table.cell(row, "id")), each) for row, _, named in lists for each in named}
    if len(filled) == len(table.rows) or any(ids.named(a) == b for a, b in arrows):
        return False
    ordering = [each.number for each in table.columns if each.field in (*RELATIONS, "splits")]
    spills_over = table.header.at(k) is None and k - 1 in ordering
    is_mutual = all((b, a) in arrows for a, b in arrows)
    may_be_counts = ordering and all(_is_number(cell) for _, cell, _ in lists)
    is_ordered = len(_directions(table, k, ids)) == 1 or mentions(table.heading(k), "needing")
    is_suspect = spills_over or is_mutual or is_ordered or not may_be_counts
    return is_suspect and not mentions(table.heading(k), "harmless")


def _is_number(cell: Any) -> bool:
    return str(cell).replace(",", "", 1).replace(".", "", 1).isdecimal()


def unknown_sheet_mistakes(origin: str, sheets: Iterable[Sheet], ids: Ids) -> list[str]:
    """Refuse a sheet that relates tasks to each other. Ignore any other sheet, with a notice."""
    mistakes = []
    for sheet in sheets:
        name = sheet.title or str(sheet.rows[0].filled[0])
        has_times = any(sheet.headings(cell).field == "time" for cell in sheet.rows[0].cells)
        is_relation = not has_times and _relates_tasks(sheet.top_rows, ids)
        if is_relation or _hints_at_constraint(sheet.title):
            mistakes.append(
                f"the sheet {quoted(name)} is unknown, and may be a constraint. If it lists "
                "precedence, head its columns 'predecessor' and 'successor', or name a matrix "
                f"'precedence'. To leave it out: {ignore_flag(name)}"
            )
        elif sheet.title:
            notice(f"{origin}: the sheet {quoted(sheet.title)} is ignored")
    return mistakes


def _relates_tasks(rows: list[Row], ids: Ids) -> bool:
    """Whether most rows are pairs or lists of different tasks, or the rows of a matrix."""
    named = [[x for cell in row.filled for x in ids_in(cell, ids)] for row in rows]
    body = [each for each in named if each]
    if body and len(set(body[0])) == len(body[0]) > 2 and len(body) > 2:
        if {each[0] for each in body[1:]} <= set(body[0]):
            return True
    if any(len(each) > 1 and each[0] == each[1] for each in body):
        return False  # as a table of tasks and their stations has
    if len({each[0] for each in body if len(each) > 1}) == len(body) == len(ids):
        return False  # some count for every task
    return sum(len(each) > 1 for each in body) >= max(LEAST_SHARE_OF_IDS * (len(rows) - 1), 1)


class LeftOut(NamedTuple):
    """An unclaimed column's cells, by task. Station sheets print them; a script may read them."""

    heading: str
    separator: str | None
    cells: dict[TaskKey, Any]

    def texts(self) -> dict[TaskKey, str]:
        return {task: str(cell) for task, cell in self.cells.items() if cell is not None}

    def values(self, field: str) -> dict[TaskKey, Any]:
        if not is_among(self.heading, [field]):
            return {}
        by_product = itertools.groupby(self.cells, key=lambda each: each[0])
        ids = {product: Ids(task for _, task in tasks) for product, tasks in by_product}
        numbers, values = cells.NumberReader(self.cells.values(), self.separator), {}
        for (product, task), cell in self.cells.items():
            try:
                value = read_value(field if kind_of(field) else EXTRA, cell, numbers, ids[product])
            except ValueError as error:
                raise ValueError(f"task {quoted(task)}: {error}") from None
            if value is not None:
                values[product, task] = value
        return values
