"""The extra fields that plugins declare, and the constraints that those fields switch on."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dlb_plugins.errors import PluginError
from dlb_plugins.instance.fields import HINDERED_BY, STATION_COST_RATE, kind_of
from dlb_plugins.instance.instance import Instance
from dlb_plugins.model.line.feature import Feature
from dlb_plugins.model.scoring.catalogue import installed
from dlb_plugins.model.scoring.objectives import Constraint
from dlb_plugins.registry.discovery import plugins


def declared_fields(parts: Iterable[Any]) -> dict[str, list[str]]:
    """The fields of models, features, objectives and constraints, by the record's class."""
    listed = list(parts)
    return {
        "Task": [field for each in listed for field in each.task_fields],
        "Line": [field for each in listed for field in each.line_fields],
        "Setup": [field for each in listed for field in getattr(each, "setup_fields", ())],
    }


def known_fields(instance: Instance, declared: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """The declared and built-in fields. If the instance has others, installed plugins' too."""
    known = {
        "Task": [*declared["Task"], HINDERED_BY],
        "Line": [*declared["Line"], STATION_COST_RATE],
        "Setup": [*declared["Setup"]],
        "Instance": [name for name in ("objectives", "features") if getattr(instance, name)],
    }
    if any(fields.difference(known[kind]) for kind, fields in stated_fields(instance).items()):
        parts = *installed("objectives"), *installed("constraints"), *installed_features().values()
        return known | {k: [*known[k], *fields] for k, fields in declared_fields(parts).items()}
    return known


def installed_features() -> dict[str, Any]:
    """The installed feature classes or objects by name, except those that fail to load."""
    found = {}
    for plugin in plugins("features"):
        with contextlib.suppress(PluginError):
            loaded = plugin.load()
            if isinstance(loaded, Feature) or (
                isinstance(loaded, type) and issubclass(loaded, Feature)
            ):
                found[plugin.name] = loaded
    return found


def field_meanings(model: Any, measures: Iterable[Any]) -> dict[str, str]:
    """The declaration that applies to each field name. The model's overrides other typed ones."""
    typed = [
        field for each in declared_fields(measures).values() for field in each if kind_of(field)
    ]
    return {str(field): field for field in [*typed, *model.task_fields, *model.line_fields]}


def automatic_constraints(instance: Instance, meanings: Mapping[str, str]) -> list[Constraint]:
    """The automatic constraints whose field the instance has, unless the model redefines it."""
    stated = stated_fields(instance)

    def is_switched_on(constraint: Constraint) -> bool:
        return any(
            field in stated[kind] and kind_of(meanings.get(field, field)) == kind_of(field)
            for kind, fields in declared_fields([constraint]).items()
            for field in fields
        )

    candidates = installed("constraints") if any(stated.values()) else ()
    return [each for each in candidates if each.automatic and is_switched_on(each)]


def stated_fields(instance: Instance) -> dict[str, set[str]]:
    """The names of an instance's extra fields, by the record's class."""
    tasks = (task for product in instance.products for task in product.tasks)
    return {
        "Task": {name for task in tasks for name in task.extra},
        "Line": set(instance.line.extra),
        "Setup": {name for setup in instance.setups for name in setup.extra},
    }
