"""`memetic` against the known optima of the Scholl and Otto data sets."""

import random

import common

import dlb_plugins as dlb


def shuffled(instance, seed):
    """The same instance with its tasks renamed and in another order."""
    document, rng = instance.to_dict(), random.Random(seed)
    tasks = document["products"][0]["tasks"]
    rng.shuffle(tasks)
    name = {task["id"]: f"t{k}" for k, task in enumerate(tasks)}
    for task in tasks:
        task.update(id=name[task["id"]], after=[name[each] for each in task.get("after", ())])
    return dlb.Instance.from_dict(document)


def fewest_stations(path, cycle_time, model, seconds, seed, renumber=False):
    instance = dlb.read(path, cycle_time=cycle_time)
    instance = shuffled(instance, seed) if renumber else instance
    result = dlb.solve(instance, model, objectives="stations", seconds=seconds, seed=seed)
    return (
        len(result.model.score(result.plans[0]).stations),
        result.seconds,
        common.peak_megabytes(),
    )


def scholl(args, model, column, renumber=False):
    rows = common.rows_of(args.data / "scholl/optima.csv")
    jobs = [
        (
            args.data / "scholl" / row["file"],
            int(row["cycle_time"]),
            model,
            args.seconds,
            args.seed,
            renumber,
        )
        for row in rows
    ]
    found = common.run_all(fewest_stations, jobs, args.jobs)
    excess = [
        stations - int(row[column]) for row, (stations, _, _) in zip(rows, found, strict=True)
    ]
    print(
        f"{model}{', renumbered' * renumber}, {args.seconds:g} s each: "
        f"{sum(e <= 0 for e in excess)} of {len(rows)} at "
        f"or below {column}, {sum(e < 0 for e in excess)} below it, the worst {max(excess)} over"
    )
    missed = [
        f"{row['file']} at {row['cycle_time']}"
        for row, e in zip(rows, excess, strict=True)
        if e > 0
    ]
    print(f"missed: {', '.join(missed) or 'none'}\n", flush=True)


def otto(args):
    rows = [row for row in common.rows_of(args.data / "otto/bounds.csv") if row["tasks"] == "1000"]
    jobs = [(args.data / "otto" / row["file"], None, "straight", 30, args.seed) for row in rows]
    found = common.run_all(fewest_stations, jobs, args.jobs, fresh=True)
    common.print_table(
        ["instance", "optimum", "found", "seconds", "MB"],
        [
            [row["file"], row["upper"], n, f"{s:.2f}", f"{mb:.0f}"]
            for row, (n, s, mb) in zip(rows, found, strict=True)
        ],
    )


if __name__ == "__main__":
    args = common.arguments(__doc__, ["straight", "renumbered", "u-shaped", "otto"], seconds=5)
    if "straight" in args.only:
        scholl(args, "straight", "straight_optimum")
    if "renumbered" in args.only:
        scholl(args, "straight", "straight_optimum", renumber=True)
    if "u-shaped" in args.only:
        scholl(args, "u-shaped", "u_line_known")
    if "otto" in args.only:
        otto(args)
