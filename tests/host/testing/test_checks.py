import random
import re
import threading

import numpy as np
import pytest
from pymoo.core.crossover import Crossover
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival

import dlb_plugins as dlb
from dlb_algorithms import NSGA2
from dlb_operators import PBM, PPX, RankCrowding
from dlb_plugins.testing import check_distribution, check_plugin, checking, samples
from dlb_plugins.testing.smoke_test import SmokeTest
from dlb_problems import RoboticLine, StraightLine


@pytest.fixture
def one_model(monkeypatch):
    monkeypatch.setattr(checking, "working_models", lambda: [("robotic", RoboticLine)])


@pytest.mark.parametrize("kind", sorted({each.kind for each in dlb.plugins()}))
def test_the_built_in_plugins_pass(kind, monkeypatch):
    """On a few models, to save time. Their own tests run them on every model."""
    models = [("robotic", RoboticLine), *[("straight", StraightLine)] * (kind != "algorithms")]
    monkeypatch.setattr(checking, "plugins_of", lambda _: dlb.plugins(kind))
    monkeypatch.setattr(checking, "working_models", lambda: models)
    if kind not in ("algorithms", "features", "objectives"):
        monkeypatch.setattr(checking, "check_in_worker", lambda _: None)
    assert not check_distribution("dlb-plugins")


class TooFew(Sampling):
    def _do(self, problem, n_samples, **kwargs):
        return np.zeros((n_samples, 3), dtype=int)


class OutOfRange(PBM):
    def mutate(self, problem, genomes, rng):
        genomes[:, -1] = 99


class RepeatsATask(PBM):
    def mutate(self, problem, genomes, rng):
        genomes[:, 0] = genomes[:, 1]


class OnlyTheOrder(PBM):
    def mutate(self, problem, genomes, rng):
        genomes[:, [0, 1]] = genomes[:, [1, 0]]


class ChangesItsParents(Crossover):
    def __init__(self):
        super().__init__(2, 2)

    def _do(self, problem, X, **kwargs):
        X[:] = X[::-1].copy()
        return X


class GlobalNumpy(PBM):
    def mutate(self, problem, genomes, rng):
        super().mutate(problem, genomes, np.random.default_rng(np.random.randint(99)))  # noqa: NPY002


class GlobalPython(Selection):
    def _do(self, problem, pop, n_select, n_parents, **kwargs):
        return np.array([random.choices(range(len(pop)), k=n_parents) for _ in range(n_select)])


class OwnGenerator(PPX):
    def cross(self, problem, fathers, mothers, rng):
        return super().cross(problem, fathers, mothers, np.random.default_rng())


class BlindToConstraints(Survival):
    def __init__(self):
        super().__init__(filter_infeasible=False)

    def _do(self, problem, pop, n_survive, **kwargs):
        return pop[np.argsort(pop.get("F")[:, 0])[:n_survive]]


class NeedsTwoObjectives(Survival):
    def _do(self, problem, pop, n_survive, **kwargs):
        return pop[np.argsort(pop.get("F")[:, 1])[:n_survive]]


class NeedsACrowd(Selection):
    def _do(self, problem, pop, n_select, n_parents, random_state, **kwargs):
        return np.array(
            [random_state.choice(len(pop), n_parents, replace=False) for _ in range(n_select)]
        )


class KeepsALock(RankCrowding):
    def _do(self, *args, **kwargs):
        self.lock = threading.Lock()
        return super()._do(*args, **kwargs)


class HashesText(Selection):
    def _do(self, problem, pop, n_select, n_parents, **kwargs):
        return np.array(
            [[hash(f"{k} {j}") % len(pop) for j in range(n_parents)] for k in range(n_select)]
        )


class NeedsAnArgument(RankCrowding):
    def __init__(self, needed):
        super().__init__()


class Crashes(NSGA2):
    def _infill(self):
        raise KeyError("oops")


class WrongKernel(StraightLine):
    def measure_genomes(self, genomes):
        values, violation = super().measure_genomes(genomes)
        return values + 1, violation


class Upside(dlb.Indicator):
    def measure(self, front, yardstick):
        return -float(front.sum())


class BreaksOnItsField(StraightLine):
    task_fields = ("noise",)

    def own_violations(self, schedule):
        return [step.loudness for step in schedule.steps if step.task.extra.get("noise", 0) > 2]


class NamesAnOptionSide(StraightLine):
    def state_options(self):
        return [dlb.Option("side", ("near", "far"))]


@dlb.constraint(task_fields=["noise"], explain=lambda lines: [1 / 0])
def cannot_explain(lines):
    return lines.per_station(lines.field("noise")).max(axis=1)


class Moody(dlb.Feature):
    def duration(self, task, choices, mean, sd):
        return mean * random.Random().uniform(0.5, 1), sd


class ReadsAnUndeclaredField(dlb.Feature):
    def duration(self, task, choices, mean, sd):
        return mean + task.extra["weight"], sd


def tiring(time, strain):
    return (time * (1 + 0.01 * np.cumsum(strain))).sum()


@dlb.objective(sum_over="stations", convex=True)
def dented(load, cycle_time):
    return min(cycle_time - load, 3) ** 2


@dlb.objective(largest_load=True)
def first_load(lines):
    return lines.loads[:, 0]


@dlb.objective(ideal=0)
def rarely_negative(lines):
    """Only where the first four tasks have a station each, in one order, and no other is done."""
    is_apart = (lines.station[:, :4] == [1, 2, 4, 3]).all(axis=1)
    return -1 * (is_apart & (lines.performed.sum(axis=1) == 4))


@pytest.mark.parametrize(
    ("kind", "plugin", "check", "advice"),
    [
        ("samplers", TooFew, "shape", "must return an array of the shape"),
        ("mutations", OutOfRange, "range", "below layout.sizes"),
        ("mutations", RepeatsATask, "range", "permutation"),
        ("mutations", OnlyTheOrder, "segments", "redraw_one_gene"),
        ("crossovers", ChangesItsParents, "parents", "Work on a copy"),
        ("mutations", GlobalNumpy, "randomness", "global generator"),
        ("selections", GlobalPython, "randomness", "global generator"),
        ("crossovers", OwnGenerator, "randomness", "only from random_state"),
        ("survivals", BlindToConstraints, "constraints", "filter_infeasible"),
        ("survivals", NeedsTwoObjectives, "one objective", "single objective"),
        ("selections", NeedsACrowd, "tiny populations", "one, two or three"),
        ("survivals", KeepsALock, "worker", "pickling"),
        ("selections", HashesText, "worker", "another result in a worker"),
        ("survivals", NeedsAnArgument, "loading", "without arguments"),
        ("algorithms", Crashes, "running", "KeyError"),
        ("problems", WrongKernel, "scorers", "disagrees"),
        ("problems", BreaksOnItsField, "running", "loudness"),
        ("problems", NamesAnOptionSide, "running", "cannot name an option 'side'"),
        ("features", Moody, "randomness", "two problems of one instance"),
        ("features", ReadsAnUndeclaredField, "running", "weight"),
        ("features", tiring, "loading", "@dlb.station_load"),
        ("features", dlb.station_load(lambda time: -time.sum()), "running", "0 or more"),
        ("objectives", dented, "claims", "not convex at a load of 11"),
        ("objectives", first_load, "claims", "largest_load=True"),
        ("objectives", lambda lines: lines.time, "shape", "one number for each"),
        ("objectives", lambda lines: lines.n_open * np.inf, "range", "finite"),
        ("objectives", lambda lines: lines.n_open - lines.n_open.min(), "rows", "other plans"),
        ("objectives", lambda lines: lines.total("noise"), "fields", "task_fields"),
        ("objectives", dlb.objective(ideal=99)(lambda lines: lines.n_open), "range", "ideal"),
        ("objectives", lambda lines: lines.time.fill(0), "running", "read-only"),
        ("objectives", cannot_explain, "loading", "is a constraint"),
        ("constraints", lambda lines: lines.n_open - 99, "range", "negative"),
        ("constraints", cannot_explain, "running", "ZeroDivisionError"),
        ("indicators", Upside, "range", "prefers a dominated front"),
        ("readers", lambda path: path.read_text(encoding="ascii")[0], "running", "IndexError"),
        ("instances", dict, "shape", "must return an Instance"),
    ],
)
@pytest.mark.usefixtures("one_model")
def test_a_faulty_plugin_fails_its_check(kind, plugin, check, advice):
    failures = {failure.check: failure.advice for failure in check_plugin(kind, plugin)}
    assert advice in failures[check]


@pytest.mark.parametrize(
    ("kind", "plugin"),
    [
        ("features", dlb.station_load(tiring)),
        (
            "objectives",
            dlb.objective(name="even", sum_over="stations", convex=True, ideal=0)(
                lambda load, cycle_time: abs(cycle_time - load) ** 1.5
            ),
        ),
    ],
)
@pytest.mark.usefixtures("one_model")
def test_a_sound_load_and_true_claims_pass(kind, plugin):
    assert not check_plugin(kind, plugin)


def test_brute_force_finds_the_one_plan_that_beats_an_ideal(monkeypatch):
    monkeypatch.setattr(checking, "working_models", lambda: [("straight", StraightLine)])
    (failure,) = check_plugin("objectives", rarely_negative)
    assert "a plan has -1, which is better than its ideal" in failure.advice


def test_the_samples_have_valid_and_invalid_plans():
    for _, model in samples.working_models():
        shares = []
        for stations in (samples.ROOMY, samples.TIGHT):
            problem = samples.sample_problem(model, stations)
            shares.append(
                (
                    problem.score_genomes(
                        samples.some_genomes(problem, 200, np.random.default_rng(1))
                    )[1]
                    > 0
                ).mean()
            )
        assert shares[0] < 1
        assert shares[1] > 0


def test_the_command_says_what_to_change(install, dlb_command):
    install("bad-apple", "1 / 0", mutations={"bruise": "X"})
    ran = dlb_command("plugin", "check", "bad_apple")
    assert ran.status == 1
    assert "ZeroDivisionError" in ran.out
    assert dlb_command("plugin", "check", "not-installed").status == 2


def model_that_reads(value_of):
    class Reader(StraightLine):
        task_fields = ("tool",)

        def duration(self, task, choices, station):
            extra = value_of(task.extra["tool"]) if "tool" in task.extra else 0
            return task.time + extra, 0.0

    return Reader


@pytest.mark.parametrize(
    ("value_of", "is_tried"),
    [
        (lambda tool: tool / 4, True),
        (lambda tool: tool.lower() == "saw", True),
        (lambda tool: {"saw": 1, "drill": 2}[tool], False),
    ],
)
def test_a_field_of_unknown_kind_does_not_fail_a_model(value_of, is_tried):
    plugin = dlb.Plugin("problems", "reader", "registered", value=model_that_reads(value_of))
    smoke_test = SmokeTest(plugin, [])
    smoke_test.run_all()
    assert not smoke_test.failures
    assert (smoke_test.untried is None) == is_tried


WASTEFUL = """
    import dlb_plugins as dlb
    from dlb_algorithms import NSGA2
    from dlb_operators import PBM

    class Prunes(PBM):
        def mutate(self, problem, genomes, rng):
            super().mutate(problem, genomes, rng)
            if "active" in problem.layout.segments:
                active = genomes[:, problem.layout.segments["active"]]
                active[rng.random(active.shape) < 0.5] = 0

    class Idles(dlb.LineMutation):
        def mutate(self, problem, genomes, rng):
            some = genomes[::2].copy()
            PBM().mutate(problem, some, rng)
            genomes[::2] = some

    class Repeats(NSGA2):
        def _infill(self):
            return super()._infill() if self.n_iter % 2 else type(self.pop).new(X=self.pop.get("X"))

    class Sound(NSGA2):
        pass
"""


@pytest.mark.usefixtures("one_model")
def test_a_wasteful_plugin_gets_advice_and_passes(install, dlb_command):
    install(
        "wasteful",
        WASTEFUL,
        mutations={"prunes": "Prunes", "idles": "Idles"},
        algorithms={"repeats": "Repeats", "sound": "Sound"},
    )
    ran = dlb_command("plugin", "check", "wasteful")
    reports = {each.split()[0]: each for each in re.split(r"^ok ", ran.out, flags=re.M)[1:]}
    assert ran.status == 0
    assert "get longer or shorter" in reports["prunes"]
    assert "wasted" in reports["idles"]
    assert "get longer or shorter" not in reports["idles"]
    assert "plan_digests" in reports["repeats"]
    assert "advice" not in reports["sound"]
