"""NSGA-II's survival."""

from dlb_operators.survivals.base import RankingSurvival


class RankCrowding(RankingSurvival):
    """Keeps the best by Pareto rank, then crowding distance. Deb et al. (2002).

    Unlike pymoo's, it ranks invalid members too, and a constant objective adds no distance.
    """
