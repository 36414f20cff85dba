"""What a study runs."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dlb_plugins import InputError, Instance, LineProblem, build_problem, create, plugins
from dlb_plugins.toolkit import Spec, check_choice, check_count, check_number, spec_of

DEFAULT_EVALUATIONS = 10_000
TESTS = ("rank-sum", "t-test")
MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Case:
    """An instance, with the model and the budget that all algorithms get on it."""

    label: str
    instance: Instance
    problem: str | None = None
    objectives: tuple[str, ...] | None = None
    evaluations: int | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.evaluations is None and self.seconds is None:
            object.__setattr__(self, "evaluations", DEFAULT_EVALUATIONS)
        if self.evaluations is not None:
            check_count("evaluations", self.evaluations)
        if self.seconds is not None:
            object.__setattr__(self, "seconds", check_number("seconds", self.seconds, least=1e-6))
        object.__setattr__(self, "problem", self.problem or self.instance.problem or "straight")

    def build(self) -> LineProblem:
        """The problem that every run on this case solves."""
        return build_problem(self.instance, self.problem, self.objectives)


@dataclass(frozen=True)
class Study:
    """Each algorithm runs `runs` times on each case, with the seeds from `seed` on.

    Tables compare the first algorithm with the others, by `test`. On a case with one objective,
    `reference` runs once, for the optimum from which gaps are measured.
    """

    cases: Sequence[Case]
    algorithms: Sequence[Any]
    runs: int = 10
    seed: int = 1
    indicators: Sequence[str] = ()
    test: str = "rank-sum"
    reference: str | None = "exact:effort=5"
    name: str = "Comparison"
    description: str = ""

    def __post_init__(self) -> None:
        swept = [
            spec
            for each in self.algorithms
            for spec in (sweep(each) if isinstance(each, str) else [each])
        ]
        object.__setattr__(self, "algorithms", tuple(swept))
        object.__setattr__(self, "cases", tuple(self.cases))
        object.__setattr__(self, "indicators", tuple(self.indicators or _our_indicators()))
        if not self.cases or not self.algorithms:
            raise InputError("a study needs at least one instance and one algorithm")
        check_count("runs", self.runs, most=MOST_RUNS // len(self.cases) // len(swept))
        check_count("seed", self.seed, least=0)
        check_choice("test", self.test, TESTS)
        _refuse_repeats("instance", (case.label for case in self.cases))
        _refuse_repeats("algorithm", self.labels)
        _refuse_repeats("indicator", self.indicators)
        for kind, specs in (("algorithms", self.algorithms), ("indicators", self.indicators)):
            for spec in specs:
                create(kind, spec)  # so that a mistake stops the study before its first run
        if self.reference is not None:
            create("algorithms", self.reference)

    @property
    def labels(self) -> list[str]:
        """The algorithms' specs, as typed."""
        return [
            each if isinstance(each, str) else spec_of("algorithms", each)
            for each in self.algorithms
        ]

    @property
    def seeds(self) -> range:
        """The seeds of each algorithm's runs on each case."""
        return range(self.seed, self.seed + self.runs)


def sweep(text: str) -> list[str]:
    """`pimbo:crossover=ppx|tsco` is two specs. Several swept keys give every combination."""
    if "|" not in text:
        return [text]
    spec = Spec.parse(text)
    choices = [
        [each.strip() for each in value.split("|")]
        for value in (spec.name, *spec.settings.values())
    ]
    return [
        str(Spec(name, dict(zip(spec.settings, values, strict=True))))
        for name, *values in itertools.product(*choices)
    ]


def _our_indicators() -> list[str]:
    """Installing a package does not change what a study measures."""
    claims = Counter(each.name for each in plugins("indicators"))
    names = ("gap", "hv", "igd", "igd-plus", "epsilon", "coverage")
    return [name if claims[name] == 1 else f"{name}@dlb-plugins" for name in names]


def _refuse_repeats(kind: str, labels: Iterable[str]) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InputError(f"the {kind} {label!r} is in the study twice")
