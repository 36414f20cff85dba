"""The checks of `dlb plugin check`, for pytest: `assert not check_distribution("mine")`."""

from collections.abc import Callable, Sequence
from typing import Any

from dlb_plugins.checks.contracts import TRIALS
from dlb_plugins.checks.examiner import Examiner, Failure
from dlb_plugins.checks.samples import working_models
from dlb_plugins.checks.trip import check_trips
from dlb_plugins.registry.discovery import REGISTERED, Plugin, find_plugin, plugins_of
from dlb_plugins.registry.kinds import kind_named

__all__ = ["Failure", "check_distribution", "check_plugin"]


def check_distribution(
    name: str, on_progress: Callable[[float, str], None] | None = None
) -> list[Failure]:
    """The failures of all the plugins of an installed distribution."""
    return _check(plugins_of(name), on_progress)


def check_plugin(kind: str, plugin: Any) -> list[Failure]:
    """The failures of one plugin: a name, a class or an object."""
    if isinstance(plugin, str):
        return _check([find_plugin(kind, plugin)])
    name = getattr(plugin, "__name__", type(plugin).__name__)
    return _check([Plugin(kind_named(kind), name, REGISTERED, value=plugin)])


def _check(
    chosen: Sequence[Plugin], on_progress: Callable[[float, str], None] | None = None
) -> list[Failure]:
    models = list(working_models()) if any(each.kind in TRIALS for each in chosen) else []
    examiners = [Examiner(plugin, models) for plugin in chosen]
    for done, examiner in enumerate(examiners):
        if on_progress:
            on_progress(done / len(examiners), examiner.plugin.name)
        examiner.examine()
    check_trips(examiners)
    return [failure for examiner in examiners for failure in examiner.failures.values()]
