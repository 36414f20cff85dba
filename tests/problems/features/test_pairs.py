"""Every pair of a model and a feature, or of two features, equals brute force or is refused."""

import functools
import itertools
import random
import zlib

import feature_oracle as oracle
import numpy as np
import pytest
from support import ROOT

import dlb_plugins as dlb


@dlb.station_load
def tiring(time, strain):
    return (time * (1 + 0.1 * (np.cumsum(strain) - strain))).sum()


class Hoists(dlb.Feature):
    task_fields = ("weight",)

    def options(self, instance):
        return [dlb.Option("lifting", ("hand", "hoist"), per="station", stock={"hoist": 1})]

    def duration(self, task, choices, mean, sd):
        is_helped = choices["lifting"] == "hoist" and task.extra["weight"] >= 2
        return (mean / 2 if is_helped else mean), sd


class Declares(dlb.Feature):
    task_fields = ("strain", "weight", "noise")


OWN = {"tiring": tiring, "hoist": Hoists()}
BUILT_IN = [each.name for each in dlb.plugins("features") if each.distribution == "dlb-plugins"]
FEATURES = [*BUILT_IN, "workers:reuse=true", "mixed-model:load=mean", *OWN]
PAIRS = [(model, (feature,)) for model in oracle.MODELS_AS_LINES for feature in FEATURES]
PAIRS += [
    (("straight", "u-stability")[k % 2], pair)
    for k, pair in enumerate(itertools.combinations(FEATURES, 2))
]
SCOPES = {"complete", "partial", "selective"}


def clash(model, features):
    """Words that the refusal of a pair must have, or None if the pair must work."""
    kinds = [each.partition(":")[0] for each in features]
    lanes = {*kinds, model} & set(oracle.LANES)
    if len(kinds) > len({*kinds}):
        return "contradict"
    if len(SCOPES & {*kinds}) > 1:
        return "the tasks to perform"
    if len(lanes) > 1:
        return "lanes"
    if "station-robots" in kinds and ("task-robots" in kinds or model == "robotic"):
        return "robot"
    return "lanes" if lanes and {"tiring", "mixed-model"} & {*kinds} else None


def case(model, features, salt=0):
    """A seeded instance, with objectives and settings that vary from pair to pair."""
    rng = random.Random(zlib.crc32(repr((model, features, salt)).encode()))
    line = functools.reduce(oracle.with_feature, features, oracle.MODELS_AS_LINES[model])
    is_type_2 = rng.random() < 0.3
    many_choices = sum(map(bool, [line.lanes, line.staff, line.task_robots, line.u_shaped]))
    made = oracle.document(
        line,
        rng.random(),
        n=3 if many_choices > 1 else 4,
        cycle_time=None if is_type_2 else rng.randint(9, 12),
        stations=2 if is_type_2 or many_choices > 2 else 3,
        uncertain=not line.lanes and rng.random() < 0.25,
        with_or=rng.random() < 0.3,
    )
    first = "cycle_time" if is_type_2 else rng.choice(["stations", "operators"])
    others = ["hazard", "profit", "stations" if is_type_2 else "balance"]
    return line, made, [first, *rng.sample(others, rng.randint(0, 2))]


def build(model, features, made, objectives):
    chosen = [OWN.get(each, each) for each in features]
    instance = dlb.Instance.from_dict(made)
    return dlb.build_problem(instance, model, objectives, features=[*chosen, Declares()])


def minimised(problem, plan):
    return np.array([*plan.objectives.values()]) * problem.signs


def check_pair(model, features, salt=0, algorithm="memetic"):
    line, made, names = case(model, features, salt)
    if words := clash(model, features):
        with pytest.raises(dlb.InputError, match=words):
            build(model, features, made, names)
        return
    problem, plans = build(model, features, made, names), list(oracle.plans(line, made))
    points = [[oracle.OBJECTIVES[name](each, made) for name in names] for each in plans]

    for k in random.Random(1).sample(range(len(plans)), min(len(plans), 12)):
        plan = problem.score(dlb.Plan.from_dict(oracle.as_document(plans[k])))
        assert minimised(problem, plan) == pytest.approx(points[k])
        scores, violation = problem.score_genomes(problem.repair(problem.encode(plan))[None])
        assert violation[0] == 0, "encoding and decoding made a valid plan invalid"
        assert (scores[0] <= np.array(points[k]) + 1e-7).all(), (
            "encoding and decoding lost something"
        )

    genomes = np.random.default_rng(1).integers(problem.layout.sizes, size=(12, problem.n_var))
    genomes = problem.repair(genomes)
    for genome, scores, violation in zip(genomes, *problem.score_genomes(genomes), strict=True):
        plan = problem.decode(genome)
        assert violation == pytest.approx(sum(each.amount for each in problem.violations(plan)))
        assert violation or scores == pytest.approx(minimised(problem, plan))

    result = dlb.solve(problem, algorithm=algorithm, evaluations=20_000)
    found = oracle.front(minimised(problem, plan) for plan in result.plans)
    assert np.ravel(found) == pytest.approx(np.ravel(oracle.front(points)))
    assert result.status == ("optimal" if plans else "infeasible")


@pytest.mark.parametrize(
    ("model", "features"), PAIRS, ids=lambda x: x if isinstance(x, str) else "+".join(x)
)
def test_a_pair_equals_brute_force_or_is_refused_with_the_reason(model, features):
    check_pair(model, features)


def refusal(model, features):
    try:
        build(model, features, *case(model, features)[1:])
    except dlb.InputError as error:
        return str(error)
    return None


def table_of_pairs():
    rows = ["| Feature | Refused on the model | Refused with the feature |", "| --- | --- | --- |"]
    for feature in BUILT_IN:
        models = [each for each in oracle.MODELS_AS_LINES if refusal(each, (feature,))]
        others = [f for f in BUILT_IN if f != feature and refusal("straight", (feature, f))]
        cells = (", ".join(f"`{each}`" for each in names) for names in ([feature], models, others))
        rows += [f"| {' | '.join(cells)} |"] * bool(models or others)
    return "\n".join(rows)


def test_the_manuals_table_of_pairs_comes_from_the_code():
    assert table_of_pairs() in (ROOT / "docs/features.md").read_text(encoding="utf-8")


def test_with_too_many_crews_to_list_no_claim_is_false(monkeypatch):
    monkeypatch.setattr("dlb_plugins.model.description.crews.MOST_CREWS", 2)
    features = ("workers", "hoist")
    for salt in range(4):
        line, made, names = case("straight", features, salt)
        problem = build("straight", features, made, names[:1])
        best = min(oracle.OBJECTIVES[names[0]](each, made) for each in oracle.plans(line, made))
        result = dlb.solve(problem, evaluations=5000)
        assert result.plans[0].objectives[names[0]] == pytest.approx(best)
        assert result.bound is None or result.bound <= best + 1e-9
