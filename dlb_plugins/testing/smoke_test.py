"""Run one plugin in every situation that its contract covers."""

import contextlib
import functools
import inspect
import pickle
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from dlb_plugins._util.global_generators import seeded_globals
from dlb_plugins.errors import InputError, explain, without_notices
from dlb_plugins.model.line.combining import select_features
from dlb_plugins.model.line.feature import argument_names
from dlb_plugins.model.problem import LineProblem
from dlb_plugins.model.scoring.catalogue import select_constraints, select_objectives
from dlb_plugins.registry.building import create
from dlb_plugins.registry.discovery import Plugin
from dlb_plugins.registry.kinds import MEASURE_KINDS
from dlb_plugins.registry.parameters import parameters_of
from dlb_plugins.testing.contracts import TRIALS
from dlb_plugins.testing.contracts.breach import MANY, BreachError, require
from dlb_plugins.testing.contracts.claims import check_claims, makes_claims
from dlb_plugins.testing.contracts.other_kinds import CHECKS
from dlb_plugins.testing.field_values import GUESSES, has_untyped_fields, objects_to_numbers
from dlb_plugins.testing.samples import (
    ROOMY,
    TIGHT,
    declaring_parts,
    every_genome,
    sample_for,
    sample_problem,
    some_genomes,
)

Sampler = functools.partial[LineProblem]

ADVICE = {
    "loading": "It must import, and be made without arguments",
    "running": "It must run on every model, or refuse one by raising dlb_plugins.InputError",
    "constraints": "It must cope when some or all members are invalid",
    "one objective": "It must cope with a single objective",
    "tiny populations": "It must cope with one, two or three members",
    "worker": "It must survive pickling, and keep no lock, open file or generator",
}
SITUATIONS = ("one objective", "tiny populations", "constraints")
"""A breach that appears only in one of these situations is reported under that name."""


class Failure(NamedTuple):
    """A check that a plugin fails, and what to change.

    Parameters
    ----------
    plugin
        The plugin.
    check
        The check's name, such as `"randomness"`.
    advice
        What went wrong, and how to fix it.
    """

    plugin: Plugin
    check: str
    advice: str

    def __str__(self) -> str:
        return (
            f"{self.plugin.name} ({self.plugin.kind}) fails the check '{self.check}': {self.advice}"
        )


class SmokeTest:
    def __init__(self, plugin: Plugin, models: list[tuple[str, Any]]) -> None:
        self.plugin, self._models = plugin, models
        self.failures: dict[str, Failure] = {}
        self.untried: str | None = None
        """Why the code that reads its fields could not be run, if it could not."""
        self.worker_trial: tuple[bytes, Any] | None = None
        """A trial for a worker process to repeat, and what it gave here."""
        self._refusal = ""

    def run_all(self) -> None:
        with self._checking("loading"):
            self._load()
        if self.failures:
            return
        if self.plugin.kind in CHECKS:
            with self._checking("running"):
                CHECKS[self.plugin.kind](self._loaded)
            return
        by_kind = {"features": self._feature_on, **dict.fromkeys(MEASURE_KINDS, self._measure_on)}
        for name, model in self._models:
            by_kind.get(self.plugin.kind, self._on_model)(name, model)
        if self.worker_trial is None and not self.failures:
            self.fail(
                "running",
                f"it refuses every sample ({self._refusal}). Declare the kinds of its fields with "
                "dlb.Field, or give a model or a feature an `example`",
            )

    def fail(self, check: str, advice: str) -> None:
        self.failures.setdefault(check, Failure(self.plugin, check, advice))

    def _load(self) -> None:
        kind, self._loaded = self.plugin.kind, self.plugin.load()
        if kind == "problems":
            self._models = [(self.plugin.name, self._loaded)]
        elif kind == "objectives":
            (self._loaded,) = select_objectives([self._loaded], {})
        elif kind == "constraints":
            (self._loaded,) = select_constraints([self._loaded])
        elif kind == "features":
            lacks_decorator = inspect.isroutine(self._loaded) and argument_names(self._loaded)
            made = self._loaded if lacks_decorator else create(kind, self._loaded)
            (self._loaded,) = select_features([made])
        elif kind in TRIALS:
            create(kind, self._loaded)

    def _measure_on(self, name: str, model: Any) -> None:
        with self._checking("running", name), self._may_decline():
            sample = self._with_field_values(functools.partial(sample_for, self._loaded, model))
            problem = sample()
            for size in (MANY, 1):
                self._try(problem, size)
            self._repeats(problem)
            if self.plugin.kind == "objectives" and makes_claims(self._loaded):
                tiny = sample(is_tiny=True)
                check_claims(self._loaded, tiny, every_genome(tiny))

    def _feature_on(self, name: str, model: Any) -> None:
        sample = functools.partial(sample_problem, model, features=[self._loaded])
        with self._checking("running", name), self._may_decline():
            sample = self._with_field_values(sample, MANY // 6)
            # A problem caches its durations, so randomness shows only between two problems.
            problem = sample()
            genomes = some_genomes(problem, MANY, np.random.default_rng(0))
            require(
                same(*(each.line_batch(genomes).loads for each in (problem, sample()))),
                "randomness",
                "two problems of one instance give a plan different loads. Let its answers depend "
                "only on their arguments and the instance",
            )
            self._try(problem, MANY // 6)
            if self.worker_trial is None:
                self._repeats(problem)
            with self._checking("constraints", name), self._may_decline():
                self._try(sample(TIGHT), MANY // 6)

    def _on_model(self, name: str, model: Any) -> None:
        sample, problem = functools.partial(sample_problem, model), None
        with self._checking("running", name):
            if self.plugin.kind == "problems":
                sample = self._with_field_values(sample)
            problem = sample()
            self._try(problem, MANY)
        if problem is None or "running" in self.failures:
            return
        singles = [[each.name] for each in problem.known_objectives]
        for single in singles if self.plugin.kind == "problems" else singles[:1]:
            with self._checking("one objective", name):
                self._try(sample(ROOMY, single), MANY // 2)
        for objectives in (None, singles[0]):  # the second for single-objective plugins
            with self._checking("constraints", name):
                self._try(sample(TIGHT, objectives), MANY // 2)
            with self._checking("randomness", name):
                if self._repeats(sample(ROOMY, objectives)):
                    break
        for size in (1, 2, 3):
            with self._checking("tiny populations", name):
                self._try(problem, size)

    def _with_field_values(self, sample: Sampler, size: int = MANY) -> Sampler:
        """Find a kind of value that the plugin accepts for its fields that have no kind."""
        if not has_untyped_fields(declaring_parts(self._loaded)):
            return sample
        errors: list[Exception] = []
        for guess in GUESSES:
            try:
                problem = sample(guess=guess)
                trial(self.plugin.kind, self._subject(problem, size), problem, size)
                return functools.partial(sample, guess=guess)
            except Exception as error:
                if not errors and not objects_to_numbers(error):
                    raise
                errors.append(error)
        self.untried = explain(errors[0])
        return sample

    def _subject(self, problem: LineProblem, size: int) -> Any:
        if self.plugin.kind in ("problems", "features"):
            return problem
        is_sized = isinstance(self._loaded, type) and "pop_size" in parameters_of(self._loaded)
        sized = {"pop_size": min(size, 12)} if self.plugin.kind == "algorithms" and is_sized else {}
        return create(self.plugin.kind, self._loaded, **sized)

    def _try(self, problem: LineProblem, size: int) -> Any:
        """The plugin's output, or `None` if it declines the problem with an `InputError`."""
        with self._may_decline():
            return trial(self.plugin.kind, self._subject(problem, size), problem, size)

    @contextlib.contextmanager
    def _may_decline(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._refusal = str(error)

    def _repeats(self, problem: LineProblem) -> bool:
        made = []
        for seed in (1, 2):
            with seeded_globals(np.random.default_rng(seed)):
                before = _global_state()
                made.append(self._try(problem, MANY // 3))
                undisturbed = _global_state() == before
            require(
                undisturbed,
                "randomness",
                "it draws from a global generator. Draw only from random_state",
            )
        require(same(*made), "randomness", "one seed gave two results. Draw only from random_state")
        if made[0] is not None and self.worker_trial is None and "worker" not in self.failures:
            with self._checking("worker"):
                subject = self._subject(problem, MANY // 3)
                packed = cloudpickle.dumps((self.plugin.kind, subject, problem, MANY // 3))
                trial(self.plugin.kind, subject, problem, MANY // 3)
                cloudpickle.dumps(subject)  # also with what it has kept from being used
                self.worker_trial = packed, made[0]
        return made[0] is not None

    @contextlib.contextmanager
    def _checking(self, check: str, model: str = "") -> Iterator[None]:
        where = f"on {model}, " if model else ""
        try:
            with without_notices():
                yield
        except BreachError as breach:
            broken, advice = breach.args
            if broken in self.failures or check not in SITUATIONS:
                self.fail(broken, where + advice)
            else:
                self.fail(check, f"{where}{advice}. {ADVICE[check]}")
        except (Exception, SystemExit) as error:
            self.fail(check, f"{where}{explain(error)}. {ADVICE.get(check, ADVICE['running'])}")


def trial(kind: str, subject: Any, problem: LineProblem, size: int) -> Any:
    return TRIALS[kind](subject, problem, size, np.random.default_rng(7))


def same(first: Any, second: Any) -> bool:
    return bool(np.array_equal(first, second) if isinstance(first, np.ndarray) else first == second)


def _global_state() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
