"""Real numbers as the modest integers that CP-SAT is sound on.

With coefficients near 10 ** 12, its presolve has cut off optimal plans (google/or-tools#5293). So
none here passes `LARGEST`, and all rounding admits at least the plans that the real problem does.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, LinearExpr

NOISE = 1e-14  # by which a float may miss the fraction that it stands for
LARGEST = 2**23  # of the modest integers, on which CP-SAT is sound


class Term(NamedTuple):
    """An amount for each unit of a variable, which runs from 0 to `most`."""

    variable: Any
    amount: float
    most: int = 1


def rounded_down(value: float, scale: float | Fraction) -> int:
    """The product, with no error but that of the last step."""
    return math.floor(Fraction(value) * Fraction(scale))


def weighted(terms: Sequence[Term], coefficients: Sequence[int]) -> Any:
    """The sum of the terms' variables, with other coefficients."""
    return LinearExpr.weighted_sum([each.variable for each in terms], coefficients)


def add_at_most(
    model: CpModel, terms: Sequence[Term], coefficients: list[int], limit: int, literal: Any
) -> None:
    """Limit a sum with coefficients of any size, digit by digit as on paper, if a literal holds."""
    carry: Any = 0
    most_carried = sum(each.most for each in terms) + 1
    while max(map(abs, (*coefficients, limit // most_carried))) > LARGEST:
        digits = weighted(terms, [each % LARGEST for each in coefficients]) + carry
        carry = model.new_int_var(0, most_carried, "")
        model.add(digits - limit % LARGEST <= LARGEST * carry)
        coefficients, limit = [each // LARGEST for each in coefficients], limit // LARGEST
    model.add(weighted(terms, coefficients) + carry <= limit).only_enforce_if(literal)


def exact_scale(values: Iterable[float], largest: float) -> int | None:
    """The least factor that makes all values whole, if it leaves `largest` modest."""
    scale = 1
    for value in set(values):
        fraction = Fraction(value).limit_denominator(LARGEST)
        scale = math.lcm(scale, fraction.denominator)
        if abs(fraction - value) > NOISE * abs(value) or scale * largest > LARGEST:
            return None
    return scale
