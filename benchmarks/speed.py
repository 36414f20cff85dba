"""Evaluations a second beside the plain pymoo baselines, growth with size, and start-up."""

import statistics
import subprocess
import sys
import time
from functools import partial

import common
from plain_pymoo import PlainRobotic, PlainRoboticKeys, run_plain
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import dlb_plugins as dlb
from dlb_operators import PBM, PositionBased, RandomSampler
from dlb_problems import generate

ROUNDS = 5
TWO = ("stations", "balance")  # what plain pymoo minimises


def ours(instance, algorithm, seconds, problem=None, **settings):
    result = dlb.solve(instance, problem, algorithm, seconds=seconds, archive_size=200, **settings)
    return result.evaluations / result.seconds


def stock_loop(problem, seconds):
    """pymoo's own NSGA2, with our sampler, crossover, mutation and repair."""
    algorithm = NSGA2(
        sampling=RandomSampler(),
        crossover=PositionBased(),
        mutation=PBM(0.3),
        repair=dlb.LineRepair(),
        eliminate_duplicates=dlb.LineDuplicates(),
    )
    return pymoo_rate(problem, algorithm, seconds)


def pymoo_rate(problem, algorithm, seconds):
    minimize(problem, algorithm, ("n_gen", 2), seed=1)
    started = common.clock()
    result = minimize(problem, algorithm, ("time", seconds), seed=1)
    return result.algorithm.evaluator.n_eval / (common.clock() - started)


def medians(runs):
    """Take turns, so that a busy moment of the machine falls on all alike."""
    rates = [{name: run() for name, run in runs.items()} for _ in range(ROUNDS)]
    return {name: statistics.median(each[name] for each in rates) for name in runs}


def compare(title, runs):
    rates = medians(runs)
    base = next(iter(rates.values()))
    rows = [[name, f"{rate:,.0f}", f"{rate / base:.2f}"] for name, rate in rates.items()]
    common.print_table([title, "evaluations a second", "times the first"], rows)


def against_plain(path, cycle_time, seconds):
    instance = dlb.read(path, cycle_time=cycle_time)
    compare(
        path.name,
        {
            "plain pymoo": lambda: run_plain(instance, seconds, 1)[1],
            "pymoo's NSGA2 with our operators": lambda: stock_loop(
                dlb.build_problem(instance, objectives=TWO), seconds
            ),
            **{
                name: partial(ours, instance, name, seconds, objectives=TWO)
                for name in ("nsga2", "pimbo")
            },
        },
    )
    print(f"peak memory: {common.peak_megabytes():.0f} MB\n")


def papers_against_nsga2(seconds):
    for paper, instance, size in [
        ("pimbo", "robotic-10", 120),
        ("insgaii", "u-appliances", 300),
        ("ibo", "hazard-5", 10),
        ("ibo", "robotic-10", 100),
        ("mdcro", "parallel-br", 100),
    ]:
        specs = [f"{name}:pop_size={size}" for name in ("nsga2", paper)]
        compare(instance, {spec: partial(ours, instance, spec, seconds) for spec in specs})


def monte_carlo(seconds):
    instance = dlb.read("robotic-10")
    plain = PlainRobotic(dlb.build_problem(instance, "robotic:decoding=paper"))
    spec = "robotic:evaluation=monte-carlo,samples=10,decoding=paper"
    compare(
        "robotic-10, 10 samples",
        {
            "plain pymoo": lambda: pymoo_rate(PlainRoboticKeys(plain.line), NSGA2(), seconds),
            "plain scorer, our operators and repair": lambda: stock_loop(plain, seconds),
            "pimbo": lambda: ours(instance, "pimbo", seconds, spec),
        },
    )


def microseconds(problem, algorithm):
    """Both sizes get the same evaluations, so that they are timed over the same generations."""
    result = dlb.solve(problem, algorithm=algorithm, evaluations=2400, archive_size=10)
    return 1e6 * result.seconds / result.evaluations


def growth():
    rows = []
    for model in ("straight", "u-stability", "robotic"):
        problems = [dlb.build_problem(generate(model, tasks)) for tasks in (1000, 10_000)]
        for algorithm in ("pimbo", "memetic:sampler=random"):
            small, large = medians(
                {problem: partial(microseconds, problem, algorithm) for problem in problems}
            ).values()
            rows.append([model, algorithm, f"{small:.0f}", f"{large:.0f}", f"{large / small:.1f}"])
    common.print_table(["model", "algorithm", "µs at 1,000 tasks", "µs at 10,000", "times"], rows)


def start_up():
    rows = []
    for command in (
        "--help",
        "list",
        "solve pen-lamp --algorithm pimbo --evaluations 200",
        "solve pen-lamp --evaluations 200",
    ):
        seconds = []
        for _ in range(6):
            started = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "dlb_plugins", *command.split()],
                check=True,
                capture_output=True,
            )
            seconds.append(time.perf_counter() - started)
        rows.append([f"dlb {command}", f"{statistics.median(seconds[1:]):.2f}"])
    common.print_table(["command", "seconds"], rows)


if __name__ == "__main__":
    args = common.arguments(
        __doc__, ["plain", "papers", "monte-carlo", "growth", "start-up"], seconds=2
    )
    if "plain" in args.only:
        against_plain(args.data / "scholl/ARC111.IN2", 5755, args.seconds)
        against_plain(args.data / "otto/n1000_1.alb", None, args.seconds)
    if "papers" in args.only:
        papers_against_nsga2(args.seconds)
    if "monte-carlo" in args.only:
        monte_carlo(args.seconds)
    if "growth" in args.only:
        growth()
    if "start-up" in args.only:
        start_up()
