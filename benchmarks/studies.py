"""How a study gains from a second worker, and what the report of 10,000 stored runs takes."""

import tempfile
import time
from pathlib import Path

import common

from dlb_comparisons import compare, read_study
from dlb_comparisons.running.jobs import jobs_of
from dlb_comparisons.running.store import Store

ALGORITHMS = ["pimbo", "nsga2", "nsga3", "moead", "insgaii"]


def timed(*arguments, **settings):
    started = time.perf_counter()
    compare(*arguments, **settings)
    return time.perf_counter() - started


def two_workers():
    study = {"algorithms": ALGORITHMS, "runs": 12, "evaluations": 20_000}
    seconds = []
    for jobs in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            seconds.append(timed(["robotic-5", "u-machines"], out=folder, jobs=jobs, **study))
    print(
        f"one worker {seconds[0]:.1f} s, two {seconds[1]:.1f} s: {seconds[0] / seconds[1]:.2f} "
        "times as fast\n"
    )


def report_of(folder):
    return timed(folder, out=folder, runs=200), common.peak_megabytes()


def large_report(n_workers):
    """Real runs of two seeds stand in for the other 198, which the report reads all the same."""
    with tempfile.TemporaryDirectory() as folder:
        instances = [f"robotic-{k}" for k in range(1, 11)]
        compare(instances, ALGORITHMS, runs=2, evaluations=2000, out=folder, jobs=n_workers)
        study, real = read_study(folder, runs=200), {}
        for job in jobs_of(study, [case.build() for case in study.cases]):
            kind = job.case.label, job.label, job.seed % 2
            if kind not in real:
                real[kind] = Path(folder, "runs", f"{job.key}.jsonl.gz").read_bytes()
            Store(Path(folder)).save(job.key, real[kind])
        ((seconds, megabytes),) = common.run_all(report_of, [(folder,)], 1, fresh=True)
    print(f"the report of 10,000 stored runs: {seconds:.1f} s, {megabytes:.0f} MB\n")


if __name__ == "__main__":
    args = common.arguments(__doc__, ["workers", "report"], data=False)
    if "workers" in args.only:
        two_workers()
    if "report" in args.only:
        large_report(args.jobs)
