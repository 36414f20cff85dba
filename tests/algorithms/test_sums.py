"""Authors' sums get true proofs: every `optimal` equals a brute force that shares no code."""

import functools
import random

import feature_oracle as oracle
import numpy as np
import pytest
from support import one_product

import dlb_plugins as dlb
from dlb_plugins.toolkit import describe
from dlb_problems import StraightLine


def of_a_task(position, station, time, noise, a, b, c, d):
    """Not monotone, not convex, and of both signs. `a` to `d` are drawn for each task."""
    return a * (position * b % 3) + c * noise * (1 if time > 3 else -1) + d * (station % 2)


def of_a_station(load, station, e, f, g):
    return e * (load * f % 4) + g * (station % 2) - 1


@dlb.objective(sum_over="tasks")
def by_all(position, station, time, noise, a, b, c, d):
    return of_a_task(position, station, time, noise, a, b, c, d)


@dlb.objective(sum_over="tasks", maximise=True)
def by_position(position, a, c):
    return a * position + c


@dlb.objective(sum_over="tasks")
def by_place(station, time, d, c):
    return d * (station % 3) + c * time


@dlb.objective(sum_over="stations")
def by_load(load, station, e, f, g):
    return of_a_station(load, station, e, f, g)


@dlb.objective(sum_over="stations")
def by_square(load, e, g):
    return e * load**2 + g


@dlb.objective(sum_over="skipped", plus=by_square)
def by_skipped(a):
    return a


@dlb.constraint(sum_over="tasks", limit="most")
def quiet(noise):
    return noise


@dlb.constraint(sum_over="stations", limit=9, per="line")
def few(load):
    return abs(load - 5)


class Declares(dlb.Feature):
    task_fields = ("strain", "weight", "noise", "a", "b", "c", "d")
    line_fields = ("e", "f", "g", "most")


def values(stations, made):
    line, done = made["line"], oracle.performed(stations)
    skipped = [
        t for t in made["products"][0]["tasks"] if t["id"] not in {d.task["id"] for d in done}
    ]
    squares = sum(line["e"] * each.load**2 + line["g"] for each in stations)
    return {
        by_all: sum(
            of_a_task(d.position, d.station, d.time, *(d.task[k] for k in ("noise", *"abcd")))
            for d in done
        ),
        by_position: -sum(d.task["a"] * d.position + d.task["c"] for d in done),
        by_place: sum(d.task["d"] * (d.station % 3) + d.task["c"] * d.time for d in done),
        by_load: sum(of_a_station(s.load, s.index, *(line[k] for k in "efg")) for s in stations),
        by_square: squares,
        by_skipped: squares + sum(task["a"] for task in skipped),
    }


def keeps(constraint, stations, made):
    if constraint is few:
        return sum(abs(each.load - 5) for each in stations) <= 9
    return all(sum(d.task["noise"] for d in s.tasks) <= made["line"]["most"] for s in stations)


def draw(seed):
    rng = random.Random(seed)
    model = rng.choice(["straight", "straight", "u-stability"])
    kinds = [[], [], ["partial"], ["selective"], ["workers"], ["task-robots"], ["station-times"]]
    features = rng.choice([*kinds, ["backward-setups"], ["station-robots:reuse=true"]])
    line = functools.reduce(oracle.with_feature, features, oracle.MODELS_AS_LINES[model])
    is_plain = model == "straight" and not features
    made = oracle.document(line, seed, n=5 if is_plain else 4, with_or=rng.random() < 0.3)
    if line.setups == "within" and rng.random() < 0.6:
        del made["setups"]
    for task in made["products"][0]["tasks"]:
        task |= {key: rng.randint(-3, 3) for key in "abcd"}
    made["line"] |= {key: rng.randint(-3, 3) for key in "efg"} | {"most": rng.randint(3, 6)}
    objectives = rng.sample(
        [by_all, by_position, by_place, by_load, by_square, by_skipped], rng.randint(1, 3)
    )
    constraints = rng.choice([[], [], [quiet], [few]])
    problem = dlb.build_problem(
        dlb.Instance.from_dict(made),
        model,
        objectives,
        constraints=constraints,
        features=[*features, Declares()],
        lexicographic=rng.random() < 0.4,
    )
    plans = (p for p in oracle.plans(line, made) if all(keeps(c, p, made) for c in constraints))
    front = oracle.front([values(plan, made)[each] for each in objectives] for plan in plans)
    return problem, front[: 1 if problem.lexicographic else None]


def proves(seed, algorithm):
    """Whether the method took the case. If so, it has proven the true front."""
    problem, front = draw(seed)
    assert (describe(problem).least_scores <= np.reshape(front, (-1, problem.n_obj)) + 1e-9).all()
    try:
        result = dlb.solve(problem, algorithm=algorithm, archive_size=10_000)
    except dlb.InputError as error:
        assert "cp-sat does not support" in str(error)  # noqa: PT017
        return False
    found = oracle.front(np.array([*p.objectives.values()]) * problem.signs for p in result.plans)
    assert result.status == ("optimal" if front else "infeasible"), seed
    assert np.ravel(found) == pytest.approx(np.ravel(front)), seed
    return True


@pytest.mark.parametrize("first", range(0, 90, 30))
def test_the_dynamic_program_proves_the_true_front_of_random_terms(first):
    method = "exact:method=labelling,warm_start=false"
    assert all(proves(seed, method) for seed in range(first, first + 30))


def test_cp_sat_proves_the_true_front_of_the_random_terms_that_it_takes():
    assert sum(proves(seed, "exact:method=cp-sat,warm_start=false") for seed in range(40)) >= 12


def test_narrow_first_passes_prune_by_their_bounds_and_lose_nothing(monkeypatch):
    search = "dlb_algorithms.native.dynamic_program.search"
    monkeypatch.setattr(f"{search}.WIDTH_IF_TINY", 1)
    monkeypatch.setattr(f"{search}.WORK_BEFORE_THE_TABLE", 0)
    monkeypatch.setattr(f"{search}.WIDTH_BEFORE_A_LEAP", 2)
    monkeypatch.setattr("dlb_algorithms.native.dynamic_program.beam.POOL", 16)
    assert all(proves(seed, "exact:method=labelling,warm_start=false") for seed in range(90, 130))


def noisy(stations=None):
    tasks = [{"id": str(k), "time": 3 + k % 4, "noise": k % 3} for k in range(6)]
    line = {"cycle_time": 10} | ({"stations": stations} if stations else {})
    return dlb.Instance.from_dict({"line": line, "products": [{"name": "p", "tasks": tasks}]})


def test_exact_refuses_a_function_of_a_batch_by_name_and_says_how_to_restate_it():
    @dlb.objective(task_fields=["noise"])
    def late_noise(lines):
        return (lines.position * lines.field("noise")).sum(axis=1)

    with pytest.raises(dlb.InputError, match=r"objective late_noise.*sum_over"):
        dlb.solve(noisy(), algorithm="exact", objectives=[late_noise])


def test_a_term_that_gains_at_ever_later_stations_is_proven_only_within_a_limit():
    @dlb.objective(sum_over="tasks")
    def far(station, noise):
        return -station * noise

    with pytest.raises(dlb.InputError, match="far without --stations"):
        dlb.solve(noisy(), algorithm="exact", objectives=[far])
    result = dlb.solve(noisy(stations=9), algorithm="exact", objectives=[far])
    assert (result.status, result.plans[0].stations[-1].index) == ("optimal", 9)


def test_a_subclass_with_its_own_duration_keeps_its_proof():
    class Same(StraightLine):
        task_fields = ("noise",)

        def duration(self, task, choices, station):
            return super().duration(task, choices, station)

    assert dlb.solve(noisy(), Same).status == "optimal"


def test_a_term_that_numba_cannot_compile_runs_with_a_notice():
    @dlb.objective(sum_over="tasks")
    def spelt(position, noise):
        return len(f"{position * noise:g}".replace("1", "one"))

    with pytest.warns(dlb.Notice, match="spelt runs as plain Python"):
        result = dlb.solve(noisy(), algorithm="random-search", objectives=[spelt], evaluations=300)
    assert result.plans[0].objectives == {"spelt": 6}


def test_a_chance_constraint_without_its_confidence_is_refused_by_name():
    @dlb.objective(sum_over="tasks")
    def spread(time):
        return time

    @dlb.constraint(sum_over="tasks", limit=9, variance=[spread], confidence="surety")
    def risky(time):
        return time

    with pytest.raises(dlb.InputError, match="surety"):
        dlb.solve(one_product([{}, {}]), constraints=[risky])
