"""Resolve the names in defaults and protocols to the plugins that their authors meant."""

from collections.abc import Iterable, Sequence
from typing import Any

from dlb_plugins.registry.discovery import BUILT_IN, claims, find_among, plugins
from dlb_plugins.registry.kinds import base_class, kind_named
from dlb_plugins.registry.parameters import Parameter, parameters_of
from dlb_plugins.registry.spec import Spec


def pinned_default(kinds: Sequence[str], slot: Parameter, owner: Any) -> str:
    """A slot's default spec. A contested name means the author's plugin, or else the built-in."""
    spec = Spec.parse(slot.default)
    rivals = claims(kinds, spec.name)
    if len(rivals) < 2:
        return str(slot.default)
    authors = [*_distributions_of(owner.__module__), *_distributions_of(slot.module)]
    if not any(each.gives_way for each in rivals):
        authors.append(BUILT_IN)
    elif BUILT_IN in authors:
        authors = [BUILT_IN]
    return str(Spec(_pinned(kinds, spec.name, authors), spec.settings))


def built_in_spec(kind: str, spec: str) -> str:
    """Make a spec mean the built-in plugins, whatever else is installed or registered.

    Parameters
    ----------
    kind
        The kind of plugin that the spec names.
    spec
        A name or a spec. It may hold a study's alternatives, with `|` between them.

    Returns
    -------
    str
        The spec, with `@dlb-plugins` after each name that another plugin claims too.
    """
    kinds, parsed = [kind_named(kind)], Spec.parse(spec)
    names = _all_pinned(kinds, parsed.name)
    settings = dict(parsed.settings)
    if settings and base_class(kinds[0]):
        for name in names.split("|"):
            for key, slot in parameters_of(find_among(kinds, name).load()).items():
                if key in settings and slot.slot_kinds:
                    settings[key] = _all_pinned(slot.slot_kinds, settings[key])
    return spec if (names, settings) == parsed else str(Spec(names, settings))


def _all_pinned(kinds: Sequence[str], alternatives: str) -> str:
    return "|".join(_pinned(kinds, name.strip(), [BUILT_IN]) for name in alternatives.split("|"))


def _pinned(kinds: Sequence[str], name: str, distributions: Iterable[str]) -> str:
    """The name. If it is contested, the first of `distributions` that has it is added."""
    claimants = [each.distribution for each in claims(kinds, name)]
    chosen = next((each for each in distributions if each in claimants), None)
    return f"{name}@{chosen}" if chosen and len(claimants) > 1 else name


def _distributions_of(module: str) -> list[str]:
    package = module.partition(".")[0]
    return [
        each.distribution
        for each in plugins()
        if each.target and each.target.replace(":", ".").partition(".")[0] == package
    ]
