"""Quality on the built-in instances and the test examples."""

import json
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

import common

import dlb_plugins as dlb
from dlb_comparisons import compare

RIVALS = ["pimbo", "insgaii", "ibo", "mdcro", "nsga2", "nsga3", "moead", "spea2", "sms-emoa"]


def medians(instances, algorithms, args, **budget):
    """The median hypervolume, or profit if that is the one objective, by instance and algorithm."""
    with tempfile.TemporaryDirectory() as folder:
        found = compare(
            instances,
            algorithms,
            runs=10,
            seed=args.seed,
            jobs=args.jobs,
            indicators=["hv"],
            reference="none",
            out=folder,
            **budget,
        )
    values = defaultdict(list)
    for row in found.rows:
        values[row["instance"], row["algorithm"]].append(row.get("best") or row["hv"])
    return {key: statistics.median(each) for key, each in values.items()}


def against_rivals(args):
    instances = [
        each.name for each in dlb.plugins("instances") if each.distribution == "dlb-plugins"
    ][:: args.every]
    found, rows = medians(instances, ["memetic", *RIVALS], args, seconds=args.seconds), []
    for name in instances:
        best = max(RIVALS, key=lambda rival, name=name: found[name, rival])
        rows.append([name, f"{found[name, 'memetic']:.5g}", f"{found[name, best]:.5g}", best])
    common.print_table([f"{args.seconds:g} s", "memetic", "best rival", "which is"], rows)


def profit(instance, algorithm, seconds, seed):
    result = dlb.solve(instance, algorithm=algorithm, seconds=seconds, seed=seed)
    return result.plans[0].objectives["profit"], result.status, result.seconds


def proofs(args):
    rows = []
    for name in (f"hazard-{k}" for k in range(1, 6)):
        jobs = [
            (name, "exact", 60, args.seed),
            *((name, "memetic", 2, args.seed + k) for k in range(10)),
        ]
        (optimum, status, seconds), *found = common.run_all(profit, jobs, args.jobs)
        rows.append(
            [
                name,
                f"{optimum:g}",
                f"{status} in {seconds:.1f} s",
                sum(each[0] == optimum for each in found),
            ]
        )
    common.print_table(
        ["instance", "profit", "exact", "of 10 seeds, memetic matches it in 2 s"], rows
    )


def examples(args):
    for path in sorted((Path(__file__).parents[1] / "tests/examples").glob("*.expected.json")):
        result = dlb.solve(
            path.with_name(path.name.replace(".expected", "")), seconds=3, seed=args.seed
        )
        optimum = json.loads(path.read_text())["optimum"]
        reached = [
            any(abs(plan.objectives[name] - value) < 1e-8 for plan in result.plans)
            for name, value in optimum.items()
        ]
        print(f"{result.instance}: {sum(reached)} of {len(reached)} objectives at their optimum")
    print()


if __name__ == "__main__":
    parts = {
        "rivals": against_rivals,
        "proofs": proofs,
        "examples": examples,
    }
    args = common.arguments(__doc__, list(parts), data=False, seconds=0.5)
    for part in args.only:
        parts[part](args)
