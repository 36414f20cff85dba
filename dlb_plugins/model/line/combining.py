"""Selecting the features of a line, and refusing those that cannot be combined."""

import copy
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

from dlb_plugins.errors import DLBError, InputError, PluginError, explain, quoted
from dlb_plugins.genome.layout import RESERVED_OPTIONS, Option
from dlb_plugins.instance.instance import Instance, split_specs
from dlb_plugins.model.line.feature import STATION, Feature, StationLoad
from dlb_plugins.registry.building import create
from dlb_plugins.registry.discovery import plugins
from dlb_plugins.registry.naming import spec_of

Features: TypeAlias = Sequence[str | Feature | type[Feature]] | str | Feature | type[Feature] | None
Answer = TypeVar("Answer")

_KEYS_OF_A_STATION = ("index", "load", "tasks", STATION)


def as_features(chosen: Features) -> list[Any]:
    """A list, from one feature, a list of them, or specs with semicolons between them."""
    if isinstance(chosen, str):
        return split_specs("features", chosen)
    return [chosen] if isinstance(chosen, Feature | type) or callable(chosen) else [*(chosen or ())]


def select_features(chosen: Features) -> list[Feature]:
    """New feature objects. Each remembers the spec by which it was requested."""
    selected = []
    for each in as_features(chosen):
        if inspect.isroutine(each):
            raise InputError(
                f"{each.__name__} is not a feature: decorate it with @dlb.station_load"
            )
        if not isinstance(each, str | Feature | type):
            raise InputError(f"a feature is a name or a dlb.Feature, not {quoted(each)}")
        made = copy.copy(each) if isinstance(each, Feature) else create("features", each)
        if isinstance(each, str):
            vars(made)["_asked_as"] = each
        selected.append(made)
    return selected


def spec_of_feature(feature: Feature | type[Feature] | str) -> str:
    """The spec that names a feature in results and messages.

    Parameters
    ----------
    feature
        An object, a class or a spec.
    """
    if not isinstance(feature, Feature):
        return feature if isinstance(feature, str) else spec_of("features", feature)
    if asked := vars(feature).get("_asked_as"):
        return str(asked)
    if not isinstance(feature, StationLoad):
        return spec_of("features", feature)
    target = f"{feature.function.__module__}:{feature.__name__}"
    own = (
        each.name
        for each in plugins("features")
        if each.target == target or getattr(each.value, "function", None) is feature.function
    )
    return next(own, feature.__name__)


def combined(own: Features, asked: Features, instance: Instance) -> tuple[list[Feature], ...]:
    """The model's features and the user's. A user's replaces the model's of the same class."""
    of_user = list({_identity(each): each for each in select_features(asked)}.values())
    kinds = [_kind(each) for each in of_user]
    for feature in of_user:
        twins = [spec_of_feature(each) for each in of_user if _kind(each) is _kind(feature)]
        if len(twins) > 1 and type(feature).__module__ != "__main__" and _is_registered(feature):
            raise InputError(f"the features {' and '.join(twins)} contradict each other: keep one")
    of_model = [each for each in select_features(own) if _kind(each) not in kinds]
    for feature in (*of_model, *of_user):
        feature.instance = instance
    return of_model, of_user


def _kind(feature: Feature) -> object:
    return feature.function if isinstance(feature, StationLoad) else type(feature)


def _identity(feature: Feature) -> object:
    """A key that is equal for two requests of one feature with the same settings."""
    settings = {k: v for k, v in vars(feature).items() if k not in ("_asked_as", "instance")}
    return _kind(feature), repr(settings)


def _is_registered(feature: Feature) -> bool:
    return spec_of_feature(feature).partition(":")[0] != type(feature).__name__


def answers(
    features: Iterable[Feature], ask: Callable[[Feature], Answer | None]
) -> Iterator[tuple[Feature, Answer]]:
    """Call `ask` on each feature, and yield the feature with its answer unless that is None."""
    for feature in features:
        try:
            answer = ask(feature)
        except DLBError:
            raise
        except Exception as error:
            raise failure(feature, error) from error
        if answer is not None:
            yield feature, answer


def failure(feature: Feature, error: Exception) -> PluginError:
    return PluginError(f"the feature {spec_of_feature(feature)} failed: {explain(error)}")


def sole_answer(
    features: Iterable[Feature], ask: Callable[[Feature], Answer | None], subject: str
) -> Answer | None:
    """The answer on which all features that answer agree. Different answers are refused."""
    found = list(answers(features, ask))
    for feature, answer in found[1:]:
        if answer != found[0][1]:
            raise refusal(found[0][0], feature, f"each decides {subject}")
    return found[0][1] if found else None


def refusal(first: Feature | str, second: Feature | str, reason: str) -> InputError:
    names = (each if isinstance(each, str) else spec_of_feature(each) for each in (first, second))
    return InputError(f"{' and '.join(names)} cannot be combined: {reason}")


def check_option_names(owned: Sequence[tuple[Feature | str, Option]]) -> None:
    """`owned` has each option with the feature, or the name of the model, that states it."""
    seen: dict[str, Feature | str] = {}
    for owner, option in owned:
        name = owner if isinstance(owner, str) else spec_of_feature(owner)
        if not isinstance(option, Option):
            raise PluginError(f"{name} gives {quoted(option)} as an option, and not a dlb.Option")
        reason = RESERVED_OPTIONS.get(option.name)
        if option.per != "task" and option.name in _KEYS_OF_A_STATION:
            reason = "a stored plan has that key for every station"
        if reason:
            raise PluginError(f"{name} cannot name an option {option.name!r}: {reason}")
        if option.name in seen:
            raise refusal(seen[option.name], owner, f"each chooses the {option.name}")
        seen[option.name] = owner
