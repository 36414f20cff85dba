"""From `public:SET`, `public:SET/NAME` and `public:SET/PATTERN` to the instances they mean."""

import contextlib
import difflib
import os
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

from dlb_plugins.datasets.dataset import DataFile, DataSet
from dlb_plugins.errors import InputError, PluginError, listed
from dlb_plugins.registry.discovery import Plugin, find_plugin, plugins, shortest_name

PREFIX = "public:"


class Member(NamedTuple):
    """One instance of a set."""

    set_name: str
    data_set: DataSet
    name: str

    @property
    def file(self) -> DataFile:
        return self.data_set.files[self.name]

    def __str__(self) -> str:
        return f"{PREFIX}{self.set_name}/{self.name}"


def is_public(source: object) -> bool:
    """Whether a source names public instances, and not a file or a built-in instance.

    Parameters
    ----------
    source
        What the user gave as an instance.
    """
    if not isinstance(source, str | os.PathLike):
        return False
    # Path.is_file raises on a name that is too long.
    return os.fspath(source).startswith(PREFIX) and not os.path.isfile(source)  # noqa: PTH113


def load_set(plugin: Plugin) -> DataSet:
    make = plugin.load()
    what = f"the data set {plugin.name!r} of the distribution {plugin.distribution}"
    try:
        made = make() if callable(make) else make
    except Exception as error:
        raise PluginError(f"{what} cannot be loaded: {type(error).__name__}: {error}") from error
    if not isinstance(made, DataSet):
        raise PluginError(f"{what} must be a function that returns a DataSet")
    return made


def installed_sets() -> Iterator[tuple[Plugin, DataSet]]:
    """Each data set with its plugin. A set that cannot be loaded is skipped."""
    for plugin in plugins("datasets"):
        with contextlib.suppress(PluginError):
            yield plugin, load_set(plugin)


def members(source: str) -> list[Member]:
    """The instances that a set, a folder within it, a pattern or one name means."""
    set_name, _, pattern = source.removeprefix(PREFIX).replace("\\", "/").partition("/")
    plugin = find_plugin("datasets", set_name)
    data_set = load_set(plugin)
    if not (names := _matching(data_set, pattern.rstrip("/"))):
        nearest = difflib.get_close_matches(pattern, data_set.files)
        hint = f"Did you mean {' or '.join(map(repr, nearest))}? " if nearest else ""
        raise InputError(
            f"{source}: the set has no such instance. {hint}To see all: dlb list datasets "
            f"{set_name}"
        )
    return [Member(shortest_name(plugin), data_set, name) for name in names]


def one_member(source: str) -> Member:
    first, *others = found = members(source)
    if others:
        names = listed((each.name for each in found), most=5)
        raise InputError(f"{source}: means {len(found)} instances ({names}). Name one, as {first}")
    return first


def _matching(data_set: DataSet, pattern: str) -> list[str]:
    """The names that match a pattern. Case is ignored: one set has both `Arc111` and `arc111`."""
    if pattern in data_set.files:
        return [pattern]
    pattern = pattern.lower() or "*"
    return [
        name
        for name, file in data_set.files.items()
        if fnmatchcase(name.lower(), pattern)
        or fnmatchcase(name.lower(), f"{pattern}/*")
        or fnmatchcase(file.name.lower(), pattern)
    ]
