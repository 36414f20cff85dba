"""`memetic` against the best published lines that we found for 24 hard instances of Otto's.

A run stops at the published value. What it finds goes into the book of records.
"""

import book
import common

SECONDS_BY_TASKS = {"100": 10, "1000": 60}
TITLE = "otto-hard"

if __name__ == "__main__":
    args = common.arguments(__doc__, list(SECONDS_BY_TASKS))
    table = book.with_every_instance(TITLE, args.data)
    records = {record.name: record for record in table.records}
    print("| Instance | Bound | Published | Found | Seconds |\n" + "| --- " * 5 + "|")
    for row in common.rows_of(args.data / TITLE / "known.csv")[:: args.every]:
        record = records[row["file"].removesuffix(".alb")]
        tasks = record.name.removeprefix("instance_n=").partition("_")[0]
        if tasks in args.only:
            problem, seconds = book.problem_of(TITLE, table, record), SECONDS_BY_TASKS[tasks]
            target = [int(row["upper"])]
            result = common.solve_until(problem, target, seconds=seconds, seed=args.seed)
            book.enter(TITLE, table, record, result, seconds)
            cells = (record.name, row["lower"], *target, result.plans[0].objectives["stations"])
            print("| {} | {} | {} | {:g} | {:.1f} |".format(*cells, result.seconds), flush=True)
    book.write_summary()
