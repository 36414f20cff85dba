"""The station search's lines and proofs, against every assignment of tasks to stations."""

import math
import random

import numpy as np
import pytest
from support import one_product

import dlb_plugins as dlb
from dlb_operators import BeamSampler

CASES = 25
STATIONS = 4


def random_tasks(rng, n, extras):
    digits = rng.choice([0, 0, 1, 9])
    tasks = [{"time": round(rng.uniform(0.4, 7), digits)} for _ in range(n)]
    ids, density = [str(k + 1) for k in range(n)], rng.choice([0.15, 0.3, 0.5])
    for k, task in enumerate(tasks):
        task["after"] = [other for other in ids[:k] if rng.random() < density]
        if "after_any" in extras and k > 1 and rng.random() < 0.5:
            task.update(after=[], after_any=rng.sample(ids[:k], 2))
        if "sd" in extras:
            task["sd"] = rng.uniform(0, 1)
    for k in rng.sample(range(n), 3) if "rules" in extras else ():
        rule = rng.choice(["at_stations", "at_stations", "together_with", "apart_from"])
        pool = range(1, STATIONS + 1) if rule == "at_stations" else ids[:k] + ids[k + 1 :]
        tasks[k][rule] = rng.sample(pool, rng.randint(1, 2))
    return tasks


def all_lines(tasks, is_u, z):
    """The open stations and the largest load of each assignment that keeps the rules."""
    slots = np.indices([STATIONS * (1 + is_u)] * len(tasks), dtype=np.int8).reshape(len(tasks), -1)
    for k, task in enumerate(tasks):
        at = np.minimum(slots, 2 * STATIONS - 1 - slots) + 1
        done = {str(j + 1): slot <= slots[k] for j, slot in enumerate(slots)}
        kept = [done[other] for other in task["after"]]
        kept.append(np.any([done[other] for other in task.get("after_any", [str(k + 1)])], axis=0))
        kept.append(np.isin(at[k], task.get("at_stations", range(STATIONS + 1))))
        kept += [at[int(other) - 1] == at[k] for other in task.get("together_with", ())]
        kept += [at[int(other) - 1] != at[k] for other in task.get("apart_from", ())]
        slots = slots[:, np.all(kept, axis=0)]
    is_at = np.minimum(slots, 2 * STATIONS - 1 - slots) == np.arange(STATIONS)[:, None, None]
    time, sd = (np.array([task.get(key, 0) for task in tasks]) for key in ("time", "sd"))
    return is_at.any(axis=1).sum(axis=0), (time @ is_at + z * np.sqrt(sd**2 @ is_at)).max(axis=0)


def searched(problem, seed):
    """The least value among the search's valid lines, and the least that it says there can be."""
    rng = np.random.default_rng(seed)
    search = BeamSampler().search_for(problem, rng)
    for _ in range(20):
        search.advance(np.empty((0, 1)), rng)
    assert search.is_over
    scores, violation = problem.score_genomes(search.genomes)
    return scores[violation == 0].min(initial=math.inf), search.bounds.min(initial=math.inf)


@pytest.mark.parametrize("objective", ["stations", "cycle_time"])
@pytest.mark.parametrize(
    ("model", "extras"),
    [
        ("straight", ()),
        ("straight", ("after_any", "rules")),
        ("straight", ("rules",)),
        ("straight", ("sd", "rules")),
        ("u-shaped", ()),
        ("u-shaped", ("rules",)),
    ],
)
def test_it_finds_and_proves_the_optimum(model, extras, objective):
    possible = 0
    for seed in range(CASES):
        rng, is_u = random.Random(seed), model == "u-shaped"
        tasks = random_tasks(rng, 5 if is_u else 7, extras)
        cycle_time = rng.choice([9, 10.5, 12]) if objective == "stations" else None
        line = {"cycle_time": cycle_time, "stations": STATIONS, "confidence": 0.9}
        stations, largest = all_lines(tasks, is_u, z=1.2815515655446004)
        values = stations[largest <= cycle_time + 1e-9] if cycle_time else largest
        optimum = values.min() if len(values) else math.inf
        try:
            problem = dlb.build_problem(one_product(tasks, line=line), model, [objective])
        except dlb.InputError:
            assert optimum == math.inf, seed
            continue
        found, bound = searched(problem, seed)
        assert found == pytest.approx(optimum), seed
        assert bound == pytest.approx(optimum), seed
        possible += optimum < math.inf
    assert possible >= CASES / 3
