"""A convex, piecewise linear lower bound on terms that depend on a station's load."""

from typing import NamedTuple

import numpy as np

from dlb_plugins._util.arrays import Floats

NOISE = 1e-12  # the share of a value by which rounding may bend a straight line


class LoadCurve(NamedTuple):
    """From `k * step` to `(k + 1) * step`, it is `intercept[k] + slope[k] * load / step`.

    Parameters
    ----------
    step, intercept, slope
        The linear pieces. Each is a lower bound on the terms at every load.
    least
        Its lowest value.
    values
        The terms' exact minima at the multiples of `step`, if every load is such a multiple.
    is_convex
        Whether the terms themselves are convex, at each station and for each crew.
    """

    step: float
    intercept: Floats
    slope: Floats
    least: float
    values: Floats | None
    is_convex: bool


def curve_through(table: Floats, step: float, first: int, is_exact: bool) -> LoadCurve:
    """The curve under `table`, whose rows hold values at the loads `first * step` and above.

    Unless `is_exact`, loads may also lie between those points, and each row must be convex.
    """
    if table.shape[1] < 3:
        table = np.pad(table, ((0, 0), (0, 3 - table.shape[1])), mode="edge")
    bends = np.diff(table, 2, axis=1)
    is_convex = bool((bends >= -NOISE * np.abs(table).max()).all())
    values = table.min(axis=0)
    # Between two points, a convex function is below its chord by at most its second difference.
    lowered = values if is_exact else values - max(bends.max(), 0)
    hull = lowered if is_convex and len(table) == 1 else _lower_hull(lowered)
    slope = np.diff(hull)
    intercept = hull[:-1] - slope * np.arange(first, first + len(slope))
    intercept, slope, values = (
        np.pad(x, (first, 0), mode="edge") for x in (intercept, slope, values)
    )
    return LoadCurve(
        step, intercept, slope, float(hull.min()), values if is_exact else None, is_convex
    )


def _lower_hull(values: Floats) -> Floats:
    """The lower convex hull at each point, by Andrew's monotone chain algorithm."""
    heights, corners = values.tolist(), list[int]()
    for x, height in enumerate(heights):
        while len(corners) > 1:
            a, b = corners[-2:]
            if (heights[b] - heights[a]) * (x - a) < (height - heights[a]) * (b - a):
                break
            corners.pop()
        corners.append(x)
    return np.asarray(np.interp(np.arange(len(values)), corners, values[corners]))
