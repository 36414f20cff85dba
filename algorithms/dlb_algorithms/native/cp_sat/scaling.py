"""Scaling real numbers to integers that are small enough for CP-SAT to be reliable.

With coefficients near 10 ** 12, its presolve has cut off optimal plans (google/or-tools#5293). So
no coefficient here exceeds `LARGEST`, and rounding never excludes a plan that is valid.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, LinearExpr

NOISE = 1e-14  # the relative error by which a float may differ from the fraction that it means
LARGEST = 2**23  # a larger limit on coefficients rounds less, but risks wrong proofs


class Term(NamedTuple):
    """A coefficient, `amount`, times a variable that ranges from 0 to `most`."""

    variable: Any
    amount: float
    most: int = 1


def rounded_down(value: float, scale: float | Fraction) -> int:
    """The exact product of the two numbers, rounded down."""
    return math.floor(Fraction(value) * Fraction(scale))


def weighted(terms: Sequence[Term], coefficients: Sequence[int]) -> Any:
    """The sum of the terms' variables, with other coefficients."""
    return LinearExpr.weighted_sum([each.variable for each in terms], coefficients)


def add_at_most(
    model: CpModel, terms: Sequence[Term], coefficients: list[int], limit: int, literal: Any
) -> None:
    """If the literal holds, limit a sum. Large coefficients are split into digits with carries."""
    carry: Any = 0
    most_carried = sum(each.most for each in terms) + 1
    while max(map(abs, (*coefficients, limit // most_carried))) > LARGEST:
        digits = weighted(terms, [each % LARGEST for each in coefficients]) + carry
        carry = model.new_int_var(0, most_carried, "")
        model.add(digits - limit % LARGEST <= LARGEST * carry)
        coefficients, limit = [each // LARGEST for each in coefficients], limit // LARGEST
    model.add(weighted(terms, coefficients) + carry <= limit).only_enforce_if(literal)


def exact_scale(values: Iterable[float], largest: float) -> int | None:
    """The least factor that makes all values integers, unless `largest` would exceed `LARGEST`."""
    scale = 1
    for value in set(values):
        fraction = Fraction(value).limit_denominator(LARGEST)
        scale = math.lcm(scale, fraction.denominator)
        if abs(fraction - value) > NOISE * abs(value) or scale * largest > LARGEST:
            return None
    return scale
