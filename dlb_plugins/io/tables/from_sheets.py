"""Build an instance from the sheets of a file. `docs/files.md` describes the sheets."""

from collections.abc import Collection, Iterable, Iterator

from dlb_plugins.errors import quoted
from dlb_plugins.instance.fields import MODELS
from dlb_plugins.instance.instance import Instance, check_task_count, with_provenance
from dlb_plugins.io.tables.contents import Contents
from dlb_plugins.io.tables.draft import Draft, Record, TaskFinder
from dlb_plugins.io.tables.headers import Role, sheet_role
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.tables.matrices import Matrix
from dlb_plugins.io.tables.noted_settings import apply_notes, point_to_takt
from dlb_plugins.io.tables.pairs import Pairs
from dlb_plugins.io.tables.records import numbers_of, read_record
from dlb_plugins.io.tables.settings import read_settings
from dlb_plugins.io.tables.sheet import Sheet
from dlb_plugins.io.tables.table import Table
from dlb_plugins.io.tables.tasks import read_tasks
from dlb_plugins.io.tables.times import settle_units
from dlb_plugins.io.tables.units import unit_of
from dlb_plugins.io.tables.unknown import unknown_sheet_mistakes


def instance_from_sheets(
    origin: str, name: str, sheets: list[Sheet], overridden: Collection[str] = ()
) -> Instance:
    """Build the instance. Settings that the caller has `overridden` are not read from notes."""
    draft = Draft(origin, name)
    contents = Contents(draft.origin, sheets)
    draft.mistakes += contents.mistakes
    for sheet, level in contents.settings:
        read_settings(draft, sheet, level)
    apply_notes(draft, [note for note in contents.notes if note.field not in ("", *overridden)])
    if "cycle_time" not in {*draft.document["line"], *overridden}:
        point_to_takt(contents.tables["tasks"][0])
    _read_products(draft, contents.tables, name)
    _read_resources(draft, contents.tables)
    for pairs in contents.pairs:
        pairs.add_precedence(draft, _products_of(draft, pairs.sheet))
    for sheet in contents.matrices:
        _read_matrix(draft, sheet)
    if contents.unknown:
        ids = Ids(TaskFinder(draft.products).ids)
        draft.mistakes += unknown_sheet_mistakes(draft.origin, contents.unknown, ids)
    tables = (table for kind in contents.tables.values() for table in kind)
    draft.mistakes += [each for table in tables for each in table.mistakes]
    settle_units(draft)
    return with_provenance(draft.instance(), robots_are_assumed=not contents.tables["robots"])


def _read_products(draft: Draft, tables: dict[str, list[Table]], name: str) -> None:
    check_task_count(sum(len(table.rows) for table in tables["tasks"]), draft.origin)
    draft.document["robots"] = _robots(draft, tables)
    robots = Ids([*draft.document["robots"], *_workers_and_models(draft, tables)])
    parts = list(_records(tables["parts"]))
    for table in tables["tasks"]:
        product = table.sheet.title or name if len(tables["tasks"]) > 1 else name
        read_tasks(draft, table, product, robots, (part.get("id", "") for part, _ in parts))
    for part, place in parts:
        values = draft.product(part.get("product"), place).setdefault("parts", {})
        if "id" not in part or part["id"] in values:
            draft.mistakes.append(f"{place}: the subassembly's id is missing or repeated")
        values[part.get("id", "?")] = part.get("value", 0)
    for record, place in _records(tables["products"]):
        draft.product(record.pop("name", None), place).update(record)


def _read_resources(draft: Draft, tables: dict[str, list[Table]]) -> None:
    skills = (task.get("skill") for product in draft.products for task in product["tasks"])
    for record, place in _records(tables["workers"], names=filter(None, skills)):
        draft.append("workers", record, place)
    finder = TaskFinder(draft.products if tables["setups"] else [])
    for record, place in _records(tables["setups"], robots=draft.document["robots"]):
        ends = {end: finder.full_label(record[end]) for end in ("from", "to") if end in record}
        draft.append("setups", record | ends, place)


def _records(
    tables: list[Table], robots: Iterable[str] = (), names: Iterable[str] = ()
) -> Iterator[tuple[Record, str]]:
    known_robots, known_names = Ids(robots), Ids(names)
    for table in tables:
        numbers = numbers_of(table)
        for row in table.rows:
            record = read_record(table, row, numbers, known_robots, names=known_names)
            yield record, table.sheet.place(row)


def _robots(draft: Draft, tables: dict[str, list[Table]]) -> list[str]:
    if tables["robots"]:
        return [record["name"] for record, _ in _records(tables["robots"]) if "name" in record]
    keys = (c.key for table in tables["tasks"] for c in table.columns if c.field == "time")
    others = Ids(_workers_and_models(draft, tables))
    return list(dict.fromkeys(k for k in keys if isinstance(k, str) and k and k not in others))


def _workers_and_models(draft: Draft, tables: dict[str, list[Table]]) -> list[str]:
    """The names of workers and models. Like robots, they may have columns such as `time @ann`."""
    models = draft.document["line"].get(MODELS)
    workers = (str(name) for table in tables["workers"] for name in table.values("name"))
    return [*workers, *(models if isinstance(models, dict) else ())]


def _products_of(draft: Draft, sheet: Sheet) -> list[Record]:
    """The products that a sheet is about. With several, its name may give one in brackets."""
    remark = (sheet_role(sheet.title) or Role("")).remark
    if remark is not None and len(draft.products) > 1:
        return [draft.product(remark, f"the sheet {quoted(sheet.title)}")]
    return [each for each in draft.products if each["name"] == sheet.title] or draft.products


def _read_matrix(draft: Draft, sheet: Sheet) -> None:
    role, products = sheet_role(sheet.title) or Role(""), _products_of(draft, sheet)
    matrix, place = Matrix.find(sheet), f"the matrix {quoted(sheet.title)}"
    finder = TaskFinder(products)
    if role.kind == "precedence" and (pairs := Pairs.without_header(sheet, finder)):
        return pairs.add_precedence(draft, products)
    if matrix is None:
        return draft.mistakes.append(f"{place} needs labels along its top and down its left")
    if role.kind == "precedence":
        matrix.add_precedence(finder)
    elif role.kind == "incidence":
        matrix.add_incidence(finder)
    elif role.kind == "setups":
        unit = unit_of(role.remark or "") if len(draft.products) == 1 else None
        for setup, cell in matrix.setups(finder, unit):
            draft.append("setups", setup, cell)
    elif role.direction is None:
        draft.mistakes.append(f"{place} needs a direction in its name, as in 'interference +x'")
    else:
        matrix.add_interference(finder, role.direction)
    draft.mistakes += matrix.mistakes
