from types import SimpleNamespace

import numpy as np
import pytest

from dlb_comparisons.report.figures.attainment import attainment_differences
from dlb_comparisons.running.store import Run


@pytest.mark.parametrize("seed", range(5))
def test_differences_are_those_of_counting_the_runs_that_attain_a_point(seed):
    rng = np.random.default_rng(seed)
    own, rival = ([Run(rng.random((n, 2))) for n in (3, 1, 0, 4)] for _ in range(2))
    yardstick = SimpleNamespace(ideal=np.zeros(2), span=np.ones(2))
    boxes = attainment_differences(
        SimpleNamespace(yardstick=yardstick, scores=np.array), own, rival
    )
    for point in rng.random((50, 2)):
        ours, theirs = (
            np.mean([(run.front <= point).all(axis=1).any() for run in runs])
            for runs in (own, rival)
        )
        is_inside = (boxes[:, :2] < point).all(axis=1) & (point < boxes[:, 2:4]).all(axis=1)
        assert boxes[is_inside, 4].sum() == pytest.approx(ours - theirs)
