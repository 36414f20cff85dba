"""The former name of `indicator_values`, until nothing imports it."""

from dlb_comparisons.analysis.indicator_values import RANK, Measured, measure

__all__ = ["RANK", "Measured", "measure"]
