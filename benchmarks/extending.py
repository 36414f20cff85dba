"""The cost of an added objective or model, and a very large solve."""

import os
import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import common
from speed import compare, ours

import dlb_plugins as dlb
from dlb_problems import generate

ALGORITHMS = ("nsga2", "memetic")


def from_the_guide():
    """`late_noise` and `QuietLine`, exactly as the manual has them."""
    guide = (Path(__file__).parents[1] / "docs/plugins.md").read_text(encoding="utf-8")
    names = {}
    for code in re.findall(r"^```python\n(.*?)^```", guide, re.DOTALL | re.MULTILINE):
        if "def late_noise" in code or "class QuietLine" in code:
            exec(code, names)
    return names["late_noise"], names["QuietLine"]


def with_noise(instance):
    document = instance.to_dict()
    for product in document["products"]:
        for k, task in enumerate(product["tasks"]):
            task["noise"] = 1 + 7 * k % 5
    return dlb.Instance.from_dict(document)


def added_objective(source, cycle_time, own, seconds):
    instance, late_noise = dlb.read(source, cycle_time=cycle_time), from_the_guide()[0]
    for algorithm in ALGORITHMS:
        run = partial(ours, algorithm=algorithm, seconds=seconds)
        compare(
            f"{instance.name}, {algorithm}",
            {
                ", ".join(own): partial(run, instance, objectives=own),
                "and late_noise": partial(run, with_noise(instance), objectives=[*own, late_noise]),
            },
        )


def quiet_line(instance, seconds):
    for algorithm in ALGORITHMS:
        run = partial(ours, algorithm=algorithm, seconds=seconds)
        quiet = partial(run, with_noise(instance), problem=from_the_guide()[1])
        compare(
            f"{instance.name}, {algorithm}",
            {"straight": partial(run, instance), "QuietLine": quiet},
        )


def for_one_robot(instance):
    """A robotic instance with its first robot's times, so that `straight` can read it."""
    document = instance.to_dict()
    for record in [*document["setups"], *(t for p in document["products"] for t in p["tasks"])]:
        for name, value in record.items():
            if isinstance(value, dict) and set(value) == set(instance.robots):
                record[name] = value[instance.robots[0]]
    return dlb.Instance.from_dict(document | {"problem": "straight"})


def large_solves():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for model in ("straight", "u-stability", "robotic"):
            path = Path(folder) / f"{model}.json"
            dlb.write(generate(model, 10_000), path)
            command = [sys.executable, "-m", "dlb_plugins", "solve", path, "--seconds", "3"]
            for _ in range(2):  # the first may compile
                started = time.perf_counter()
                process = subprocess.Popen(
                    command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
                )
                _, status, usage = os.wait4(process.pid, 0)
                assert status == 0
            rows.append([model, f"{time.perf_counter() - started:.1f}", usage.ru_maxrss // 1024])
    common.print_table(["10,000 tasks, --seconds 3", "seconds, start to exit", "MB"], rows)


if __name__ == "__main__":
    args = common.arguments(__doc__, ["objective", "model", "large"], seconds=1.5)
    arc = args.data.resolve() / "scholl/ARC111.IN2", 5755
    if "objective" in args.only:
        added_objective(*arc, ["stations", "balance"], args.seconds)
        added_objective("robotic-10", None, ["profit", "energy"], args.seconds)
    if "model" in args.only:
        quiet_line(dlb.read(arc[0], cycle_time=arc[1]), args.seconds)
        quiet_line(for_one_robot(dlb.read("robotic-10")), args.seconds)
    if "large" in args.only:
        large_solves()
