"""HypE's fitness against exact hypervolumes."""

import itertools

import moocore
import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from dlb_operators import HypEFitness
from dlb_operators.survivals.hype import dominated_samples, expected_losses

FRONT = np.array([[0.1, 0.9, 0.5], [0.3, 0.4, 0.6], [0.6, 0.2, 0.7], [0.8, 0.7, 0.1]])


def estimate(removals):
    samples = np.random.default_rng(1).random((200_000, 3))
    return expected_losses(dominated_samples(np.ascontiguousarray(FRONT.T), samples), removals)


def volume_without(removed):
    return moocore.hypervolume(np.delete(FRONT, list(removed), axis=0), ref=[1, 1, 1])


def test_for_one_removal_it_is_the_hypervolume_contribution():
    assert estimate(1) == pytest.approx(moocore.hv_contributions(FRONT, ref=[1, 1, 1]), abs=2e-3)


def test_for_all_removals_it_shares_out_the_hypervolume():
    assert estimate(4).sum() == pytest.approx(volume_without([]), abs=3e-3)


def test_for_two_removals_it_is_the_mean_share_of_what_a_pair_loses():
    whole, shares = volume_without([]), np.zeros(4)
    for one, other in itertools.permutations(range(4), 2):
        own, others = whole - volume_without([one]), whole - volume_without([other])
        shares[one] += own + (whole - volume_without([one, other]) - own - others) / 2
    assert estimate(2) == pytest.approx(shares / 3, abs=2e-3)


def test_the_survival_drops_the_dominated_and_then_thins_a_cluster():
    scores = np.array([[0, 1], [0.3, 0.31], [0.31, 0.3], [0.305, 0.305], [1, 0], [0.9, 0.9]])
    members = Population.new(X=np.arange(6)[:, None], F=scores)
    kept = HypEFitness().do(
        Problem(n_obj=2), members, n_survive=3, random_state=np.random.default_rng(1)
    )
    least, middle, greatest = np.sort(kept.get("X")[:, 0])
    assert least == 0
    assert middle in (1, 2, 3)
    assert greatest == 4
    assert kept[kept.get("crowding").argmax()].X[0] == middle
