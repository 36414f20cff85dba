"""Finding plugins, without loading any until it is used."""

import functools
import importlib
import inspect
import re
import sys
import warnings
from dataclasses import dataclass, field
from typing import Any

import entrypoints

from dlb_plugins.errors import InputError, PluginError, notice, suggest
from dlb_plugins.registry.kinds import KINDS, kind_named, singular

REGISTERED = "registered"


@dataclass(frozen=True)
class Plugin:
    """A named part, and the distribution that it comes from."""

    kind: str
    name: str
    distribution: str
    version: str = ""
    target: str = ""
    """Its entry point, as `module:attribute`."""
    value: Any = field(default=None, compare=False, repr=False)

    @property
    def qualified_name(self) -> str:
        """The name that chooses this plugin when another distribution claims `name` too."""
        return f"{self.name}@{self.distribution}"

    def load(self) -> Any:
        """The class, function or object. A failure raises `PluginError`."""
        if self.distribution == REGISTERED:
            return self.value
        try:
            module, _, path = self.target.partition("[")[0].partition(":")
            names = [name for name in path.strip().split(".") if name]
            return functools.reduce(getattr, names, importlib.import_module(module.strip()))
        except (Exception, SystemExit) as error:
            raise PluginError(
                f"the {singular(self.kind)} {self.name!r} of the distribution {self.distribution} "
                f"cannot be loaded: {type(error).__name__}: {error}"
            ) from error

    def summary(self) -> str:
        """The first paragraph of its docstring."""
        loaded = self.load()
        text = getattr(loaded, "help", None) if self.kind == "commands" else loaded.__doc__
        return " ".join(inspect.cleandoc(text or "").split("\n\n")[0].split())


_registered: dict[tuple[str, str], Plugin] = {}


def register(kind: str, name: str, value: Any) -> None:
    """Give a class, function or object a name in this process, without packaging it."""
    kind = kind_named(kind)
    if not re.fullmatch(r"[^\s:,=@]+", name):
        raise InputError(f"a plugin's name has no spaces and none of : , = @, unlike {name!r}")
    _registered[kind, name] = Plugin(kind, name, REGISTERED, value=value)


def plugins(kind: str | None = None) -> list[Plugin]:
    """The plugins of one kind, or of all, by name."""
    kinds = KINDS if kind is None else (kind_named(kind),)
    found = [*_installed(tuple(sys.path)), *_registered.values()]
    wanted = (each for each in found if each.kind in kinds)
    return sorted(wanted, key=lambda each: (kinds.index(each.kind), _natural(each.name)))


def plugins_of(distribution: str) -> list[Plugin]:
    found = [each for each in plugins() if each.distribution == canonical(distribution)]
    if not found:
        hint = suggest(distribution, {each.distribution for each in plugins()})
        raise InputError(f"no installed distribution {distribution!r} has plugins for us. {hint}")
    return found


def find_plugin(kind: str, name: str) -> Plugin:
    """The one plugin that `name` or `name@distribution` means."""
    kind = kind_named(kind)
    plain, _, distribution = name.partition("@")
    known = plugins(kind)
    named = [each for each in known if each.name == plain]
    if not named:
        hint = suggest(plain, {each.name for each in known})
        raise InputError(f"there is no {singular(kind)} {plain!r}. {hint}")
    chosen = [each for each in named if canonical(distribution) in ("", each.distribution)]
    if len(chosen) == 1:
        return chosen[0]
    choices = " or ".join(each.qualified_name for each in named)
    if not chosen:
        raise InputError(f"{distribution} has no {singular(kind)} {plain!r}. Choose {choices}.")
    raise PluginError(
        f"several distributions claim the {singular(kind)} {plain!r}. Choose {choices}."
    )


def canonical(distribution: str) -> str:
    """A distribution's name as packaging compares it."""
    return re.sub(r"[-_.]+", "-", distribution).lower()


@functools.cache
def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(8), name)


@functools.cache
def _installed(path: tuple[str, ...]) -> list[Plugin]:
    """The only caller of `entrypoints`."""
    found = []
    distributions = entrypoints.iter_files_distros(path=list(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for groups, origin in distributions:
                for kind in KINDS:
                    group = f"dlb_plugins.{kind}"
                    for name, target in groups.items(group, raw=True) if group in groups else ():
                        version = origin.version or ""
                        found.append(Plugin(kind, name, canonical(origin.name), version, target))
    except Exception as error:  # its scan cannot go on past a damaged entry_points.txt
        notice(f"some plugins may be missing, as an installed distribution is damaged: {error}")
    return found
