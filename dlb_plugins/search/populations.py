"""pymoo populations made from and read into whole arrays, without pymoo's cost for each member."""

import math
import zlib
from collections.abc import Iterable
from typing import Any

import moocore
import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population

from dlb_plugins._util.arrays import Floats, Indices, Ints
from dlb_plugins._util.compiling import kernel
from dlb_plugins._util.tolerance import TOLERANCE
from dlb_plugins.errors import InputError
from dlb_plugins.search.array_population import AnyPopulation, ArrayPopulation, concatenated

_NOTHING = np.array([])


class _Member(Individual):
    """An `Individual` whose unused fields are shared defaults, which makes it quick to create."""

    _X = _F = _G = _H = _dF = _dG = _dH = _ddF = _ddG = _ddH = _NOTHING  # noqa: N815
    _CV = None
    config = default_config()


def population_of(genomes: Ints | Floats) -> Population:
    """Make a pymoo population of genomes.

    Parameters
    ----------
    genomes
        A row for each member, which gets a copy of it as its `X`.

    Returns
    -------
    pymoo.core.population.Population
        The members, not yet evaluated.
    """
    members = []
    for genome in genomes:
        member = _Member.__new__(_Member)
        member._X, member.data, member.evaluated = genome.copy(), {}, set()
        members.append(member)
    return np.fromiter(members, dtype=object, count=len(members)).view(Population)


def merged(first: AnyPopulation, second: AnyPopulation) -> Any:
    """Join two evaluated populations.

    Parameters
    ----------
    first, second
        The members, in this order.

    Returns
    -------
    Population or ArrayPopulation
        The latter if one of the two is.
    """
    if not (len(first) and len(second)):
        return first if len(first) else second
    if isinstance(first, ArrayPopulation) or isinstance(second, ArrayPopulation):
        return concatenated(_as_arrays(first), _as_arrays(second))
    return Population.merge(first, second)


def _as_arrays(population: AnyPopulation) -> ArrayPopulation:
    if isinstance(population, ArrayPopulation):
        return population
    arrays = ArrayPopulation(genomes_of(population))
    arrays._scores, arrays._violation = scores_of(population)
    arrays._members = population.view(np.ndarray).copy()
    for row, member in enumerate(population.tolist()):
        for name, value in member.data.items():
            if isinstance(value, int | float):
                arrays._labels.setdefault(name, np.full(len(arrays), np.nan))[row] = value
    return arrays


def members_of(population: AnyPopulation) -> Population:
    """Give pymoo's objects for the members, making those that do not exist yet.

    Parameters
    ----------
    population
        Evaluated members.

    Returns
    -------
    pymoo.core.population.Population
        The members, with their scores and labels.
    """
    if not isinstance(population, ArrayPopulation):
        return population
    if (is_new := np.array([each is None for each in population._members], bool)).any():
        new = population[is_new]
        made = population._members[is_new] = population_of(new._genomes)
        set_scores(made, new._scores, new._violation, new._is_constrained)
    for name, values in population._labels.items():
        for member, value in zip(population._members, values.tolist(), strict=True):
            if not math.isnan(value) and value != float(member.data.get(name, math.nan)):
                member.data[name] = int(value) if value.is_integer() else value
    return population._members.view(Population)


def set_scores(
    population: AnyPopulation, scores: Floats, violation: Floats, constrained: bool
) -> None:
    """Mark members as evaluated.

    Parameters
    ----------
    population
        The members.
    scores
        A row of minimised objectives for each.
    violation
        Each one's total violation.
    constrained
        Whether the problem has a constraint, so that pymoo expects a `G`.
    """
    if isinstance(population, ArrayPopulation):
        population._scores, population._violation = scores, violation
        population._is_constrained = constrained
        return
    for member, score, amount in zip(population.tolist(), scores, violation[:, None], strict=True):
        member._F, member._CV, member.evaluated = score, amount, {"F", "G", "H"}
        if constrained:
            member._G = amount


def genomes_of(population: AnyPopulation) -> Ints:
    """Read the members' genomes.

    Parameters
    ----------
    population
        Members, in an array of any shape.

    Returns
    -------
    numpy.ndarray
        Each member's `X`, in that shape with one more axis.
    """
    if isinstance(population, ArrayPopulation):
        return population._genomes
    genomes = np.concatenate([member._X for member in population.ravel().tolist()])
    return genomes.reshape(*population.shape, -1)


def scores_of(population: AnyPopulation) -> tuple[Floats, Floats]:
    """Read how evaluated members scored.

    Parameters
    ----------
    population
        The members.

    Returns
    -------
    scores : numpy.ndarray
        A row of minimised objectives for each.
    violation : numpy.ndarray
        Each one's total violation.
    """
    if isinstance(population, ArrayPopulation):
        return population._scores, population._violation
    members = population.tolist()
    scores = np.concatenate([member._F for member in members], dtype=float)
    violation = np.concatenate(
        [member.CV if member._CV is None else member._CV for member in members], dtype=float
    )
    return scores.reshape(len(members), -1), violation


def digest_of(genome: Ints) -> int:
    """Sum up a genome in a number. To compare plans, use `LineProblem.plan_digests`.

    Parameters
    ----------
    genome
        One genome.

    Returns
    -------
    int
        A number that equal genomes share, and others very seldom.
    """
    return zlib.crc32(genome.tobytes())


def digests_of(population: AnyPopulation) -> list[int]:
    """Give the `digest_of` each member's genome, which the member remembers.

    Parameters
    ----------
    population
        The members.

    Returns
    -------
    list of int
        A digest for each.
    """
    if isinstance(population, ArrayPopulation):
        return list(map(digest_of, population._genomes))
    return [
        member.data.get("digest") or member.data.setdefault("digest", digest_of(member._X))
        for member in population.tolist()
    ]


def labels_of(population: AnyPopulation, name: str, default: float | None = None) -> Floats | None:
    """Read a numeric label of the members.

    Parameters
    ----------
    population
        The members.
    name
        The label, such as `rank`.
    default
        The value for a member that lacks the label.

    Returns
    -------
    numpy.ndarray or None
        Each member's value, or `None` if one has none and there is no `default`.
    """
    if isinstance(population, ArrayPopulation):
        values = population._labels.get(name, np.full(len(population), np.nan))
        is_lacking = np.isnan(values)
        if default is None:
            return None if is_lacking.any() else values
        return np.where(is_lacking, default, values)
    labels = [member.data.get(name, default) for member in population.tolist()]
    return None if None in labels else np.array(labels, dtype=float)


def set_labels(population: AnyPopulation, **labels: Any) -> None:
    """Label members.

    Parameters
    ----------
    population
        The members.
    **labels
        For each label, an array with a value for each member.
    """
    if isinstance(population, ArrayPopulation):
        population._labels |= {name: values.astype(float) for name, values in labels.items()}
        return
    members = population.tolist()
    for name, values in labels.items():
        for member, value in zip(members, values.tolist(), strict=True):
            member.data[name] = value


def clear_labels(population: AnyPopulation, names: Iterable[str]) -> None:
    """Remove labels that held for an earlier population.

    Parameters
    ----------
    population
        The members.
    names
        The labels.
    """
    is_arrays = isinstance(population, ArrayPopulation)
    members = (population._members if is_arrays else population).tolist()
    for name in names:
        if is_arrays:
            population._labels.pop(name, None)
        for member in filter(None, members):
            member.data.pop(name, None)


def rank_and_crowding(
    scores: Floats, violation: Floats, lexicographic: bool = False
) -> tuple[Indices, Floats]:
    """Rank plans from 0, and measure how far each lies from the others of its rank.

    Parameters
    ----------
    scores
        A row of minimised objectives for each plan.
    violation
        Each plan's violation. Invalid plans rank last, the least violating first.
    lexicographic
        Whether the objectives are priorities, the first the highest. Otherwise ranks are Pareto
        ranks.

    Returns
    -------
    rank : numpy.ndarray
        Each plan's rank, where 0 is the best.
    crowding : numpy.ndarray
        Each plan's crowding distance, where more is better.
    """
    if np.ndim(scores) != 2 or np.shape(violation) != (len(scores),):
        raise InputError(
            "give a row of scores and one violation for each plan, "
            f"not the shapes {np.shape(scores)} and {np.shape(violation)}"
        )
    valid = violation <= 0
    rank = np.zeros(len(scores), dtype=np.intp)
    if valid.any():
        rank[valid] = (_rank_by_priority if lexicographic else moocore.pareto_rank)(scores[valid])
    if not valid.all():
        first = rank[valid].max() + 1 if valid.any() else 0
        rank[~valid] = first + np.unique(violation[~valid], return_inverse=True)[1]
    crowding = np.zeros(len(scores))
    for column in () if lexicographic else np.ascontiguousarray(scores.T):
        _add_crowding(column, rank, np.lexsort((column, rank)), crowding)
    return rank, crowding / scores.shape[1]


def _rank_by_priority(scores: Floats) -> Indices:
    """Values that differ by rounding alone are a tie, which the next objective breaks."""
    rank = np.zeros(len(scores), dtype=np.intp)
    for column in scores.T:
        order = np.lexsort((column, rank))
        values, ranks = column[order], rank[order]
        is_worse = values[1:] - values[:-1] > TOLERANCE * np.abs(values[1:])
        rank[order[1:]] = np.cumsum(is_worse | (ranks[1:] > ranks[:-1]))
    return rank


def best_first(rank: Indices, crowding: Floats, rng: np.random.Generator) -> Indices:
    """Order plans by rank, and then the least crowded first.

    Parameters
    ----------
    rank, crowding
        As `rank_and_crowding` gives them.
    rng
        Breaks ties.

    Returns
    -------
    numpy.ndarray
        The plans' positions, the best first.
    """
    return np.lexsort((rng.random(len(rank)), -crowding, rank))


@kernel
def _add_crowding(values: Floats, rank: Indices, order: Indices, crowding: Floats) -> None:
    first = 0
    while first < len(order):
        last = first
        while last + 1 < len(order) and rank[order[last + 1]] == rank[order[first]]:
            last += 1
        span = values[order[last]] - values[order[first]]
        if span > 0:  # a constant objective has no extremes
            crowding[order[first]] = crowding[order[last]] = np.inf
            for k in range(first + 1, last):
                crowding[order[k]] += (values[order[k + 1]] - values[order[k - 1]]) / span
        first = last + 1
