"""An algorithm's own archive of members."""

import moocore
import numpy as np
from pymoo.core.population import Population

from dlb_plugins.toolkit import Floats, merged, non_dominated, thin


class Elite:
    """The non-dominated members so far. While none is valid, it keeps the least violating.

    Of two with the same objectives it keeps the newer, so that a search can cross a plateau.

    Parameters
    ----------
    size
        The most members that it keeps.
    lexicographic
        Whether the objectives are priorities, so that just one member is the best.
    """

    def __init__(self, size: int, lexicographic: bool = False) -> None:
        self.size = size
        self.lexicographic = lexicographic
        self.members = Population.empty()
        self.scores = np.empty((0, 0))
        self.violation = np.empty(0)

    def update(self, members: Population, scores: Floats, violation: Floats) -> None:
        """Offer members.

        Parameters
        ----------
        members
            The members.
        scores
            A row of minimised objectives for each.
        violation
            Each one's violation.
        """
        if len(self.members):
            members = merged(members, self.members)
            scores = np.vstack([scores, self.scores])
            violation = np.concatenate([violation, self.violation])
        kept = np.flatnonzero(violation <= max(violation.min(), 0))
        if self.lexicographic:
            kept = kept[non_dominated(scores[kept], lexicographic=True)]
        else:
            kept = kept[moocore.is_nondominated(scores[kept])]
        if len(kept) > self.size:  # thin to below the size, since thinning is slow
            kept = kept[thin(scores[kept], max(self.size * 3 // 4, 1))]
        self.members, self.scores, self.violation = members[kept], scores[kept], violation[kept]
