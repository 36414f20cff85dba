"""What a study runs."""

import functools
import math
import os
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

from dlb_comparisons.settings.labels import Labelled, labelled
from dlb_comparisons.settings.page import Page
from dlb_comparisons.settings.sweeps import DESIGNS, factors_of, sweep
from dlb_plugins import DLBError, InputError, Instance, LineProblem, build_problem, create, plugins
from dlb_plugins.toolkit import (
    BestKnown,
    best_known,
    check_choice,
    check_count,
    check_number,
    cited_sets,
    spec_of_feature,
)

DEFAULT_EVALUATIONS = 10_000
DEFAULT_REFERENCE = "exact:effort=5"
TESTS = ("rank-sum", "t-test")
GROUPINGS = ("family", "size")
MOST_RUNS = 1_000_000

Records = str | os.PathLike[str] | Sequence[Mapping[str, Any]]
"""A CSV file, or its rows."""


@dataclass(frozen=True)
class Case:
    """An instance, with the model and the budget that all algorithms get on it.

    Parameters
    ----------
    label
        Its name in the report.
    instance
        The products and the line.
    problem
        The model's spec. By default the instance's own, or else `straight`.
    objectives
        Names or objects. By default the model's.
    evaluations
        Each run's budget in evaluations: 10,000 if there is no other budget.
    seconds
        Each run's budget in seconds.
    constraints
        Further rules that a plan must keep, as names or objects.
    lexicographic
        Whether the objectives are an order of priority, by which runs are ranked.
    hv_reference
        The hypervolume reference point, in the objectives' own units, as `hv` then is.
    known
        Known optima: a CSV file or its rows, each with an `instance` and objective values.
    target
        What a run must reach to count as a success: the objectives' values if one plan is sought,
        or else a value of the first indicator.
    group
        The name of its group, in tables that have a row for each group of instances.
    swept
        The line's settings that a sweep gave it, which are columns of `runs.csv`.
    features
        Specs or objects that change how the line works. By default the instance's own.
    """

    label: str
    instance: Instance
    problem: str | None = None
    objectives: tuple[Any, ...] | None = None
    evaluations: int | None = None
    seconds: float | None = None
    constraints: tuple[Any, ...] = ()
    lexicographic: bool = False
    hv_reference: Sequence[float] | None = None
    known: Records = field(default=(), hash=False)
    target: float | Sequence[float] | None = None
    group: str | None = None
    swept: Mapping[str, Any] = field(default_factory=dict, hash=False)
    features: Sequence[Any] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.features, str):
            object.__setattr__(self, "features", self.features.replace(";", " ").split())
        if self.features is not None:
            object.__setattr__(self, "features", tuple(self.features))
        if self.evaluations is None and self.seconds is None:
            object.__setattr__(self, "evaluations", DEFAULT_EVALUATIONS)
        if self.evaluations is not None:
            check_count("evaluations", self.evaluations)
        if self.seconds is not None:
            object.__setattr__(self, "seconds", check_number("seconds", self.seconds, least=1e-6))
        object.__setattr__(self, "problem", self.problem or self.instance.problem or "straight")
        for name in ("hv_reference", "target"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _numbers(name, getattr(self, name)))

    @property
    def has_known_optimum(self) -> bool:
        """Whether a row of `known`, once read, is marked as optimal."""
        rows = () if isinstance(self.known, str | os.PathLike) else self.known
        return any(row.get("optimal") for row in rows)

    @functools.cached_property
    def book_record(self) -> BestKnown | None:
        """What the book of records has for this very problem, unless `known` overrides it."""
        if self.known or not cited_sets([self.instance]):
            return None
        try:
            problem = self.build()
        except DLBError:  # it needs a plugin that is not loaded, and so is not in the book
            return None
        return best_known(problem)

    @property
    def chosen_features(self) -> Sequence[Any]:
        """Its `features`, or else the instance's."""
        return self.instance.features if self.features is None else self.features

    @property
    def feature_specs(self) -> list[str]:
        """The `chosen_features`, as text."""
        return [spec_of_feature(each) for each in self.chosen_features]

    def build(self) -> LineProblem:
        """The problem that every run on this case solves."""
        return build_problem(
            self.instance,
            self.problem,
            self.objectives,
            constraints=self.constraints,
            lexicographic=self.lexicographic,
            features=self.features,
        )


@dataclass(frozen=True)
class Study:
    """Each algorithm runs several times on each case, with the same seeds.

    Parameters
    ----------
    cases
        The instances, each with its model and budget.
    algorithms
        Specs or objects. Tables compare the first with the others. In a spec, `a|b` stands for
        both values and `*` for every operator: a *sweep*.
        `"LABEL=SPEC"` or `{"algorithm": ..., "label": ...}` names one in the report.
    runs
        The number of seeds.
    seed
        The first seed.
    indicators
        Their specs, by default all built-in ones. The first that applies ranks the algorithms.
    test
        `rank-sum` or `t-test`, for the significance marks in tables.
    reference
        The algorithm that runs once on each case, to prove its optimum or its front.
    name
        The report's title.
    description
        A paragraph for the report.
    outside
        Other programs' results, by name: each a CSV file or its rows.
    design
        What a sweep runs: every combination (`full`), or the rows of a Taguchi array
        (`orthogonal`).
    group_by
        `family` or `size`. By default, instances are grouped only if there are many.
    sweeps
        The labels of each design whose main effects are reported. A sweep in `algorithms` adds one.
    page
        The page that the LaTeX must fit: its `columns`, 1 or 2, and the `width` of its text, such
        as `"170mm"`.
    plugins
        The files that register the study's plugins. They are named in messages, and never run.
    """

    cases: Sequence[Case]
    algorithms: Sequence[Any]
    runs: int = 10
    seed: int = 1
    indicators: Sequence[str] = ()
    test: str = "rank-sum"
    reference: str | None = DEFAULT_REFERENCE
    name: str = "Comparison"
    description: str = ""
    outside: Mapping[str, Records] = field(default_factory=dict, hash=False)
    design: str = "full"
    group_by: str | None = None
    sweeps: Sequence[Sequence[str]] = ()
    page: Mapping[str, Any] = field(default_factory=dict, hash=False)
    plugins: Sequence[str] = ()

    def __post_init__(self) -> None:
        self._expand_sweeps()
        object.__setattr__(self, "cases", tuple(self.cases))
        object.__setattr__(self, "indicators", tuple(self.indicators or _our_indicators()))
        if not self.cases or not self.algorithms:
            raise InputError("a study needs at least one instance and one algorithm")
        check_count("runs", self.runs, most=MOST_RUNS // len(self.cases) // len(self.algorithms))
        check_count("seed", self.seed, least=0)
        check_choice("test", self.test, TESTS)
        Page.of(self.page)
        if self.group_by is not None:
            check_choice("group_by", self.group_by, GROUPINGS)
        _refuse_repeats("instance", (case.label for case in self.cases))
        _refuse_repeats("algorithm", [*self.labels, *self.outside])
        _refuse_repeats("indicator", self.indicators)
        if not self.plugins:  # they may be unloaded, and stored runs can be reported without them
            self._check_specs()

    def _check_specs(self) -> None:
        algorithms = [each.algorithm for each in self.entries]
        for kind, specs in (("algorithms", algorithms), ("indicators", self.indicators)):
            for spec in specs:
                create(kind, spec)  # so that a mistake stops the study before its first run
        if self.reference is not None:
            create("algorithms", self.reference)

    def _expand_sweeps(self) -> None:
        check_choice("design", self.design, DESIGNS)
        entries: list[Labelled] = []
        sweeps = [tuple(each) for each in self.sweeps]
        for entry in map(labelled, self.algorithms):
            rows = _rows_of(entry, self.design)
            entries += dict.fromkeys(rows) if len(rows) > 1 else rows
            if len(rows) > 1:
                sweeps.append(tuple(row.label for row in rows))
        object.__setattr__(self, "algorithms", tuple(each.entry for each in entries))
        labels = set(self.labels)
        whole = (each for each in dict.fromkeys(sweeps) if each and labels.issuperset(each))
        object.__setattr__(self, "sweeps", tuple(whole))

    @functools.cached_property
    def entries(self) -> list[Labelled]:
        """Each algorithm, with its label."""
        return list(map(labelled, self.algorithms))

    @property
    def labels(self) -> list[str]:
        """The algorithms as the report names them: by their labels, or else by their specs."""
        return [each.label for each in self.entries]

    @functools.cached_property
    def specs(self) -> dict[str, str]:
        """Each algorithm's spec, by its label."""
        return {each.label: each.spec for each in self.entries}

    @property
    def repeat_command(self) -> str:
        """The command that makes all runs again, from the study's folder."""
        copies = (f"THIS_FOLDER/{Path(path).name}" for path in self.plugins)
        flags = [f"--plugin {shlex.quote(path)}" for path in copies]
        return " ".join(["dlb compare THIS_FOLDER", *flags, "--out ANOTHER_FOLDER"])

    @property
    def indicator_names(self) -> list[str]:
        """The indicators as tables name them."""
        return [spec.removesuffix("@dlb-plugins") for spec in self.indicators]

    @property
    def seeds(self) -> range:
        """The seeds of each algorithm's runs on each case."""
        return range(self.seed, self.seed + self.runs)


def seeks_one_plan(problem: LineProblem) -> bool:
    """Whether a run's result is one best plan, and not a front."""
    return bool(problem.n_obj == 1 or problem.lexicographic)


def _rows_of(entry: Labelled, design: str) -> list[Labelled]:
    """The rows of a labelled sweep are told apart by their values: `GA (pop_size=50)`."""
    if not isinstance(entry.algorithm, str):
        return [entry]
    specs = sweep(entry.algorithm, design)
    if entry.label == entry.algorithm:
        return [Labelled(spec, spec) for spec in specs]
    factors = factors_of(specs)
    values = [", ".join(f"{key}={factors[key][k]}" for key in factors) for k in range(len(specs))]
    return [
        Labelled(spec, f"{entry.label} ({text})" if text else entry.label)
        for spec, text in zip(specs, values, strict=True)
    ]


def _numbers(name: str, given: Any) -> tuple[float, ...]:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(
        isinstance(v, Real) and not isinstance(v, bool) and math.isfinite(v) for v in values
    ):
        raise InputError(f"{name} must hold finite numbers, not {given!r}")
    return tuple(map(float, values))


def _our_indicators() -> list[str]:
    """The built-in indicators only, so that installing a package changes no study."""
    claims = Counter(each.name for each in plugins("indicators"))
    names = ("gap", "hv", "igd", "igd-plus", "epsilon", "coverage")
    return [name if claims[name] == 1 else f"{name}@dlb-plugins" for name in names]


def _refuse_repeats(kind: str, labels: Iterable[str]) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InputError(f"the {kind} {label!r} is in the study twice")
