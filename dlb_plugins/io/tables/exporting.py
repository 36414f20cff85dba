"""Turn an instance into the sheets of a workbook that reads back as the same instance."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from dlb_plugins.instance.fields import MODELS, SETUP_FIELDS
from dlb_plugins.instance.instance import Instance, assumed_robots, split_specs
from dlb_plugins.instance.records import Line, Product, Record, Setup, Task, Worker
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.declared import BUILT_IN, declared_fields
from dlb_plugins.io.tables.headers import EXTRA, parse_header
from dlb_plugins.io.tables.ids import Ids, whole_ids
from dlb_plugins.io.tables.records import NUMERIC, read_value
from dlb_plugins.io.tables.settings import SPEC_LISTS

_NUMBERS = NumberReader((), None)
_NO_IDS = Ids()
Row = dict[str, Any]


def sheets_of(instance: Instance) -> dict[str, list[list[Any]]]:
    document = instance.to_dict()
    all_tasks = [task for product in instance.products for task in product.tasks]
    split = (task.splits for task in all_tasks if task.splits)
    parts = Ids([*(part for product in instance.products for part in product.parts), *split])
    skills = Ids(task.skill for task in all_tasks if task.skill)
    models = instance.line.extra.get(MODELS)
    robots = {*instance.robots, *(each.name for each in instance.workers)}
    robots |= set(models) if isinstance(models, Mapping) else set()
    robots = {k for k in robots if _is_plain(k) and parse_header(f"energy_rate @{k}").key == k}
    of_setups = {str(field): field for field in SETUP_FIELDS}
    typed = _typed("task_fields", {field for task in all_tasks for field in task.extra})
    tasks, values, extras = [], [], []
    for product in document["products"]:
        ids, name = Ids(task["id"] for task in product["tasks"]), {"product": product["name"]}
        tasks += [_cells(name | task, Task, robots, ids, parts, typed) for task in product["tasks"]]
        for part, value in product.get("parts", {}).items():
            values.append(_cells(name | {"id": part, "value": value}, Task))
        if own := {key: item for key, item in product.items() if key not in Product.known_fields}:
            extras.append(_cells({"name": product["name"]} | own, Product))

    nested = ("line", "products", "robots", "workers", "setups")  # these have sheets of their own
    top = {key: item for key, item in document.items() if key not in nested}
    listed = [_cells({"name": name}, Worker) for name in instance.robots]
    if (assumed := assumed_robots(instance)) and robots.issuperset(assumed):
        # They may be workers, so only the headings name them, as in the table that was read.
        tasks[0], listed = dict.fromkeys(f"time @{name}" for name in assumed) | tasks[0], []
    of_line = _typed("line_fields", instance.line.extra)
    workers = [_cells(each, Worker, names=skills) for each in document.get("workers", ())]
    setups = [_cells(each, Setup, robots, typed=of_setups) for each in document.get("setups", ())]
    sheets = {
        "tasks": _table(tasks, ["product", *Task.known_fields, *typed], instance.time_unit),
        "line": _settings(document.get("line", {}), Line.known_fields, of_line),
        "instance": _settings(top, [*Instance.known_fields, "version"], {}),
        "parts": _table(values, ["product", "id", "value"]),
        "robots": _table(listed, ["name"]),
        "workers": _table(workers, Worker.known_fields),
        "setups": _table(setups, [*Setup.known_fields, *of_setups]),
        "products": _table(extras, ["name"]),
    }
    return {title: rows for title, rows in sheets.items() if len(rows) > 1}


def _typed(attribute: str, used: Collection[str]) -> dict[str, str]:
    """The built-in `extra` fields in use that no plugin redefines. They need no `extra:` prefix."""
    ours = [field for field in BUILT_IN[attribute] if field in used]
    declared = declared_fields(attribute).values() if ours else ()
    return {str(field): field for field in ours if any(each is field for each in declared)}


def _extra(name: str, value: Any, typed: Mapping[str, str], tasks: Ids | None) -> tuple[str, Any]:
    """The heading and cell of a plugin's field."""
    if name in typed and _reads_back(typed[name], friendly := _friendly(name, value), value, tasks):
        return name, friendly
    return EXTRA + name, _cell(EXTRA, value)


def _table(records: list[Row], fields: Iterable[str], unit: str | None = None) -> list[list[Any]]:
    order = [*fields, EXTRA]
    headers = list(dict.fromkeys(header for record in records for header in record))
    headers.sort(key=lambda h: order.index(EXTRA if h.startswith(EXTRA) else h.split()[0]))
    shown = [re.sub(r"^time\b", f"time ({unit})", each) if unit else each for each in headers]
    return [shown, *([record.get(header) for header in headers] for record in records)]


def _settings(
    values: Mapping[str, Any], known: Iterable[str], typed: Mapping[str, str]
) -> list[list[Any]]:
    rows: list[list[Any]] = [["setting", "value"]]
    for field, value in values.items():
        if field in SPEC_LISTS and "version" in values and (text := _spec_list(field, value)):
            rows.append([field, text])
        elif field not in known:
            rows.append(list(_extra(field, value, typed, None)))
        elif isinstance(value, list) and len(value) > 1:
            rows.append([field, *(_cell(field, each) for each in value)])
        else:
            rows.append([field, _cell(field, value)])
    return rows


def _spec_list(field: str, value: Any) -> str | None:
    """The objectives or features as one text, or `None` if that would not read back the same."""
    if not isinstance(value, list):
        return None
    text = (", " if field == "objectives" else "; ").join(map(str, value))
    return text if _is_plain(text) and split_specs(field, text) == value else None


def _cells(
    record: Mapping[str, Any],
    kind: type[Record],
    robots: Collection[str] = (),
    tasks: Ids | None = None,
    names: Ids | None = None,
    typed: Mapping[str, str] | None = None,
) -> Row:
    """A record's cells, by heading. A value that varies gets a column per station or robot."""
    row: Row = {}
    for field, value in record.items():
        if field not in kind.known_fields and field != "product":
            row |= [_extra(field, value, typed or {}, tasks)]
        elif field in NUMERIC and isinstance(value, list) and len(value) <= 1000:
            row |= {f"{field} #{k}": _cell(field, each) for k, each in enumerate(value, start=1)}
        elif field in NUMERIC and isinstance(value, dict) and all(k in robots for k in value):
            row |= {f"{field} @{robot}": _cell(field, each) for robot, each in value.items()}
        else:
            row[field] = _cell(field, value, tasks, names)
    return row


def _is_plain(text: str) -> bool:
    """Whether a cell gives this text back unchanged. Empty text is not plain."""
    return text.isprintable() and text == text.strip() and text[:1] not in '"' and "_x" not in text


def _cell(field: str, value: Any, tasks: Ids | None = None, names: Ids | None = None) -> Any:
    """The value in its readable form if that reads back the same, and otherwise as JSON."""
    friendly = _friendly(field, value)
    if _reads_back(field, friendly, value, tasks, names):
        return friendly
    return json.dumps(value).replace("_x", "\\u005fx")  # a spreadsheet reads _x0041_ as A


def _reads_back(
    field: str, cell: Any, value: Any, tasks: Ids | None, names: Ids | None = None
) -> bool:
    if isinstance(cell, str) and not _is_plain(cell):
        return False
    if field == "id" and (whole_ids([cell]) != [cell] or cells.TOTAL.fullmatch(cell)):
        return False
    if value is None or (field == "product" and cells.is_nothing(cell)):
        return False
    try:
        read = read_value(field, cell, _NUMBERS, tasks or _NO_IDS, names or _NO_IDS)
    except ValueError:
        return False
    return bool(read == value and isinstance(read, bool) == isinstance(value, bool))


def _friendly(field: str, value: Any) -> Any:
    if field == "blocked_by":
        return " | ".join(f"{way}: {' '.join(parts) or '-'}" for way, parts in value.items())
    if field in ("held_by", "hindered_by", "models") and isinstance(value, dict):
        return " ".join(f"{holder}:{hold}" for holder, hold in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return ("; " if any(" " in each for each in value) else " ").join(value)
    if field == "at_stations" and isinstance(value, list):
        return " ".join(map(str, value))
    if isinstance(value, int | float):
        return value if float(f"{value:.16g}") == value else repr(value)  # a cell keeps 16 digits
    return value if isinstance(value, str) else ""
