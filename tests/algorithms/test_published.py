import collections

import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize

import dlb_plugins as dlb
from dlb_algorithms import IBO, MDCRO, NSGA2
from dlb_algorithms.papers.reactor import Molecule, Reactor
from dlb_plugins.toolkit import normalise


@pytest.mark.parametrize(
    "slots",
    [{}, {"synthesis": "pbm", "collision": "insert", "on_wall": "tsco", "decomposition": "ppx"}],
)
def test_mdcro_conserves_energy_through_all_four_reactions(monkeypatch, slots):
    happened, totals = collections.Counter(), []
    for name in ("on_wall", "decomposition", "collision", "synthesis"):
        react = getattr(Reactor, name)

        def counting(self, before, after, name=name, react=react):
            remaining = react(self, before, after)
            happened[name] += remaining[0].member is after[0].member
            return remaining

        monkeypatch.setattr(Reactor, name, counting)

    def audit(algorithm):
        totals.append(algorithm.reactor.total_energy)
        assert algorithm.reactor.buffer >= 0
        assert all(molecule.kinetic >= 0 for molecule in algorithm.reactor.molecules)
        assert 15 <= len(algorithm.pop) <= 60

    problem = dlb.build_problem(dlb.read("parallel-br"))
    minimize(
        problem, MDCRO(30, decompose_after=5, **slots), ("n_eval", 3000), seed=1, callback=audit
    )
    assert totals == pytest.approx([totals[0]] * len(totals), rel=1e-9)
    assert len(+happened) == 4


@pytest.mark.parametrize(("share", "count"), [(1, 11), (0, 21)])
def test_an_ibo_iteration_has_a_thought_for_each_member_and_a_random_one(share, count):
    algorithm = IBO(mutation_share=share).setup(dlb.build_problem(dlb.read("hazard-3")), seed=1)
    algorithm.next()
    assert len(algorithm.ask()) == count


def test_at_its_defaults_mdcro_tries_every_reaction():
    problem = dlb.build_problem(dlb.read("parallel-br"))
    reactions = minimize(problem, MDCRO(), ("n_eval", 5000), seed=1).algorithm.reactions
    assert len(reactions) == 4
    assert reactions["decomposition"] > 0.03 * reactions.total()


def test_after_any_survival_each_member_has_a_fresh_rank_and_crowding():
    def audit(algorithm):
        valid = algorithm.pop[algorithm.pop.get("feas")]
        assert np.array_equal(valid.get("rank"), moocore.pareto_rank(valid.get("F")))
        assert None not in algorithm.pop.get("crowding").tolist()

    problem = dlb.build_problem(dlb.read("robotic-1"))
    minimize(problem, NSGA2(20, survival="deap-spea2"), ("n_gen", 6), seed=1, callback=audit)


@pytest.mark.parametrize(
    ("algorithm", "sampler", "instance", "evaluations"),
    [
        ("pimbo", "random", "robotic-10", 2000),
        ("insgaii", "mcti,sampler.random_depth=false", "u-appliances", 3000),
        ("ibo", "random", "hazard-7", 2500),
        ("mdcro", "random", "parallel-wr", 5000),
    ],
)
def test_each_papers_algorithm_beats_random_search_with_its_sampler(
    algorithm, sampler, instance, evaluations
):
    problem = dlb.build_problem(dlb.read(instance))
    fronts = [
        np.array(
            dlb.solve(problem, algorithm=name, evaluations=evaluations, seed=seed).history[-1].front
        )
        for name in (algorithm, f"random-search:sampler={sampler}")
        for seed in range(5)
    ]
    points = np.split(
        normalise(np.vstack(fronts) * problem.signs),
        np.cumsum([len(front) for front in fronts])[:-1],
    )
    quality = [
        moocore.hypervolume(each, ref=[1.1] * problem.n_obj) if problem.n_obj > 1 else -each[0, 0]
        for each in points
    ]
    assert np.median(quality[:5]) > np.median(quality[5:])


def test_mdcro_never_trades_valid_molecules_for_invalid_ones():
    valid = []
    problem = dlb.build_problem(dlb.read("parallel-100"), "parallel:decoding=paper")
    minimize(
        problem,
        MDCRO(),
        ("n_eval", 3000),
        seed=1,
        callback=lambda algorithm: valid.append(algorithm.pop.get("feas").mean()),
    )
    assert valid[-1] >= valid[0] > 0


@pytest.mark.parametrize(
    ("reaction", "reactants", "products", "takes_place"),
    [
        ("on_wall", [0], [1], False),
        ("on_wall", [2], [1], True),
        ("decomposition", [0], [0, 1], False),
        ("decomposition", [1], [0, 1], True),
        ("collision", [0, 2], [1, 0], False),
        ("collision", [0, 2], [0, 2], True),
        ("synthesis", [2, 0], [1], False),
        ("synthesis", [2, 1], [1], True),
    ],
)
def test_no_kinetic_energy_buys_a_greater_violation(reaction, reactants, products, takes_place):
    before = [Molecule("old", 0, violation, kinetic=1e6) for violation in reactants]
    after = [Molecule("new", 1, violation) for violation in products]
    remaining = getattr(Reactor(before, 0.3, np.random.default_rng(0)), reaction)(before, after)
    assert {each.member for each in remaining} == {"new" if takes_place else "old"}
