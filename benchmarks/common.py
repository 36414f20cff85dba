"""What the benchmarks share: arguments, one core for each run, and tables."""

import argparse
import csv
import multiprocessing
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"
warnings.filterwarnings("ignore", message="the objective .* is constant")

CPU_TIME = "DLB_BENCHMARK_CPU_TIME"  # in the environment, so that workers inherit it


def arguments(description, parts=(), data=True, seconds=None):
    parser = argparse.ArgumentParser(description=description)
    if data:
        folder = os.environ.get("DLB_DATA") or None
        about = "the folder with scholl/, otto/ and li/; by default DLB_DATA"
        parser.add_argument("data", type=Path, nargs=folder and "?", default=folder, help=about)
    parser.add_argument("--every", type=int, default=1, help="take every n-th instance only")
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    if seconds:
        parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, one core each")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--cpu-time", action="store_true", help="count processor time, on a shared machine"
    )
    args = parser.parse_args()
    if data:  # a benchmark downloads nothing
        os.environ |= {"DLB_DATA": str(args.data), "DLB_DATA_MIRROR": "none"}
    if args.cpu_time:
        os.environ[CPU_TIME] = "1"
    _set_clock()
    return args


def clock():
    return time.process_time() if CPU_TIME in os.environ else time.perf_counter()


def wall_seconds_for_one():
    """How long a second of `clock` takes now, for solvers that keep their own time."""
    if CPU_TIME not in os.environ:
        return 1.0
    wall, used = time.monotonic(), time.process_time()
    while time.process_time() - used < 0.2:
        pass
    return (time.monotonic() - wall) / 0.2


def _set_clock():
    """Compiling is taken off a run's time, so it must be timed by the same clock."""
    if CPU_TIME in os.environ:
        from numba.core import event

        from dlb_plugins.ledger import ledger

        ledger.clock = event.timer = time.perf_counter = time.process_time


def run_all(function, jobs, n_workers, fresh=False):
    """With `fresh`, each job gets a process of its own, whose peak memory is then the job's."""
    context, most = multiprocessing.get_context("spawn"), 1 if fresh else None
    with ProcessPoolExecutor(n_workers, context, _set_clock, max_tasks_per_child=most) as pool:
        return list(pool.map(function, *zip(*jobs, strict=True)))


def solve_until(instance, target, *args, **options):
    """`dlb.solve`, stopped once a plan's minimised objectives are all at or below `target`.

    The search never sees the target, so stopping saves time and changes no count.
    """
    import dlb_plugins as dlb

    def stop_at_target(ledger):
        scores = ledger.archive.scores[:, : len(target)]
        ledger.interrupted |= bool((scores <= [each + 1e-6 for each in target]).all(axis=1).any())

    return dlb.solve(instance, *args, on_progress=stop_at_target, **options)


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def peak_megabytes():
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
