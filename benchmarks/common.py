"""What the benchmarks share: arguments, one core for each run, and tables."""

import argparse
import csv
import multiprocessing
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"
warnings.filterwarnings("ignore", message="the objective .* is constant")


def arguments(description, parts=(), data=True, seconds=None):
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="the folder with scholl/ and otto/")
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    if seconds:
        parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, one core each")
    parser.add_argument("--seed", type=int, default=1)
    return parser.parse_args()


def run_all(function, jobs, n_workers, fresh=False):
    """With `fresh`, each job gets a process of its own, whose peak memory is then the job's."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(n_workers, context, max_tasks_per_child=1 if fresh else None) as pool:
        return list(pool.map(function, *zip(*jobs, strict=True)))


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
