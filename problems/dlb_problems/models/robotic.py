"""The robotic line with uncertain times and failures."""

import math
from collections.abc import Iterator
from statistics import NormalDist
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
        self._failure_factor = NormalDist().inv_cdf(line.failure_confidence)
        super().__init__(instance, objectives, decoding=decoding, **settings)
        if evaluation != "exact" and self._has_other_rules():
            notice(
                f"{type(self).__name__} has its own_violations, which are judged exactly: "
                "monte-carlo samples only its objectives"
            )

    def own_violations(self, schedule: Schedule) -> Iterator[Violation]:
        mean = variance = 0.0
        for step in schedule.steps:
            setup = step.setup
            failure = step.of(
                setup.failure if setup and setup.failure is not None else step.task.failure
            )
            mean += failure * step.time_cost
            variance += (failure * step.of(step.task.cost_rate) * step.sd) ** 2
            if setup:
                variance += (failure * step.of(setup.cost_rate) * step.of(setup.sd)) ** 2
        cost, limit = mean + self._failure_factor * math.sqrt(variance), self._failure_limit
        if amount := float(self._excess(np.array(cost))):
            yield Violation(
                f"the failure cost of the whole plan, at confidence "
                f"{schedule.line.failure_confidence:g}, is {cost:.6g}: above max_failure_cost "
                f"{limit:g}",
                amount,
            )

    def own_violation_amounts(self, lines: LineBatch) -> Floats:
        if self._failure_limit == math.inf:
            return np.zeros(len(lines))
        costs = failures.failure_quantiles(
            self.prepared(failures.risks_of), lines.steps, self._failure_factor
        )
        return self._excess(costs)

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
            violation -= self.own_violation_amounts(sampled)
            violation += self._excess(np.sort(costs, axis=1)[:, place])
        return values, violation

    def _has_other_rules(self) -> bool:
        return getattr(self.own_violations, "__func__", None) is not RoboticLine.own_violations

    def _excess(self, costs: Floats) -> Floats:
        limit = self._failure_limit
        return np.where(costs > with_slack(limit), costs / limit - 1 if limit else costs, 0.0)
