"""`read`: get a validated instance from a file, a name or a data frame."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dlb_plugins.datasets.names import is_public
from dlb_plugins.datasets.opening import read_public
from dlb_plugins.errors import InputError, notice, suggest
from dlb_plugins.instance.instance import Instance, override_line, with_provenance
from dlb_plugins.instance.records import Line, Task
from dlb_plugins.io.choosing import reader_for
from dlb_plugins.io.names import is_among
from dlb_plugins.registry.discovery import find_plugin, plugins

if TYPE_CHECKING:
    from pandas import DataFrame


def read(
    source: "str | os.PathLike[str] | DataFrame",
    *,
    cycle_time: float | str | None = None,
    confidence: float | None = None,
    stations: int | None = None,
    reader: str | None = None,
    ignore: Iterable[str] | str = (),
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """Read a file, a built-in instance or a public instance.

    Parameters
    ----------
    source
        A file's path, a built-in instance's name, a pandas data frame with a row for each task, or
        `public:SET/NAME`, which is downloaded on first use.
    cycle_time
        Overrides the instance's own. `"none"` clears it. It may be text such as `"5:00"`,
        `"5 min"` or `"7.5h/90"`, which is available time over units.
    confidence
        Overrides the instance's own.
    stations
        Overrides the instance's own number of stations.
    reader
        The name of the reader to use. By default the file's content and ending choose one.
    ignore
        Columns, sheets, sections and plugins' fields to leave out, by name.
    columns
        For a task table, the heading of the column that holds a field: `{"time": "Süre"}`.

    Returns
    -------
    Instance
        Validated. A mistake in the file raises `InputError`, with its place and cause.
    """
    ignored = (ignore,) if isinstance(ignore, str) else tuple(ignore)
    settings = {"cycle_time": cycle_time, "confidence": confidence, "stations": stations}
    overridden = [field for field, value in settings.items() if value is not None]
    options = {"ignore": ignored, "columns": columns, "overridden": overridden}
    if hasattr(source, "itertuples"):
        from dlb_plugins.io.frames import read_frame

        instance = read_frame(source, overridden, columns=columns, ignore=ignored)
    else:
        instance = _read_named(os.fspath(source), reader, options)
    instance = with_provenance(
        _without_fields(instance, ignored), instance, columns=dict(columns or {}), ignore=ignored
    )
    return override_line(instance, **settings)


def _read_named(name: str, reader: str | None, options: dict[str, Any]) -> Instance:
    path = Path(name)
    built_in = {each.name for each in plugins("instances")}

    def read_file(file: Path) -> Instance:
        chosen = find_plugin("readers", reader).load() if reader else reader_for(file)
        return chosen(file, **_taken_by(chosen, options, name))

    if os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        return read_file(path)
    if is_public(name):
        return read_public(name, read_file)
    if name.partition("@")[0] in built_in:
        load: Callable[..., Instance] = find_plugin("instances", name).load()
        return load(**_taken_by(load, options, name))
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{name}: is a folder, not a file")
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{name}: there is no such file")
    raise InputError(f"{name}: no such file or built-in instance. {suggest(name, built_in)}")


def _taken_by(reader: Callable[..., Any], options: dict[str, Any], name: str) -> dict[str, Any]:
    """The options that were given and for which the reader has a parameter."""
    given = {key: value for key, value in options.items() if value}
    taken = {key: given[key] for key in given if key in inspect.signature(reader).parameters}
    if "columns" in given and "columns" not in taken:
        notice(f"{name}: is not a task table, so --column does not apply to it")
    return taken


def _without_fields(instance: Instance, ignore: Sequence[str]) -> Instance:
    """The instance without the plugin fields of these names, whatever the file's format."""
    if not ignore:
        return instance
    document = instance.to_dict()
    tasks = (task for product in document["products"] for task in product["tasks"])
    records = [(document, Instance.known_fields), (document.get("line", {}), Line.known_fields)]
    unwanted = [
        (record, field)
        for record, known in [*records, *((task, Task.known_fields) for task in tasks)]
        for field in record
        if field not in known and is_among(field, ignore)
    ]
    for record, field in unwanted:
        del record[field]
    return Instance.from_dict(document, instance.origin) if unwanted else instance
