"""Choosing where runs are made: in local processes, or on a Dask cluster."""

import os
from contextlib import AbstractContextManager

from dlb_comparisons.running.cluster import cluster_workers
from dlb_comparisons.running.jobs import Runner
from dlb_comparisons.running.processes import local_workers
from dlb_plugins.toolkit import check_count


def workers_for(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Runner]:
    """The workers for `--jobs` and `--scheduler`. None starts before the `with` block."""
    n_workers = _usable_cores() if jobs is None else check_count("jobs", jobs, most=4096)
    return cluster_workers(scheduler) if scheduler else local_workers(n_workers)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
