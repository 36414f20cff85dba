"""The main effect of each swept setting: the mean result of the runs at each of its values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dlb_comparisons.analysis.findings import Findings
from dlb_comparisons.settings.sweeps import NAME, factors_of
from dlb_plugins.toolkit import Spec


class Effects(NamedTuple):
    """Of one sweep on one indicator: `means` by setting, then by value."""

    algorithm: str
    n_rows: int
    indicator: str
    direction: int
    means: dict[str, dict[str, float]]


def main_effects(findings: Findings) -> Iterator[Effects]:
    """A sweep of names alone has none: it is the comparison itself."""
    for labels in findings.study.sweeps:
        specs = [findings.study.specs[each] for each in labels]
        factors = factors_of(specs)
        if not factors.keys() - {NAME}:
            continue
        algorithm = "|".join(dict.fromkeys(Spec.parse(each).name for each in specs))
        rows = [findings.labels.index(each) for each in labels]
        for name in findings.headlines:
            cases = [case for case in findings.solved if case.headline == name]
            results = np.array([np.mean([case.values[name][k] for case in cases]) for k in rows])
            means = {
                setting: {
                    value: float(results[np.equal(values, value)].mean())
                    for value in dict.fromkeys(values)
                }
                for setting, values in factors.items()
            }
            yield Effects(algorithm, len(specs), name, cases[0].direction(name), means)
