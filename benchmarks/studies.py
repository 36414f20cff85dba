"""How a study gains from a second worker, and what a large report takes."""

import random
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import common
import moocore
import numpy as np

import dlb_plugins as dlb
from dlb_comparisons import compare, read_study
from dlb_comparisons.running.jobs import identities_of, jobs_of, revisions_of
from dlb_comparisons.running.store import Store

ALGORITHMS = ["pimbo", "nsga2", "nsga3", "moead", "insgaii"]


def timed(*arguments, **settings):
    started = time.perf_counter()
    compare(*arguments, **settings)
    return time.perf_counter() - started


def two_workers():
    study = {"algorithms": ALGORITHMS, "runs": 12, "evaluations": 20_000, "reference": "none"}
    seconds = []
    for jobs in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            seconds.append(timed(["robotic-5", "u-machines"], out=folder, jobs=jobs, **study))
    print(
        f"one worker {seconds[0]:.1f} s, two {seconds[1]:.1f} s: {seconds[0] / seconds[1]:.2f} "
        "times as fast\n"
    )


def jobs_in(study):
    problems = [case.build() for case in study.cases]
    identities = identities_of(study, problems, revisions_of(study, problems))
    return list(jobs_of(study, identities))


def report_of(folder, runs):
    started = common.clock()
    compare(folder, ALGORITHMS, out=folder, runs=runs)
    return common.clock() - started, common.peak_megabytes()


def large_report(title, instances, runs, n_real, n_workers):
    """`n_real` runs on each instance stand in for all, which the report reads all the same."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"runs": n_real, "evaluations": 2000, "reference": "none"}
        compare(instances, ALGORITHMS[:1], out=folder, jobs=n_workers, **settings)
        real = defaultdict(list)
        for job in jobs_in(read_study(folder)):
            real[job.case.label].append(Path(folder, "runs", f"{job.key}.jsonl.gz").read_bytes())
        jobs, rng = jobs_in(read_study(folder, algorithms=ALGORITHMS, runs=runs)), random.Random(1)
        for job in jobs:
            Store(Path(folder)).save(job.key, rng.choice(real[job.case.label]))
        ((seconds, megabytes),) = common.run_all(report_of, [(folder, runs)], 1, fresh=True)
    print(f"the report of {len(jobs):,} runs on {title}: {seconds:.1f} s, {megabytes:.0f} MB\n")


def many_objectives():
    points = np.abs(np.random.default_rng(1).normal(size=(200, 8)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    yardstick, started = dlb.Yardstick(points, np.zeros(8), np.ones(8)), common.clock()
    volume = dlb.create("indicators", "hv").measure(points, yardstick)
    seconds, exact = common.clock() - started, moocore.hypervolume(points, ref=1.1)
    print(f"hv of 200 plans in 8 objectives: {seconds:.3f} s, off by {volume / exact - 1:.2%}\n")


if __name__ == "__main__":
    args = common.arguments(__doc__, ["workers", "report", "set", "hv"])
    if "workers" in args.only:
        two_workers()
    if "report" in args.only:
        robotic = [f"robotic-{k}" for k in range(1, 11)]
        large_report("10 instances", robotic, 200, 10, args.jobs)
    if "set" in args.only:
        files = [args.data / "li/four-objectives"]
        large_report("280 instances", files, 8, 2, args.jobs)
    if "hv" in args.only:
        many_objectives()
