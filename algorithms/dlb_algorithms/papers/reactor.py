"""The energy accounts of chemical reaction optimisation (Lam and Li 2010)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dlb_plugins.toolkit import TOLERANCE, Floats

# The range of potential energy in the first population. The synthesis threshold of 10 and the
# initial kinetic energy are on this scale.
POTENTIAL_RANGE = 100.0
# With lexicographic objectives, the smallest step in one outweighs this many ranges of the next.
# More keeps the order more strictly, but kinetic energy then hides the later objectives for longer.
PRIORITY_MARGIN = 4.0


class PotentialEnergy:
    """A weighted sum of objectives. Its scale is fixed for the run, so energy is conserved."""

    def __init__(self, scores: Floats, violation: Floats, lexicographic: bool) -> None:
        known = scores[violation <= 0] if (violation <= 0).sum() > 1 else scores
        span = np.ptp(known, axis=0)
        span[span <= 0] = 1.0
        shares = _priority_shares(known / span) if lexicographic else np.ones(len(span))
        self._weights = POTENTIAL_RANGE * shares / shares.sum() / span
        self._floor, self._ceiling = (known @ self._weights).min(), (known @ self._weights).max()

    def __call__(self, scores: Floats, violation: Floats) -> Floats:
        level = scores @ self._weights
        # Invalid plans lie just above the valid. A large penalty would become kinetic energy later.
        penalised = np.maximum(level, self._ceiling) + 0.1 * POTENTIAL_RANGE * np.log1p(violation)
        return np.asarray(np.where(violation > 0, penalised, level) - self._floor)


def _priority_shares(points: Floats) -> Floats:
    """Weights under which the least step seen in an objective outweighs all the later ones."""
    gaps = np.diff(np.sort(points, axis=0), axis=0)
    least_step = gaps.min(axis=0, where=gaps > TOLERANCE, initial=1.0)
    return np.cumprod([1.0, *least_step[:-1] / PRIORITY_MARGIN])


@dataclass(eq=False, slots=True)
class Molecule:
    """A member of the population, with its energies."""

    member: Any
    potential: float
    violation: float
    kinetic: float = 0.0
    least_potential: float = np.inf
    idle_hits: int = 0
    """The reactions that it took part in since its potential energy last reached a new minimum."""

    def __post_init__(self) -> None:
        self.least_potential = self.potential

    @property
    def energy(self) -> float:
        return self.potential + self.kinetic

    def become(self, other: "Molecule", kinetic: float) -> None:
        self.member, self.potential, self.kinetic = other.member, other.potential, kinetic
        self.violation = other.violation
        if self.potential < self.least_potential:
            self.least_potential, self.idle_hits = self.potential, 0


class Reactor:
    """Each reaction returns the molecules that remain. None changes `total_energy`.

    None takes place if a product violates the constraints more than the molecule that it replaces.
    That stands in for the paper's step that makes each product feasible (sections 3.5 and 3.6).
    """

    def __init__(
        self, molecules: list[Molecule], loss_rate: float, rng: np.random.Generator
    ) -> None:
        self.molecules = molecules
        self.buffer = 0.0
        self._loss_rate = loss_rate
        self._random = rng.random

    @property
    def total_energy(self) -> float:
        return self.buffer + sum(molecule.energy for molecule in self.molecules)

    def on_wall(self, before: list[Molecule], after: list[Molecule]) -> list[Molecule]:
        if (surplus := _surplus(before, after)) >= 0:
            kept = surplus * (self._loss_rate + (1 - self._loss_rate) * self._random())
            before[0].become(after[0], kept)
            self.buffer += surplus - kept
        return before

    def decomposition(self, before: list[Molecule], after: list[Molecule]) -> list[Molecule]:
        surplus = _surplus(before, after)
        if -surplus > self.buffer * self._random() * self._random():
            before[0].idle_hits = 0  # or it would try nothing else while the buffer is low
            return before
        self.buffer += min(surplus, 0)  # the buffer lends only the energy that is missing
        after[0].kinetic, after[1].kinetic = self._shared(max(surplus, 0))
        return after

    def collision(self, before: list[Molecule], after: list[Molecule]) -> list[Molecule]:
        if (surplus := _surplus(before, after)) >= 0:
            for old, new, kinetic in zip(before, after, self._shared(surplus), strict=True):
                old.become(new, kinetic)
        return before

    def synthesis(self, before: list[Molecule], after: list[Molecule]) -> list[Molecule]:
        if (surplus := _surplus(before, after)) < 0:
            return before
        after[0].kinetic = surplus
        return after

    def _shared(self, energy: float) -> tuple[float, float]:
        first = energy * self._random()
        return first, energy - first


def _surplus(before: list[Molecule], after: list[Molecule]) -> float:
    """Count the hit, and return the energy left after the reaction: `-inf` if it is forbidden."""
    surplus = 0.0
    for molecule in before:
        molecule.idle_hits += 1
        surplus += molecule.energy
    for molecule in after:
        surplus -= molecule.potential
    # With two reactants and two products, each is compared with its own. Otherwise all pairs are.
    for k in (0, -1):
        if after[k].violation > before[k].violation:
            return -math.inf
    return surplus
