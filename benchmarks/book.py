"""Make the book of records. It resumes, takes easy instances first, and only ever improves."""

import functools
import re
import signal
import sys
from pathlib import Path

import common
from book_sources import OURS, TABLES, compact, known_before

import dlb_plugins as dlb
from dlb_plugins.book.lookup import by_priority
from dlb_plugins.book.plan_text import plan_from_text, plan_to_text
from dlb_plugins.book.tables import Record, content_digest, read_table
from dlb_plugins.datasets.fetching import fetch
from dlb_plugins.datasets.names import members
from dlb_plugins.instance.instance import override_line
from dlb_plugins.io.output import write_atomically

ROOT = Path(__file__).parents[1]
BOOK = ROOT / "problems" / "dlb_problems" / "public" / "book"
PAGE = ROOT / "docs" / "records.md"
MOST_TASKS_FOR_A_FRONT = 35  # above this, a proof is rarely in reach
MOST_POINTS = 5000  # a larger front would take much of the package's size


def set_of(title):
    return title.partition(".")[0]


def load(title):
    path = BOOK / f"{title}.json"
    return read_table(path) if path.is_file() else TABLES[title].model_copy(deep=True)


def save(title, table):
    BOOK.mkdir(exist_ok=True)
    write_atomically(BOOK / f"{title}.json", table.to_json())


@functools.lru_cache(maxsize=400)
def _read(set_name, name):
    return dlb.read(f"public:{set_name}/{name}")


def instance_of(title, name, line):
    instance = _read(set_of(title), name)
    return override_line(instance, **line) if line else instance


def problem_of(title, table, record):
    return dlb.build_problem(
        instance_of(title, record.name, record.line),
        table.problem,
        table.objectives,
        lexicographic=table.lexicographic,
        features=table.features,
    )


def with_every_instance(title, data):
    """The table, with a first record for each instance that has none."""
    table, known = load(title), known_before(data, title)
    present = {record.name for record in table.records}
    for member in members(f"public:{set_of(title)}"):
        fields = known.get((member.file.name, member.file.cycle_time), {})
        if member.name in present or (title == "setups.type-2" and not fields):
            continue
        instance = instance_of(title, member.name, fields.get("line"))
        if not table.has_fronts or _task_count(instance) <= MOST_TASKS_FOR_A_FRONT:
            digest = content_digest(instance)
            table.records.append(Record(name=member.name, digest=digest, **fields))
    save(title, table)
    return table


def _task_count(instance):
    return sum(len(product.tasks) for product in instance.products)


def search(problem, table, record, seconds, seed):
    """A run that lacks only the plan of a known value stops at that value."""
    options = {"seconds": seconds, "seed": seed}
    if table.has_fronts:
        return dlb.solve(problem, archive_size=MOST_POINTS, **options)
    if record.values and not record.plan:
        return common.solve_until(problem, by_priority(record.values[0], problem), **options)
    return dlb.solve(problem, **options)


def improve(record, table, problem, result):
    """Enter what is better in a result. Returns a sentence if it contradicts the record."""
    rows = sorted((_values(plan) for plan in result.plans), key=lambda r: by_priority(r, problem))
    is_optimal = result.status == "optimal"
    if table.has_fronts:
        if is_optimal and not result.thinned:
            record.values, record.source, record.proven = rows, OURS, True
        return None
    if not rows:
        return None
    found, sign = by_priority(rows[0], problem), problem.signs[0]
    best = by_priority(record.values[0], problem) if record.values else None
    bound = rows[0][0] if is_optimal else result.bound
    dispute = None
    if best is not None and found < best:
        if record.proven or (record.bound is not None and found[0] < sign * record.bound):
            dispute = f"{rows[0]} beats what was held to be proven, by {record.source}"
            record.proven, record.bound, record.bound_source = False, None, ""
        if record.source != OURS:
            record.published = record.values[0]
    if best is None or found < best:
        record.values, record.source, record.plan = rows[:1], OURS, ""
    elif found > best and (is_optimal or (bound is not None and sign * bound > best[0] + 1e-6)):
        record.proven = False
        return f"the run proves that {record.values[0]}, by {record.source}, cannot be reached"
    if record.values[0] == rows[0] and not record.plan:
        record.plan = _checked_text(result.plans[0], problem)
    if bound is not None and (record.bound is None or sign * bound > sign * record.bound + 1e-6):
        record.bound, record.bound_source = compact(bound), OURS
    meets_bound = len(rows[0]) == 1 and rows[0][0] == record.bound
    record.proven |= record.values[0] == rows[0] and (is_optimal or meets_bound)
    return dispute


def _values(plan):
    return [compact(value) for value in plan.objectives.values()]


def _checked_text(plan, problem):
    text = plan_to_text(plan, problem.instance)
    again = problem.score(plan_from_text(text, problem.instance))
    if _values(again) != _values(plan):
        raise RuntimeError(f"{problem.instance.name}: the plan is not the same as text: {text}")
    return text


def enter(title, table, record, result, seconds):
    """Improve a record by a run that was allowed `seconds`, and save its table."""
    if dispute := improve(record, table, result.model, result):
        print(f"DISPUTED {title}/{record.name}: {dispute}", flush=True)
    record.searched = max(record.searched, compact(seconds))
    save(title, table)


def unfinished(tables, seconds):
    """The records that a run of this length may improve, those of the smallest files first."""
    found = []
    for title, table in tables.items():
        every = members(f"public:{set_of(title)}")
        sizes = {
            each.name: path.stat().st_size for each, path in zip(every, fetch(every), strict=True)
        }
        for record in table.records:
            is_done = record.proven and (record.plan or table.has_fronts)
            if not is_done and record.searched < seconds:
                found.append((sizes[record.name], title, record))
    return [(title, record) for _, title, record in sorted(found, key=lambda each: each[0])]


def write_summary():
    """Replace the rows of the table in the manual."""
    lines = []
    for title in TABLES:
        records = load(title).records
        counts = [
            len(records),
            *(sum(bool(getattr(each, field)) for each in records) for field in _COUNTED),
        ]
        lines.append(f"| `{title}` | {' | '.join(map(str, counts))} |\n")
    text = PAGE.read_text(encoding="utf-8")
    write_atomically(PAGE, re.sub(r"(?m)(^\| `\S+`( \| \d+)+ \|\n)+", "".join(lines), text))


_COUNTED = ("values", "proven", "plan", "published", "searched")

if __name__ == "__main__":
    args = common.arguments(__doc__, list(TABLES), seconds=1)
    # `solve` would take Ctrl-C for the end of one run, and the next run would begin.
    signal.signal(signal.SIGINT, lambda *_: sys.exit(130))
    tables = {title: with_every_instance(title, args.data) for title in args.only}
    try:
        for title, record in unfinished(tables, args.seconds)[:: args.every]:
            table = tables[title]
            problem = problem_of(title, table, record)
            result = search(problem, table, record, args.seconds, args.seed)
            enter(title, table, record, result, args.seconds)
            state = "proven" if record.proven else "open"
            found = f"found {_values(result.plans[0])}" if len(result.plans) == 1 else "searched"
            print(f"{title}/{record.name}: {state}; {found} in {result.seconds:.2f} s", flush=True)
    finally:
        write_summary()
