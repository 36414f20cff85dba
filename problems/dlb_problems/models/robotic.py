"""The robotic line with uncertain times and failures."""

import math
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from dlb_plugins import Instance, LineBatch, LineProblem, Schedule, Violation
from dlb_plugins.toolkit import (
    Floats,
    Ints,
    Objectives,
    check_choice,
    check_count,
    follows_rules,
    notice,
    with_slack,
)
from dlb_problems.features.equipment import TaskRobots
from dlb_problems.features.scopes import Selective
from dlb_problems.features.setups import Setups
from dlb_problems.models import failures
from dlb_problems.objectives.accounts import energy, profit
from dlb_problems.objectives.loads import utilisation


class RoboticLine(LineProblem):
    """A line of robots, with a chance constraint on the cost of failures (MMRDP).

    Xu et al. (2023, PIMBO), section 2. Failure cost is normal, so by default it is evaluated
    exactly. With `evaluation=monte-carlo` the search sees the paper's sample means and sample
    quantile (section 3.5), and what is reported is still exact.

    Parameters
    ----------
    instance
        The products and the line.
    objectives
        Names or `Objective`s. By default, the model's own.
    evaluation
        What the search sees: `exact` values, or those of a `monte-carlo` simulation.
    samples
        How many times a simulation draws each task's and setup's time.
    decoding, **settings
        As for `LineProblem`.
    """

    known_objectives = (profit, energy, utilisation)
    own_features = (Selective(), TaskRobots(), Setups(across_stations=True))

    def __init__(
        self,
        instance: Instance,
        objectives: Objectives = None,
        *,
        evaluation: Literal["exact", "monte-carlo"] = "exact",
        samples: int = 10,
        decoding: Literal["free", "paper"] = "free",
        **settings: Any,
    ) -> None:
        self.evaluation = check_choice("evaluation", evaluation, ("exact", "monte-carlo"))
        self.samples = check_count("samples", samples, most=1_000_000)
        line = instance.line
        self._failure_limit = math.inf if line.max_failure_cost is None else line.max_failure_cost
        if line.max_failure_cost is not None and not self._has_other_rules():
            self.own_constraints = (*self.own_constraints, failures.failure_cost)  # type: ignore[misc]
        super().__init__(instance, objectives, decoding=decoding, **settings)
        if evaluation != "exact" and self._has_other_rules():
            notice(
                f"{type(self).__name__} has its own_violations, which are judged exactly: "
                "monte-carlo samples only its objectives"
            )

    @follows_rules
    def own_violations(self, schedule: Schedule) -> Iterator[Violation]:
        """A subclass that overrides this decides whether the failure cost is limited."""
        if self._has_other_rules() and self._failure_limit < math.inf:
            yield from failures.failure_cost.violations(self, schedule)

    @follows_rules
    def own_violation_amounts(self, lines: LineBatch) -> Floats:
        return failures.failure_cost(lines) if self._has_other_rules() else np.zeros(len(lines))

    @follows_rules
    def simulate(self, genomes: Ints, rng: np.random.Generator) -> tuple[Floats, Floats] | None:
        if self.evaluation == "exact":
            return None
        lines = self.line_batch(genomes)
        time, setup_time, costs = failures.sample(
            self.prepared(failures.risks_of), lines.steps, self.samples, rng
        )
        sampled = lines.replace(time=time, setup_time=setup_time)
        values, violation = self.measure_lines(sampled)
        if not self._has_other_rules():
            share = self.instance.line.failure_confidence
            place = max(math.floor(with_slack(share * self.samples)), 1) - 1
            violation -= failures.failure_cost(sampled)
            violation += self._excess(np.sort(costs, axis=1)[:, place])
        return values, violation

    def _has_other_rules(self) -> bool:
        return getattr(self.own_violations, "__func__", None) is not RoboticLine.own_violations

    def _excess(self, costs: Floats) -> Floats:
        limit = self._failure_limit
        return np.where(costs > with_slack(limit), costs / limit - 1 if limit else costs, 0.0)
