"""The rivals against `random-search` and `nsga2` on Tonge's 70 tasks, at 15,000 evaluations."""

import time

import common
import moocore
import numpy as np
from scipy import stats

import dlb_plugins as dlb

INSTANCE = "li/four-objectives/P70_176_TONGE.txt"
EVALUATIONS = 15_000
BASELINES = ["random-search", "nsga2"]
SINGLE = ["gwo", "woa", "doa", "cpa"]
# Each part's objectives, algorithms and runs.
PARTS = {
    "one-objective": (
        ["balance"],
        [
            *SINGLE,
            *(f"{name}:eliminate_duplicates=false" for name in SINGLE),
            "niapy:algorithm=GreyWolfOptimizer,pop_size=10",
        ],
        30,  # a small swarm can stall in half of its runs, which ten runs may hide
    ),
    "four-objectives": (None, ["hype", "mocs", "ring-pso", "moabc"], 10),
}


def run(path, algorithm, objectives, seed):
    """A run's front, and its evaluations in a second of processor time."""
    problem = dlb.build_problem(dlb.read(path), objectives=objectives)
    dlb.solve(problem, algorithm=algorithm, evaluations=700)  # loads the compiled code
    started = time.process_time()
    result = dlb.solve(problem, algorithm=algorithm, evaluations=EVALUATIONS, seed=seed)
    speed = result.evaluations / (time.process_time() - started)
    return np.array([list(plan.objectives.values()) for plan in result.plans], float), speed


def hypervolumes(fronts):
    """On scores scaled by all the runs' fronts, with the reference point at 1.1."""
    everything = np.vstack(fronts)
    least, span = everything.min(axis=0), np.ptp(everything, axis=0)
    return np.array([moocore.hypervolume((each - least) / span, ref=1.1) for each in fronts])


def p_value(own, baseline, alternative):
    return stats.mannwhitneyu(own, baseline, alternative=alternative).pvalue


def compare(args, objectives, rivals, runs):
    algorithms, seeds = BASELINES + rivals, range(args.seed, args.seed + runs)
    jobs = [(args.data / INSTANCE, each, objectives, seed) for seed in seeds for each in algorithms]
    fronts, speeds = zip(*common.run_all(run, jobs, args.jobs), strict=True)
    values = np.ravel(fronts) if objectives else hypervolumes(fronts)
    values = values.reshape(runs, -1).T
    speeds = np.median(np.reshape(speeds, (runs, -1)), axis=0)
    better = "less" if objectives else "greater"
    common.print_table(
        [
            "Algorithm",
            "Median balance" if objectives else "Median hypervolume",
            "p against `random-search`",
            "Speed, `nsga2` = 1",
        ],
        [
            [
                f"`{name}`",
                f"{np.median(own):,.0f}" if objectives else f"{np.median(own):.3f}",
                "" if name == BASELINES[0] else f"{p_value(own, values[0], better):.4f}",
                f"{speed / speeds[1]:.2f}",
            ]
            for name, own, speed in zip(algorithms, values, speeds, strict=True)
        ],
    )


if __name__ == "__main__":
    arguments = common.arguments(__doc__, list(PARTS))
    for part in arguments.only:
        compare(arguments, *PARTS[part])
