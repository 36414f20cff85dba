"""The contracts of the kinds that need no problem."""

import math
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click
import numpy as np

from dlb_plugins.book.tables import read_table
from dlb_plugins.datasets.dataset import DataSet
from dlb_plugins.errors import InputError
from dlb_plugins.instance.instance import Instance
from dlb_plugins.registry.building import create
from dlb_plugins.search.indicator import Yardstick
from dlb_plugins.search.solving import build_problem
from dlb_plugins.testing.contracts.breach import BreachError, require


def _check_indicator(loaded: Any) -> None:
    indicator = create("indicators", loaded)
    for n in filter(indicator.applies_to, (1, 2, 4)):
        best = 0.6 * np.eye(n) if n > 1 else np.zeros((1, 1))
        yardstick = Yardstick(best.copy(), np.ones(n), np.ones(n), rivals=[best + 0.2])
        fronts = [best.copy(), best + 0.4, best[:1].copy()]
        good, poor, single = (indicator.measure(front, yardstick) for front in fronts)
        require(
            all(map(math.isfinite, (good, poor, single))),
            "range",
            f"with {n} objective(s) it gives no finite number",
        )
        require(
            np.array_equal(fronts[0], best) and np.array_equal(yardstick.front, best),
            "parents",
            "it changes a front",
        )
        require(
            good == indicator.measure(best, yardstick),
            "randomness",
            "it gives one front two values",
        )
        is_upright = good >= poor - 1e-9 if indicator.maximise else good <= poor + 1e-9
        require(is_upright, "range", "it prefers a dominated front. Is `maximise` right?")


def _check_reader(read: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for content in (b"", b"\xff\x00 not an instance {"):
            path = Path(folder, "damaged")
            path.write_bytes(content)
            try:
                read(path)
            except InputError:
                continue
            raise BreachError(
                "range", "it must raise dlb_plugins.InputError for an empty or damaged file"
            )


def _check_instance(load: Any) -> None:
    instance = load()
    require(
        isinstance(instance, Instance),
        "shape",
        "it must return an Instance, from Instance.from_dict",
    )
    require(instance == load(), "randomness", "it must give the same instance every time")
    build_problem(instance)


def _check_data_set(load: Any) -> None:
    """Nothing is downloaded."""
    made = load()
    require(isinstance(made, DataSet) and bool(made.files), "shape", "it must return a DataSet")
    are_hashed = all(re.fullmatch("[0-9a-fA-F]{64}", each.sha256) for each in made.files.values())
    require(are_hashed, "shape", "each file needs its SHA-256 hash, as 64 hexadecimal digits")
    for path in made.book:
        read_table(path)


def _check_study(load: Any) -> None:
    settings = load()
    is_whole = (
        isinstance(settings, Mapping) and settings.get("instances") and settings.get("algorithms")
    )
    require(
        is_whole,
        "shape",
        "it must return the settings of a study file, with instances and algorithms",
    )


def _check_command(command: Any) -> None:
    require(isinstance(command, click.Command), "shape", "it must be a click command")


CHECKS: dict[str, Callable[[Any], None]] = {
    "indicators": _check_indicator,
    "readers": _check_reader,
    "instances": _check_instance,
    "datasets": _check_data_set,
    "studies": _check_study,
    "commands": _check_command,
}
