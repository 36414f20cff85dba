"""The main effect of each swept setting: the mean result of the runs at each of its values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.settings.sweeps import NAME, factors_of
from dlb_plugins.toolkit import Spec


class Effects(NamedTuple):
    """The main effects of one sweep on one indicator. `means` is by setting, then by value."""

    algorithm: str
    n_rows: int
    indicator: str
    direction: int
    means: dict[str, dict[str, float]]


def main_effects(findings: Findings) -> Iterator[Effects]:
    """The effects of each sweep that varies a setting, and not only the algorithm's name."""
    for labels in findings.study.sweeps:
        specs = [findings.study.specs[each] for each in labels]
        factors = factors_of(specs)
        if not factors.keys() - {NAME}:
            continue
        algorithm = "|".join(dict.fromkeys(Spec.parse(each).name for each in specs))
        rows = [findings.labels.index(each) for each in labels]
        for name in findings.main_indicators:
            cases = [case for case in findings.solved if case.main_indicator == name]
            results = np.array([np.mean([case.values[name][k] for case in cases]) for k in rows])
            means = {
                setting: {
                    value: float(results[np.equal(values, value)].mean())
                    for value in dict.fromkeys(values)
                }
                for setting, values in factors.items()
            }
            yield Effects(algorithm, len(specs), name, cases[0].direction(name), means)
