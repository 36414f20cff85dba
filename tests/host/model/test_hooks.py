"""No way of overriding a rule inherits a kernel, a bound or a proof that it made untrue."""

import dataclasses
import runpy
import warnings

import numpy as np
import pytest
from support import ROOT, example, one_product

import dlb_plugins as dlb
from dlb_plugins.testing.samples import some_genomes
from dlb_problems import ParallelLine, RoboticLine, StraightLine, UShapedLine

FOUR = one_product([{"time": 9}] * 4)


class Halved:
    def duration(self, task, choices, station):
        return task.time / 2, 0


class HalvedLine(Halved, dlb.LineProblem):
    known_objectives = StraightLine.known_objectives


class Halving(StraightLine):
    def __init__(self, instance, objectives=None):
        self.duration = Halved().duration
        super().__init__(instance, objectives)


class HalvedSteps(StraightLine):
    def step(self, *args):
        step = super().step(*args)
        return step._replace(time=step.time / 2, busy=step.busy / 2)


class InsistsOnItsBound(Halved, StraightLine):
    def stations_bound(self):
        return super().stations_bound()


@pytest.mark.parametrize(
    "model",
    [
        type("Mixed", (Halved, StraightLine), {}),
        type("Diamond", (StraightLine, HalvedLine), {}),
        Halving,
        HalvedSteps,
        InsistsOnItsBound,
    ],
    ids=lambda model: model.__name__,
)
def test_shorter_tasks_leave_no_bound_above_the_plan(model):
    result = dlb.solve(FOUR, model, objectives="stations", evaluations=300)
    assert result.plans[0].objectives == {"stations": 2}
    assert (result.stations_bound or 0) <= 2
    assert (result.bound or 0) <= 2
    if model is HalvedSteps:
        with pytest.raises(dlb.InputError, match="which overrides"):
            dlb.solve(FOUR, model, "exact", objectives="stations")
    else:  # a description holds what `duration` says
        proven = dlb.solve(FOUR, model, "exact", objectives="stations")
        assert (proven.status, proven.bound) == ("optimal", 2)


def test_an_override_of_schedule_alone_steers_the_search():
    class Walking(StraightLine):
        def schedule(self, plan):
            schedule = super().schedule(plan)
            return dataclasses.replace(
                schedule, loads={k: v + 3 for k, v in schedule.loads.items()}
            )

    result = dlb.solve(
        one_product([{"time": 4}] * 4), Walking, objectives="stations", evaluations=2000
    )
    assert [station.load for station in result.plans[0].stations] == [7] * 4


def by_tool(self, task, choices, station):
    return task.time / (2 if choices["tool"] == "power" else 1), task.sd


def by_station(self, task, choices, station):
    return task.time * 0.9**station, 0


def by_first_station(self, task, choices, station):
    return task.time / (2 if station in {1} else 1), 0


def by_side(self, task, choices, station):
    return task.time / (2 if choices["side"] == "exit" else 1), 0


@pytest.mark.parametrize("duration", [by_tool, by_station, by_first_station, by_side])
def test_other_durations_options_and_objectives_keep_the_compiled_decoder(duration, monkeypatch):
    class Changed(UShapedLine):
        known_objectives = (*UShapedLine.known_objectives, "balance", dlb.Objective("powered"))

        def state_options(self):
            return [dlb.Option("tool", ("hand", "power"))]

        def values_for(self, task, option):
            return ("power",) if task.hazardous else option.values

        def measure(self, schedule):
            powered = sum(step.choices["tool"] == "power" for step in schedule.steps)
            return {**super().measure(schedule), "powered": powered}

    Changed.duration = duration
    problem = Changed(example("u-shaped"))
    genomes = some_genomes(problem, 30, np.random.default_rng(1))
    plain = [list(problem.decode(genome).objectives.values()) for genome in genomes]
    monkeypatch.setattr("dlb_plugins.model.decoding.decoder.Decoder.plan", None)
    assert np.allclose(problem.measure_genomes(genomes)[0], plain)


def test_a_duration_that_is_defined_for_some_stations_only_still_works():
    class TwoSpeeds(StraightLine):
        def duration(self, task, choices, station):
            return task.time * [1, 0.5][station - 1], 0

    result = dlb.solve(
        one_product([{"time": 9}] * 3),
        TwoSpeeds(one_product([{"time": 9}] * 3), "stations", decoding="paper"),
        "random-search",
        evaluations=20,
    )
    assert [station.load for station in result.plans[0].stations] == [9, 9]


def test_measure_may_redefine_an_inherited_objective_and_then_nothing_is_proven():
    class Shifted(StraightLine):
        def measure(self, schedule):
            return super().measure(schedule) | {"stations": -len(schedule.loads)}

    result = dlb.solve(one_product([{}] * 3), Shifted, objectives="stations", evaluations=2000)
    assert result.plans[0].objectives == {"stations": -3}
    assert result.status != "optimal"


def test_an_ideal_is_not_inherited_by_an_objective_that_measure_redefines():
    class Signed(StraightLine):
        def measure(self, schedule):
            return super().measure(schedule) | {"hazard": 1 - len(schedule.loads)}

    result = dlb.solve(one_product([{}] * 3), Signed, objectives="hazard", evaluations=2000)
    assert result.plans[0].objectives == {"hazard": -2}


class WithKernel(dlb.LineProblem):
    known_objectives = (dlb.Objective("stations"),)

    def measure(self, schedule):
        return {"stations": len(schedule.loads)}

    def measure_genomes(self, genomes):
        return np.full((len(genomes), 1), 4.0), np.zeros(len(genomes))

    def simulate(self, genomes, rng):
        return self.measure_genomes(genomes)


def test_a_strangers_kernel_is_used_only_for_what_it_knows():
    genomes = WithKernel(FOUR).repair(np.zeros((1, 8)))
    small = one_product([{}] * 4)
    assert WithKernel(small).score_genomes(genomes)[0].tolist() == [[4]]
    with pytest.warns(dlb.Notice, match="simulation"):
        assert WithKernel(small, "stations,removed").score_genomes(genomes)[0].tolist() == [[1, 4]]
    with pytest.warns(dlb.Notice, match="simulation"):
        mixed = type("Mixed", (Halved, WithKernel), {})(FOUR)
    assert mixed.score_genomes(genomes)[0].tolist() == [[2]]


def test_a_kernel_that_disagrees_with_the_plain_scorer_is_an_error():
    with pytest.raises(dlb.PluginError, match="WithKernel's plain scorer gives 1"):
        dlb.solve(one_product([{}]), WithKernel, "random-search", evaluations=5)


class OldWay(RoboticLine):
    known_objectives = (*RoboticLine.known_objectives, dlb.Objective("count"))

    def measure(self, schedule):
        return {**super().measure(schedule), "count": len(schedule.steps)}


@pytest.mark.parametrize(("model", "added"), [(OldWay, "count"), (RoboticLine, "removed")])
def test_an_added_objective_leaves_monte_carlo_on(model, added):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        problem = model(example("robotic"), ["energy", added], evaluation="monte-carlo")
    genomes = some_genomes(problem, 5, np.random.default_rng(1))
    seen, exact = (
        problem.evaluate_genomes(genomes, np.random.default_rng(1)),
        problem.score_genomes(genomes),
    )
    assert (seen[0][:, 0] != exact[0][:, 0]).all()
    assert (seen[0][:, 1] == exact[0][:, 1]).all()


def test_own_violations_of_a_subclass_add_to_its_parents():
    class Picky(ParallelLine):
        def own_violations(self, schedule):
            yield from super().own_violations(schedule)
            yield dlb.Violation("never", 0.5)

    plain, picky = ParallelLine(example("parallel")), Picky(example("parallel"))
    genomes = some_genomes(plain, 20, np.random.default_rng(1))
    assert np.allclose(picky.score_genomes(genomes)[1], plain.score_genomes(genomes)[1] + 0.5)


@pytest.mark.parametrize("name", ["side", "break", "order", "task"])
def test_a_reserved_option_is_refused_with_the_reason(name):
    class Clashing(StraightLine):
        def state_options(self):
            return [dlb.Option(name)]

    with pytest.raises(dlb.PluginError, match=f"Clashing cannot name an option '{name}': .{{10}}"):
        Clashing(FOUR)


def test_a_plugin_that_had_one_of_our_new_field_names_keeps_its_meaning():
    names = ("hindered_by", "flank", "at_stations", "together_with", "apart_from", "carbon_saved")

    class Earlier(StraightLine):
        task_fields, line_fields = names, ("station_cost_rate",)

    line = {"cycle_time": 10, "station_cost_rate": 5}
    instance = one_product([dict.fromkeys(names, "mine")] * 2, line=line)
    result = dlb.solve(instance, Earlier, objectives="stations,cost", evaluations=100)
    assert [plan.objectives for plan in result.plans] == [{"stations": 1, "cost": 0}]


def test_the_example_plugin_scores_as_it_did_when_it_was_written_the_old_way():
    source = ROOT / "examples/dlb-destructive/src/dlb_destructive"
    old, new = (
        runpy.run_path(str(path))["DestructiveULine"](dlb.read(source / "television.json"))
        for path in (ROOT / "tests/released/destructive_line.py", source / "line.py")
    )
    genomes = some_genomes(old, 30, np.random.default_rng(1))
    assert np.allclose(new.score_genomes(genomes)[0], old.score_genomes(genomes)[0])
    assert dlb.solve(old, algorithm="insgaii", evaluations=400).plans
