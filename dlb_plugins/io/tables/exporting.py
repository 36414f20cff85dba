"""From an instance to the sheets of a workbook that reads back as the same instance."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from dlb_plugins.instance.fields import MODELS, SETUP_FIELDS
from dlb_plugins.instance.instance import Instance, split_specs
from dlb_plugins.instance.records import Line, Product, Record, Setup, Task, Worker
from dlb_plugins.io.tables import cells
from dlb_plugins.io.tables.cells import NumberReader
from dlb_plugins.io.tables.declared import BUILT_IN, declared_fields
from dlb_plugins.io.tables.headers import EXTRA
from dlb_plugins.io.tables.ids import Ids, whole_ids
from dlb_plugins.io.tables.records import NUMERIC, read_value
from dlb_plugins.io.tables.settings import SPEC_LISTS

_NUMBERS = NumberReader((), None)
_NO_IDS = Ids()


def sheets_of(instance: Instance) -> dict[str, list[list[Any]]]:
    document = instance.to_dict()
    parts = Ids(
        p for each in instance.products for p in (*each.parts, *(t.splits for t in each.tasks)) if p
    )
    skills = Ids(task.skill for each in instance.products for task in each.tasks if task.skill)
    models = instance.line.extra.get(MODELS)
    robots = {*instance.robots, *(each.name for each in instance.workers)}
    robots |= set(models) if isinstance(models, Mapping) else set()
    of_setups = {str(field): field for field in SETUP_FIELDS}
    typed = _typed("task_fields", {k for p in instance.products for t in p.tasks for k in t.extra})
    tasks, values, extras = [], [], []
    for product in document["products"]:
        ids, name = Ids(task["id"] for task in product["tasks"]), {"product": product["name"]}
        tasks += [_cells(name | task, Task, robots, ids, parts, typed) for task in product["tasks"]]
        values += [
            _cells(name | {"id": k, "value": v}, Task) for k, v in product.get("parts", {}).items()
        ]
        if own := {key: item for key, item in product.items() if key not in Product.known_fields}:
            extras.append(_cells({"name": product["name"]} | own, Product))

    top = {
        key: item
        for key, item in document.items()
        if key not in Instance.known_fields or isinstance(item, str)
    }
    sheets = {
        "tasks": _table(tasks, ["product", *Task.known_fields, *typed]),
        "line": _settings(
            document.get("line", {}), Line.known_fields, _typed("line_fields", instance.line.extra)
        ),
        "instance": _settings(top, [*Instance.known_fields, "version"], {}),
        "parts": _table(values, ["product", "id", "value"]),
        "robots": _table([_cells({"name": name}, Worker) for name in instance.robots], ["name"]),
        "workers": _table(
            [_cells(w, Worker, names=skills) for w in document.get("workers", ())],
            Worker.known_fields,
        ),
        "setups": _table(
            [_cells(s, Setup, robots, typed=of_setups) for s in document.get("setups", ())],
            [*Setup.known_fields, *of_setups],
        ),
        "products": _table(extras, ["name"]),
    }
    return {title: rows for title, rows in sheets.items() if len(rows) > 1}


def _typed(attribute: str, used: Collection[str]) -> dict[str, str]:
    """Our own fields in `extra` that no plugin has taken. They need no prefix, and no JSON."""
    ours = [field for field in BUILT_IN[attribute] if field in used]
    declared = declared_fields(attribute).values() if ours else ()
    return {str(field): field for field in ours if any(each is field for each in declared)}


def _extra(name: str, value: Any, typed: Mapping[str, str], tasks: Ids | None) -> tuple[str, Any]:
    """The heading and cell of a plugin's field."""
    if name in typed and _reads_back(typed[name], friendly := _friendly(name, value), value, tasks):
        return name, friendly
    return EXTRA + name, _cell(EXTRA, value)


def _table(records: list[dict[str, Any]], fields: Iterable[str]) -> list[list[Any]]:
    order = [*fields, EXTRA]
    headers = list(dict.fromkeys(header for record in records for header in record))
    headers.sort(key=lambda h: order.index(EXTRA if h.startswith(EXTRA) else h.split()[0]))
    return [headers, *([record.get(header) for header in headers] for record in records)]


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
    """The objectives or features as text, if that reads back as they are."""
    if not isinstance(value, list):
        return None
    text = (", " if field == "objectives" else "; ").join(map(str, value))
    return text if _is_plain(text) and split_specs(field, text) == value else None


def _cells(
    record: Mapping[str, Any],
    kind: type[Record],
    robots: Iterable[str] = (),
    tasks: Ids | None = None,
    names: Ids | None = None,
    typed: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    return dict(_columns(record, kind, set(robots), tasks, names, typed or {}))


def _columns(
    record: Mapping[str, Any],
    kind: type[Record],
    robots: set[str],
    tasks: Ids | None,
    names: Ids | None,
    typed: Mapping[str, str],
) -> Iterator[tuple[str, Any]]:
    for field, value in record.items():
        if field not in kind.known_fields and field != "product":
            yield _extra(field, value, typed, tasks)
        elif field in NUMERIC and isinstance(value, list) and len(value) <= 1000:
            yield from (
                (f"{field} #{k}", _cell(field, each)) for k, each in enumerate(value, start=1)
            )
        elif (
            field in NUMERIC
            and isinstance(value, dict)
            and all(k in robots and _is_plain(k) for k in value)
        ):
            yield from ((f"{field} @{robot}", _cell(field, each)) for robot, each in value.items())
        else:
            yield field, _cell(field, value, tasks, names)


def _is_plain(text: str) -> bool:
    return (
        text.isprintable()
        and text == text.strip()
        and text[:1] not in '"'
        and "_x" not in text
        and len(text) < 400
    )


def _cell(field: str, value: Any, tasks: Ids | None = None, names: Ids | None = None) -> Any:
    """The friendly form if it reads back as the value, and JSON if not."""
    friendly = _friendly(field, value)
    if _reads_back(field, friendly, value, tasks, names):
        return friendly
    return json.dumps(value).replace("_x", "\\u005fx")  # a spreadsheet reads _x0041_ as A


def _reads_back(
    field: str, cell: Any, value: Any, tasks: Ids | None, names: Ids | None = None
) -> bool:
    if isinstance(cell, str) and not (
        cell and _is_plain(cell[:399]) and cell.isprintable() and cell == cell.strip()
    ):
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
