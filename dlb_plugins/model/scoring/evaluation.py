"""Evaluating objectives, constraints and the rules common to all lines on a batch."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlb_plugins._util.arrays import Flags, Floats
from dlb_plugins._util.compiling import kernel
from dlb_plugins._util.tolerance import TOLERANCE, with_slack
from dlb_plugins.errors import DLBError, PluginError, explain
from dlb_plugins.genome.structure import Scope
from dlb_plugins.model.checks.rules import Violation
from dlb_plugins.model.line.data import LineData
from dlb_plugins.model.line.tables import NO_LIMIT
from dlb_plugins.model.scoring.batch import LineBatch
from dlb_plugins.model.scoring.objectives import Constraint, Objective


def values_of(measure: Objective | Constraint, lines: LineBatch) -> NDArray[Any]:
    """A finite number for each plan, or else an error that names the plugin."""
    try:
        values = np.asarray(measure(lines))
    except DLBError:
        raise
    except Exception as error:
        raise PluginError(f"{_named(measure)} failed: {explain(error)}") from error
    if values.shape != (len(lines),) or values.dtype.kind not in "biuf":
        raise PluginError(
            f"{_named(measure)} must give one number for each of {len(lines)} plan(s), but gave "
            f"{values.dtype} of the shape {values.shape}. Sum over tasks or stations with axis=1."
        )
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        wrong = values[~np.isfinite(values)][0]
        raise PluginError(f"{_named(measure)} gave {wrong}, and must give finite numbers")
    return values.astype(int) if values.dtype.kind == "b" else values


def _named(measure: Objective | Constraint) -> str:
    return f"the {'objective' if isinstance(measure, Objective) else 'constraint'} {measure.name}"


def amounts_of(constraint: Constraint, lines: LineBatch) -> Floats:
    """Each plan's violation. Negative values and rounding errors count as 0."""
    amounts = values_of(constraint, lines)
    return np.where(amounts > TOLERANCE, amounts, 0.0)


def breaches(constraint: Constraint, lines: LineBatch) -> Iterator[Violation]:
    """How the one plan of a batch breaks a constraint."""
    if amount := float(amounts_of(constraint, lines)[0]):
        reasons = list(constraint.explain(lines)) if constraint.explain else []
        for reason in reasons:
            yield Violation(
                f"the rule {constraint.name} is broken: {reason}", amount / len(reasons)
            )
        if not reasons:
            rule = " ".join((constraint.__doc__ or "").split("\n\n")[0].split()).rstrip(".")
            message = f"the rule {constraint.name} is broken by {amount:.6g}"
            yield Violation(f"{message} ({rule})" if rule else message, amount)


def common_amounts(line: LineData, lines: LineBatch) -> Floats:
    """What `common_violations` sums to, for plans that obey the start rule."""
    cycle_time, most = line.instance.line.cycle_time, line.station_limit or NO_LIMIT
    amounts = _overloads(
        lines.loads, lines.open, cycle_time or np.inf, with_slack(cycle_time), most
    )
    amounts += lines.faults
    if line.station_limit and any(each.copies for each in line.station_options):
        amounts += np.maximum(lines.headcount.copies.sum(axis=1) - most, 0)
    required = line.structure.required
    if line.scope is Scope.REQUIRED:
        amounts += required.sum() - lines.total(required)
    return amounts


@kernel
def _overloads(
    loads: Floats, is_open: Flags, cycle_time: float, limit: float, most_stations: int
) -> Floats:
    amounts = np.zeros(len(loads))
    for row in range(len(loads)):
        for k in range(loads.shape[1]):
            if loads[row, k] > limit:
                amounts[row] += loads[row, k] / cycle_time - 1
            if k >= most_stations and is_open[row, k]:
                amounts[row] += 1 + loads[row, k] / cycle_time
    return amounts
