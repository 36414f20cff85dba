"""An instance's reference set: the proven optimum or front, or else the best known."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import moocore
import numpy as np

from dlb_plugins import Yardstick
from dlb_plugins.toolkit import TOLERANCE, Floats, thin

PROVEN, KNOWN, BEST_KNOWN = "proven", "known", "best known"
MOST_REFERENCE_POINTS = 1000
"""A larger reference front is thinned, as a distance from it costs time for each point."""


class Claim(NamedTuple):
    """Scores that are said to be optimal: `PROVEN` by a run, or `KNOWN` from the user's file."""

    basis: str
    scores: Floats


class Best(NamedTuple):
    """The reference scores. `disputes` pairs who beat a claimed optimum with its basis."""

    basis: str
    scores: Floats
    disputes: list[tuple[str, str]]


def best_of(
    checked: Mapping[str, Floats],
    unchecked: Mapping[str, Floats],
    claims: Sequence[Claim],
    lexicographic: bool,
) -> Best:
    """The first claim that no checked plan beats, or else the best of all the scores."""
    disputes = []
    for basis, scores in claims:
        for name, found in (*checked.items(), *unchecked.items()):
            if _beats(found, scores, lexicographic):
                disputes.append((name, basis))
        if not any((name, basis) in disputes for name in checked):
            return Best(basis, scores, disputes)
    every = np.vstack([*checked.values(), *unchecked.values()])
    return Best(BEST_KNOWN, undominated(every, lexicographic), disputes)


def _beats(scores: Floats, claimed: Floats, lexicographic: bool) -> bool:
    if not len(scores):
        return False
    if lexicographic:
        return in_order(scores)[0] < in_order(claimed)[0]
    slack = TOLERANCE * np.maximum(np.abs(claimed), 1)
    return not all((claimed - slack <= row).all(axis=1).any() for row in undominated(scores))


def in_order(scores: Floats) -> list[tuple[float, ...]]:
    """The distinct rows in lexicographic order, rounded so that rounding errors break no tie."""
    return sorted({tuple(map(rounded, row)) for row in scores.tolist()})


def rounded(score: float) -> float:
    return float(f"{round(score, 9):.12g}")


def undominated(scores: Floats, lexicographic: bool = False) -> Floats:
    if lexicographic or scores.shape[1] == 1:
        return np.array([min(scores.tolist(), key=lambda row: tuple(map(rounded, row)))])
    return np.unique(scores[moocore.is_nondominated(scores)], axis=0)


def yardstick_of(scores: Floats, best: Best, hv_reference: Floats | None) -> Yardstick:
    """The bounds enclose every run's front, so that even the worst has some hypervolume."""
    ideal, span = scores.min(axis=0), np.ptp(scores, axis=0)
    size = np.maximum(np.abs(ideal), 1)
    span = np.where(span > TOLERANCE * size, span, size)
    front = best.scores[:: len(best.scores) // (5 * MOST_REFERENCE_POINTS) + 1]
    if len(front) > MOST_REFERENCE_POINTS:
        front = front[thin(front, MOST_REFERENCE_POINTS)]
    is_proven = best.basis == PROVEN
    return Yardstick(
        (front - ideal) / span, ideal, span, hv_reference=hv_reference, is_proven=is_proven
    )
