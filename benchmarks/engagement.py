"""Whether INSGAII's protocol gives GCDC anything to do: how often it cuts the first front."""

import common
import moocore
from pymoo.optimize import minimize

import dlb_plugins as dlb
from dlb_algorithms import INSGAII
from dlb_operators import GCDC
from dlb_plugins.toolkit import scores_of


class WatchedGCDC(GCDC):
    first_fronts_cut = 0

    def _do(self, problem, pop, *args, n_survive, **kwargs):
        first_front = moocore.is_nondominated(scores_of(pop)[0], keep_weakly=True)
        self.first_fronts_cut += first_front.sum() > n_survive
        return super()._do(problem, pop, *args, n_survive=n_survive, **kwargs)


def finished(instance, algorithm, evaluations, seed):
    instance = dlb.read(instance)
    problem = dlb.build_problem(instance, f"{instance.problem}:decoding=paper")
    return minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).algorithm


if __name__ == "__main__":
    seed = common.arguments(__doc__, data=False).seed
    for name in ("u-appliances", "u-machines"):
        run = finished(name, INSGAII(survival=WatchedGCDC()), 195_000, seed)
        print(f"{name}: GCDC cut the first front in {run.survival.first_fronts_cut} generations")
