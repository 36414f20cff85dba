"""Finding plugins, without loading any until it is used."""

import functools
import importlib
import inspect
import re
import sys
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from dlb_plugins.errors import InputError, PluginError, suggest
from dlb_plugins.registry.entry_points import canonical, entry_points_on
from dlb_plugins.registry.first_release import FIRST_RELEASE
from dlb_plugins.registry.kinds import KINDS, kind_named, singular

BUILT_IN = "dlb-plugins"
REGISTERED = "registered"


@dataclass(frozen=True)
class Plugin:
    """A named part, and the distribution that it comes from.

    Parameters
    ----------
    kind
        Its kind, in the plural.
    name
        The name by which specs and flags choose it.
    distribution
        The distribution that installed it, or `"registered"` if a script did.
    version
        That distribution's version.
    target
        Its entry point, as `module:attribute`.
    value
        What `register` was given.
    file
        The file that called `register`.
    """

    kind: str
    name: str
    distribution: str
    version: str = ""
    target: str = ""
    value: Any = field(default=None, compare=False, repr=False)
    file: str = field(default="", compare=False, repr=False)

    @property
    def qualified_name(self) -> str:
        """The name that chooses this plugin when another distribution claims `name` too."""
        return f"{self.name}@{self.distribution}"

    @property
    def gives_way(self) -> bool:
        """Whether this is a built-in added after 0.1. Any other plugin of its name takes priority.

        So an upgrade never changes what a name means in an existing program.
        """
        return self.distribution == BUILT_IN and (self.kind, self.name) not in FIRST_RELEASE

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
file_being_loaded = ContextVar("file_being_loaded", default="")


def register(kind: str, name: str, value: Any) -> None:
    """Give a class, function or object a name in this process, without packaging it.

    Parameters
    ----------
    kind
        The kind of plugin, such as `"mutations"` or `"objectives"`.
    name
        The name by which specs and flags choose it.
    value
        What an entry point of that kind would point to. For an objective or a constraint, a plain
        function of a `LineBatch` also does.
    """
    kind = kind_named(kind)
    if not re.fullmatch(r"[^\s:,=@]+", name):
        raise InputError(f"a plugin's name has no spaces and none of : , = @, unlike {name!r}")
    caller = file_being_loaded.get() or sys._getframe(1).f_code.co_filename
    _registered[kind, name] = Plugin(kind, name, REGISTERED, value=value, file=caller)


def plugins(kind: str | None = None) -> list[Plugin]:
    """List the installed and registered plugins, without loading any.

    Parameters
    ----------
    kind
        The one kind to list. By default, all.

    Returns
    -------
    list[Plugin]
        By kind, and then by name.
    """
    if kind is None:
        return [plugin for each in KINDS for plugin in plugins(each)]
    kind = kind_named(kind)
    installed = _installed(tuple(sys.path))[kind]
    registered = [each for each in _registered.values() if each.kind == kind]
    return sorted([*installed, *registered], key=_by_name) if registered else list(installed)


def plugins_of(distribution: str) -> list[Plugin]:
    found = [each for each in plugins() if each.distribution == canonical(distribution)]
    if not found:
        hint = suggest(distribution, {each.distribution for each in plugins()})
        raise InputError(f"no installed distribution {distribution!r} has dlb plugins. {hint}")
    return found


def find_plugin(kind: str, name: str) -> Plugin:
    """Find the one plugin that a name means.

    Parameters
    ----------
    kind
        The kind of plugin.
    name
        Its name, or `name@distribution` where several distributions claim the name.

    Returns
    -------
    Plugin
        Not yet loaded.
    """
    return find_among([kind_named(kind)], name)


def find_among(kinds: Sequence[str], name: str) -> Plugin:
    """`find_plugin`, in the first of several kinds that has the name."""
    plain, _, distribution = name.partition("@")
    named = claims(kinds, plain)
    if not named:
        hint = suggest(plain, {each.name for kind in kinds for each in plugins(kind)})
        raise InputError(f"there is no {' or '.join(map(singular, kinds))} {plain!r}. {hint}")
    chosen = meant_by(kinds, name)
    if len(chosen) == 1:
        return chosen[0]
    what = f"{singular(named[0].kind)} {plain!r}"
    choices = " or ".join(each.qualified_name for each in named)
    if not chosen:
        raise InputError(f"{distribution} has no {what}. Choose {choices}.")
    raise PluginError(f"several distributions claim the {what}. Choose {choices}.")


def claims(kinds: Sequence[str], name: str) -> list[Plugin]:
    """All plugins that have this unqualified name."""
    return [each for kind in kinds for each in plugins(kind) if each.name == name]


def meant_by(kinds: Sequence[str], name: str) -> list[Plugin]:
    """The plugins that a name may mean. With more than one, it is ambiguous."""
    plain, _, distribution = name.partition("@")
    named = claims(kinds, plain)
    if distribution:
        named = [each for each in named if each.distribution == canonical(distribution)]
    named = [each for each in named if not each.gives_way] or named
    return [each for each in named if each.kind == named[0].kind]


def shortest_name(plugin: Plugin) -> str:
    """The plain name if that chooses the plugin, or else the qualified one."""
    is_chosen = meant_by([plugin.kind], plugin.name) == [plugin]
    return plugin.name if is_chosen else plugin.qualified_name


def _by_name(plugin: Plugin) -> str:
    return _natural(plugin.name)


@functools.cache
def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(8), name)


@functools.cache
def _installed(path: tuple[str, ...]) -> dict[str, list[Plugin]]:
    found = sorted((Plugin(*each) for each in entry_points_on(path)), key=_by_name)
    return {kind: [each for each in found if each.kind == kind] for kind in KINDS}
