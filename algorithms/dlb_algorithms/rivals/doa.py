"""The dingo optimisation algorithm."""

import numpy as np

from dlb_algorithms.base.random_key_search import single_score
from dlb_algorithms.rivals.agents import Agents
from dlb_algorithms.rivals.swarm import Swarm
from dlb_plugins.toolkit import Flags, Floats, Indices, check_count, check_probability, kernel

# A dingo is weak below this survival rate, which runs from 0 for the worst to 1 for the best.
LOW_SURVIVAL = 0.3


class DOA(Swarm):
    """The dingo algorithm of Peraza-Vázquez et al. (2021), on random keys. It takes one objective.

    A dingo attacks in a group, chases alone or scavenges, and a weak one is sent near the best.
    It stays at the new position if that is no worse.

    Parameters
    ----------
    pop_size
        How many dingoes there are.
    hunting
        The paper's P: the probability of hunting, and not scavenging.
    group_attack
        The paper's Q: the probability that a hunt is a group attack, and not a chase.
    eliminate_duplicates
        Whether a position that repeats an earlier plan has one of its keys drawn again.
    """

    single_objective = True

    def __init__(
        self,
        pop_size: int = 10,
        hunting: float = 0.5,
        group_attack: float = 0.7,
        eliminate_duplicates: bool = True,
    ) -> None:
        super().__init__(check_count("pop_size", pop_size, least=4), eliminate_duplicates)
        self.hunting = check_probability("hunting", hunting)
        self.group_attack = check_probability("group_attack", group_attack)

    def start(self, first: Agents) -> None:
        self.agents = first.best(len(first))  # they are kept from best to worst

    def move(self, progress: float) -> Floats:
        rng, size = self.random_state, len(self.agents)
        mates = rng.random((size, size)).argsort(axis=1)
        rates, draws = (self.hunting, self.group_attack), rng.random((size, 6))
        return _hunt(self.agents.positions, self._weak(), mates, draws, *rates)

    def _weak(self) -> Flags:
        violation = self.agents.violation
        cost = violation if violation[-1] > 0 else single_score(self.agents.scores)
        return np.asarray(cost > cost[-1] - LOW_SURVIVAL * (cost[-1] - cost[0]))  # (5)

    def settle(self, moved: Agents) -> None:
        both, size = moved + self.agents, len(moved)
        order = both.order()
        place = order.argsort()
        self.agents = both[order[np.sort(np.minimum(place[:size], place[size:]))]]


@kernel
def _hunt(
    pack: Floats, weak: Flags, mates: Indices, draws: Floats, hunting: float, group_attack: float
) -> Floats:
    """The paper's equations. Each dingo has the pack in a random order, and six random numbers."""
    moved, best = np.empty_like(pack), pack[0]
    for k in range(len(pack)):
        own, first, second = pack[k], pack[mates[k, 0]], pack[mates[k, 1]]
        beta1, scale = 4 * draws[k, 0] - 2, np.exp(2 * draws[k, 1] - 1)
        sign = 1.0 if draws[k, 2] < 0.5 else -1.0
        group = mates[k, : 2 + int(draws[k, 3] * (len(pack) // 2 - 1))]
        for key in range(len(own)):
            if weak[k]:
                moved[k, key] = best[key] + (first[key] - sign * second[key]) / 2  # (6)
            elif draws[k, 4] >= hunting:
                moved[k, key] = (scale * first[key] - sign * own[key]) / 2  # (4)
            elif draws[k, 5] >= group_attack:
                moved[k, key] = best[key] + beta1 * scale * (first[key] - own[key])  # (3)
            else:
                pull = 0.0
                for mate in group:
                    pull += pack[mate, key] - own[key]
                moved[k, key] = beta1 * pull / len(group) - best[key]  # (2)
    return moved
