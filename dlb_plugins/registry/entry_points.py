"""Reading the entry points of installed distributions. The only caller of `entrypoints`."""

import re
import warnings
from collections.abc import Iterable, Iterator
from configparser import ConfigParser
from typing import NamedTuple

import entrypoints

from dlb_plugins.errors import notice

GROUP_PREFIX = "dlb_plugins."


class EntryPoint(NamedTuple):
    kind: str
    name: str
    distribution: str
    version: str
    target: str


class _Distribution(NamedTuple):
    name: str
    version: str
    groups: ConfigParser


def canonical(distribution: str) -> str:
    """A distribution's normalised name (PEP 503)."""
    return re.sub(r"[-_.]+", "-", distribution).lower()


def entry_points_on(path: Iterable[str]) -> Iterator[EntryPoint]:
    """The entry points in our groups. If a distribution is on the path twice, the first counts."""
    distributions: dict[str, _Distribution] = {}
    for folder in path:
        for each in _distributions_in(folder):
            distributions.setdefault(canonical(each.name), each)
    for distribution, (_, version, groups) in distributions.items():
        for group in groups.sections():
            if group.startswith(GROUP_PREFIX):
                kind = group.removeprefix(GROUP_PREFIX)
                for name, target in groups.items(group, raw=True):
                    yield EntryPoint(kind, name, distribution, version, target)


def _distributions_in(folder: str) -> list[_Distribution]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = entrypoints.iter_files_distros(path=[folder])
            return [_Distribution(each.name, each.version or "", groups) for groups, each in found]
    except Exception:  # `entrypoints` stops at the first damaged file
        return list(_undamaged_distributions_in(folder))


def _undamaged_distributions_in(folder: str) -> Iterator[_Distribution]:
    from importlib import metadata

    for each in metadata.distributions(path=[folder]):
        groups = entrypoints.CaseSensitiveConfigParser(delimiters=("=",))
        name, text = "a distribution", None
        try:
            name = each.name or name
            if text := each.read_text("entry_points.txt"):
                groups.read_string(text, "entry_points.txt")
                yield _Distribution(name, each.version or "", groups)
        except Exception as error:
            if text is None or GROUP_PREFIX in text:  # else it has no plugins to miss
                cause = " ".join(str(error).split())
                notice(f"{name} in {folder} is damaged, so its plugins are left out: {cause}")
