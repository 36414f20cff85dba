"""Decide whether a table of records is about the same model, features and constraints."""

from collections.abc import Iterable
from typing import Any

from dlb_plugins.book.tables import Table
from dlb_plugins.model.line.data import data_of
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.registry.discovery import BUILT_IN, REGISTERED, plugins
from dlb_plugins.registry.naming import spec_of
from dlb_plugins.registry.spec import Spec


def is_same_problem(problem: LineProblem, table: Table, distribution: str) -> bool:
    """`distribution` is the one whose data set has the table."""
    settings = problem.settings()
    features = problem.instance.features if table.features is None else table.features
    return (
        not settings["constraints"]
        and _canonical([spec_of("problems", problem)]) == _canonical([table.problem])
        and _canonical(settings.get("features", ())) == _canonical(features)
        and (distribution == REGISTERED or _is_made_by(problem, {BUILT_IN, distribution}))
    )


def _canonical(specs: Iterable[str]) -> list[Any]:
    """Comparable specs. `decoding` is dropped: it does not change which plans are valid."""
    return sorted(
        (name.partition("@")[0], sorted(item for item in settings.items() if item[0] != "decoding"))
        for name, settings in map(Spec.parse, specs)
    )


def _is_made_by(problem: LineProblem, distributions: set[str]) -> bool:
    """Whether all parts come from these distributions. Another plugin may reuse a built-in name."""
    targets = (each.target for each in plugins() if each.distribution in distributions)
    packages = {_package(target.partition(":")[0]) for target in targets}
    functions = [each.function for each in (*problem.objectives, *problem.constraints)]
    parts = [problem, *data_of(problem).features, *filter(None, functions)]
    return all(_package(getattr(part, "__module__", "")) in packages for part in parts)


def _package(module: str) -> str:
    return module.strip().partition(".")[0]
