"""The stations' loads in the CP-SAT model. Rounding may make them slightly too small."""

from collections.abc import Mapping
from typing import Any

from ortools.sat.python.cp_model import CpSolver, LinearExpr

from dlb_algorithms.native.cp_sat.lanes import add_lanes
from dlb_algorithms.native.cp_sat.scaling import LARGEST, exact_scale, rounded_down
from dlb_algorithms.native.cp_sat.variables import Piece, Variables

# With uncertain times, the largest load is scaled to this integer. A larger one rounds less, but
# variances are scaled by its square, which must stay safe for CP-SAT.
UNITS_IF_UNCERTAIN = 2**11


class Loads:
    """Loads in units of `1 / scale`. An overload that rounding hides is cut off when found."""

    def __init__(self, v: Variables) -> None:
        self._v, pieces = v, [each for station in v.work for each in station]
        self._uncertain = any(each.variance for each in pieces)
        times = (each.time for each in pieces if each.time <= v.load_limit)
        exact = None if self._uncertain else exact_scale(times, v.load_limit)
        self.is_exact = exact is not None
        most = UNITS_IF_UNCERTAIN if self._uncertain else LARGEST
        self.scale: float = exact or most / v.load_limit
        self.capacity = rounded_down(v.load_limit, self.scale)
        self.by_station: list[Any] = []
        self._limits: list[tuple[float, list[Any]]] = [(v.load_limit, [])]
        if v.line.lanes:
            self.by_station = add_lanes(v, self.capacity, self._units)
            return
        for station, is_open in enumerate(v.is_open):
            v.check_budget()
            self.by_station.append(self._load(v.work[station]))
            v.model.add(self.by_station[-1] <= self.capacity * is_open)

    def add_limit(self, units: int, limit: float, literal: Any) -> None:
        """If the literal holds, no true load may exceed `limit`, and no scaled one `units`."""
        self._limits.append((limit, [literal]))
        for load in self.by_station:
            self._v.model.add(load <= units).only_enforce_if(literal)

    def forbid_overloads(self, solver: CpSolver, loads: Mapping[int, float]) -> bool:
        """Add a no-good cut for each truly overloaded station. Returns whether there is one."""
        found = False
        for limit, conditions in self._limits:
            for index in (index for index, load in loads.items() if load > limit):
                if all(map(solver.value, conditions)):
                    work = [each.literal for each in self._v.work[index - 1]]
                    causes = [*conditions, *filter(solver.value, work)]
                    self._v.model.add_bool_or([~each for each in causes])
                    found = True
        return found

    def _units(self, time: float) -> int:
        if time > self._v.load_limit:
            return self.capacity + 1
        return round(time * self.scale) if self.is_exact else rounded_down(time, self.scale)

    def _load(self, work: list[Piece]) -> Any:
        model, literals = self._v.model, [each.literal for each in work]
        busy = LinearExpr.weighted_sum(literals, [self._units(each.time) for each in work])
        if not self._uncertain:
            return busy
        most, factor = self.capacity + 1, (self._v.line.safety_factor * self.scale) ** 2
        squares = [min(rounded_down(each.variance, factor), most**2 + 1) for each in work]
        margin_up, squared = model.new_int_var(1, most, ""), model.new_int_var(1, most**2, "")
        model.add_multiplication_equality(squared, [margin_up, margin_up])
        model.add(LinearExpr.weighted_sum(literals, squares) <= squared)
        return busy + margin_up - 1
