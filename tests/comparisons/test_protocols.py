"""The papers' protocols are fair: their rivals, random search, and a fitting decoding."""

import pytest
from pymoo.optimize import minimize
from support import names

import dlb_plugins as dlb
from dlb_algorithms import RandomSearch
from dlb_comparisons import read_study

RIVALS = {
    "pimbo": {"moabc", "nsga2", "moead"},
    "insgaii": {"nsga2", "hype", "mocs", "ring-pso"},
    "ibo": {"gwo", "woa", "doa", "cpa"},
    "mdcro": {"nsga2", "nsga3", "moead"},
}


@pytest.mark.parametrize("name", [*RIVALS, *(f"{paper}-quick" for paper in RIVALS)])
def test_a_protocol_has_its_papers_rivals_and_random_search(name):
    assert name in names("studies")
    paper = name.removesuffix("-quick")
    first, *others = (label.partition(":")[0] for label in read_study(name).labels)
    assert first == paper
    assert set(others) >= {*RIVALS[paper], "random-search"}


@pytest.mark.parametrize("paper", RIVALS)
def test_a_proven_optimum_is_a_yardstick_only_under_free_decoding(paper):
    study = read_study(paper)
    proven = [case for case in study.cases if study.reference and case.build().n_obj == 1]
    assert {case.build().decoding for case in proven} <= {"free"}
    assert bool(proven) == (paper in ("ibo", "mdcro"))


def test_insgaiis_rival_differs_from_it_only_in_mcti_and_gcdc():
    study = read_study("insgaii")
    nsga2 = next(spec for spec in study.labels if spec.startswith("nsga2"))
    ours, theirs = (
        dlb.solve(study.cases[0].build(), algorithm=spec, evaluations=900).plans
        for spec in ("insgaii:sampler=random-walk,survival=rank-crowding", nsga2)
    )
    assert ours == theirs


def test_a_strangers_plugin_does_not_take_a_rivals_place():
    dlb.register("algorithms", "gwo", RandomSearch)
    assert "gwo@dlb-plugins" in read_study("ibo").labels


def leaves_tasks_out(case, spec):
    """Whether the first population, and the later ones, hold a plan that could go on."""
    problem, seen = case.build(), []
    active = problem.layout.segments["active"]

    def look(algorithm):
        genomes = algorithm.off.get("X")
        whole = genomes.copy()
        whole[:, active] = 1
        seen.append((problem.repair(whole)[:, active].sum(1) > genomes[:, active].sum(1)).any())

    minimize(problem, dlb.create("algorithms", spec), ("n_gen", 3), seed=1, callback=look)
    return seen[0], any(seen[1:])


@pytest.mark.parametrize("paper", RIVALS)
def test_all_algorithms_of_a_protocol_are_equally_free_to_leave_tasks_out(paper):
    study = read_study(paper)
    case = study.cases[0 if paper == "insgaii" else 4]
    freedoms = {spec: leaves_tasks_out(case, spec) for spec in study.algorithms}
    assert freedoms == dict.fromkeys(freedoms, (paper != "insgaii",) * 2)


@pytest.mark.parametrize("paper", RIVALS)
def test_a_papers_algorithm_also_runs_with_all_the_help_that_its_rivals_get(paper):
    def help_of(algorithm):
        mutation = getattr(algorithm, "mutation", None) or getattr(algorithm, "on_wall", algorithm)
        switches = getattr(mutation, "switch_tasks", True)
        switches = not mutation.as_published if switches is None else switches
        return algorithm.eliminate_duplicates, switches

    own, rivals = set(), set()
    for spec in read_study(paper).algorithms:
        if not spec.startswith("random-search"):
            (own if spec.startswith(paper) else rivals).add(help_of(dlb.create("algorithms", spec)))
    assert len(rivals) == 1
    assert rivals <= own
