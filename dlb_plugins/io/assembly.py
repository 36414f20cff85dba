"""Read the text formats of the public line balancing data sets. See `docs/public-data.md`."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from dlb_plugins.errors import InputError, notice, quoted, refuse
from dlb_plugins.instance import fields
from dlb_plugins.instance.instance import Instance, check_task_count
from dlb_plugins.instance.mistakes import Place
from dlb_plugins.io.sections import TextLine, sections_of
from dlb_plugins.io.text import read_text

MOST_MISTAKES = 100  # with more, the file probably has another format, so reading stops
MOST_ROBOTS = 1000  # limits memory, because each robot gets a copy of its type's times
_IMPOSSIBLE_IN_A_MODE = (99999, math.inf)
_GAP = r"\s*[,;\s]\s*"
_RELATION = re.compile(rf"(-?\d{{1,18}}){_GAP}(-?\d{{1,18}})(?:{_GAP}(\S+))?", re.ASCII)
_SETUP = re.compile(rf"(\d{{1,18}}){_GAP}(\d{{1,18}})\s*[:\s]\s*(\S+)", re.ASCII)
_SETUP_FIELD_BY_SECTION = {"forward_setups": "time", "backward_setups": "backward_time"}
_FIELD_BY_RELATION_TYPE = {None: "after", "1": "after", "2": "after_any"}
_FLANK_BY_LETTER = {"l": "left", "r": "right", "e": "either"}
_TIME = fields.Field("time", "amount")
_OF_THE_LINE = ("cycle_time", "stations", "station_cost", fields.STATION_COST_RATE)
_OF_EACH_TASK = (
    *("hazardous", "demand", "value", "cost"),
    *(fields.FLANK, fields.CARBON_SAVED, fields.CARBON_EMITTED),
)


def read_alb(path: Path, *, ignore: Collection[str] = ()) -> Instance:
    """The tagged format of Otto, Otto and Scholl (2013), with the sections of later sets.

    Parameters
    ----------
    path
        The file.
    ignore
        Sections to leave out. Any other unknown section is refused.

    Returns
    -------
    Instance
        With the model, features and objectives that its sections imply.
    """
    sections = sections_of(str(path), _lines(path), ignore)
    for field, tag in (("count", "number of tasks"), ("time", "task times")):
        if not sections.get(field):
            raise InputError(f"{path}: the section <{tag}> is missing or empty")
    builder = _Builder(path, sections["count"][0])
    if "end" not in sections:
        raise InputError(f"{path}: has no <end>, and seems cut off")
    if "cobot_count" in sections:
        _add_cobot_tasks(builder, sections)
    elif sections.keys() & {"robot_types", "robot_limits"}:
        _add_robot_tasks(builder, sections)
    else:
        for line in sections["time"]:
            task, time = _task_and_rest(line)
            builder.add_task(task, line, time=_number(time.text))
    for line in sections.get("after", ()):
        builder.add_relation(line)
    for line in sections.get(fields.HINDERED_BY, ()):
        builder.add_hindrance(line)
    for field, lines in sections.items():
        if field in _OF_EACH_TASK:
            builder.add_values(field, lines)
        elif field in _OF_THE_LINE and lines:
            builder.set_line(field, lines)
        elif field in _SETUP_FIELD_BY_SECTION:
            builder.add_setups(_SETUP_FIELD_BY_SECTION[field], lines)
    stated = {field for field, lines in sections.items() if lines}
    return builder.instance(_purpose(stated, builder))


def _add_cobot_tasks(builder: "_Builder", sections: Mapping[str, list[TextLine]]) -> None:
    """Weckenborg et al. (2020): a task's times by the human, by the cobot and by both."""
    if "robot_limits" in sections:
        raise builder.error("has both <number of robots> and <limit of the robots>. Keep one")
    builder.features.append(f"cobots:count={builder.count(sections['cobot_count'], 'robots')}")
    for task, line in map(_task_and_rest, sections["time"]):
        times = builder.times(line, 3, "for the human, the cobot and both together")
        by_mode = zip(("time", "cobot_time", "together_time"), times, strict=True)
        possible = {field: time for field, time in by_mode if time not in _IMPOSSIBLE_IN_A_MODE}
        if "time" not in possible:
            raise builder.error(f"line {line.number}: the human must be able to do each task")
        builder.add_task(task, line, **possible)


def _add_robot_tasks(builder: "_Builder", sections: Mapping[str, list[TextLine]]) -> None:
    """Gao et al. (2009): a task's time for each type of robot, and how many of each there are."""
    n_types = builder.count(sections.get("robot_types", []), "robot types", 1, MOST_ROBOTS)
    types = [str(number) for number in range(1, n_types + 1)]
    limits = [_task_and_rest(line) for line in sections.get("robot_limits", ())]
    if limits and sorted(name for name, _ in limits) != sorted(types):
        raise builder.error(f"<limit of the robots> must have one row for each type 1 to {n_types}")
    counts = {name: builder.count([line], "robots") for name, line in limits}
    if sum(counts.values()) > MOST_ROBOTS:
        raise builder.error(f"<limit of the robots> allows more than {MOST_ROBOTS:,} robots")
    column_by_robot = {
        name if copy == 1 else f"{name}-{copy}": column
        for column, name in enumerate(types)
        for copy in range(1, counts.get(name, 1) + 1)
    }
    builder.features.append("station-robots" if limits else "station-robots:reuse=true")
    builder.resources["robots"] = list(column_by_robot)
    for task, line in map(_task_and_rest, sections["time"]):
        times = builder.times(line, n_types, "one for each type of robot")
        builder.add_task(task, line, time=_possible_times(times, column_by_robot))


def _add_worker_tasks(builder: "_Builder", rows: list[TextLine]) -> None:
    """Chaves et al. (2007): a task's time for each worker, and as many stations as workers."""
    if len(rows) > 1 and all(row.text.split()[0] == str(k) for k, row in enumerate(rows, start=1)):
        raise builder.error(f"line {rows[0].number}: the rows must hold times, but are numbered")
    n_workers = len(rows[0].text.split())
    column_by_worker = {str(column + 1): column for column in range(n_workers)}
    builder.features.append("workers")
    builder.resources["workers"] = [{"name": name} for name in column_by_worker]
    builder.set_line("stations", [TextLine(rows[0].number, str(n_workers))])
    for task, line in enumerate(rows, start=1):
        times = builder.times(line, n_workers, "one for each worker")
        builder.add_task(str(task), line, time=_possible_times(times, column_by_worker))


def _possible_times(times: list[Any], column_by_name: Mapping[str, int]) -> dict[str, Any]:
    """`Inf` marks a worker or a robot that cannot do the task."""
    return {name: times[k] for name, k in column_by_name.items() if times[k] != math.inf}


def _purpose(stated: set[str], builder: "_Builder") -> dict[str, Any]:
    """The model and objectives that a file's sections imply, if they are not the defaults."""
    partial = "straight:partial=true"
    if fields.FLANK in stated:
        return {"problem": "two-sided"}
    if stated & {fields.CARBON_SAVED, fields.CARBON_EMITTED}:
        return {"problem": partial, "objectives": ["profit", "carbon", "balance"]}
    if stated & {"value", "cost"}:
        return {"problem": partial, "objectives": ["profit"]}
    if stated & {"hazardous", "demand"}:
        return {}
    if "cycle_time" in stated and (builder.has_relation_types or builder.features):
        return {"objectives": ["stations"]}
    return {"objectives": ["cycle_time"]} if "stations" in stated and builder.features else {}


def read_in2(path: Path) -> Instance:
    """The format of Scholl (1993): a count, times, and pairs up to -1,-1. It has no cycle time.

    With several times in each row, it is the format of Chaves et al. (2007), for workers.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    Instance
        One product, named after the file.
    """
    lines = _lines(path)
    builder = _Builder(path, next(lines))
    rows = list(islice(lines, builder.n_tasks))
    has_workers = bool(rows) and len(rows[0].text.split()) > 1 and path.suffix.lower() != ".in2"
    purpose = {"objectives": ["cycle_time"]} if has_workers else {}
    if has_workers:
        _add_worker_tasks(builder, rows)
    else:
        for task, line in enumerate(rows, start=1):
            builder.add_task(str(task), line, time=_number(line.text))
    for line in lines:
        if re.match(rf"-1{_GAP}-1(?!\d)", line.text):
            return builder.instance(purpose)  # what follows are notes
        builder.add_relation(line)
    if len(builder.tasks) < builder.n_tasks:
        raise builder.error(f"seems cut off: {len(rows)} of {builder.n_tasks} times were read")
    instance = builder.instance(purpose)
    if not has_workers:  # a quarter of the public files for workers lack the end mark
        notice(f"{path}: ends without the mark -1,-1. If it was cut off, relations are missing")
    return instance


def _lines(path: Path) -> Iterator[TextLine]:
    lines = enumerate(read_text(path, has_names=False).split("\n"), start=1)
    return (TextLine(number, text.strip()) for number, text in lines if text.strip())


def _task_and_rest(line: TextLine) -> tuple[str, TextLine]:
    task, _, rest = " ".join(line.text.split()).partition(" ")
    return task, TextLine(line.number, rest)


class _Builder:
    """Collects one product's document, with the places of its parts and the mistakes found."""

    def __init__(self, path: Path, count: TextLine) -> None:
        self._path = path
        self.n_tasks = self.count([count], "tasks")
        check_task_count(self.n_tasks, str(path))
        self.tasks: list[dict[str, Any]] = []
        self.has_relation_types = False
        self.features: list[str] = []
        self.resources: dict[str, list[Any]] = {}
        self._setups: dict[tuple[str, str], dict[str, Any]] = {}
        self._line: dict[str, Any] = {}
        self._mistakes: list[str] = []
        self._numbers: dict[str, int] = {}
        self._places: dict[Place, str] = {}

    def count(
        self, lines: list[TextLine], what: str, least: int = 0, most: float = math.inf
    ) -> int:
        if len(lines) != 1:
            raise self.error(f"the number of {what} must be given once")
        number, text = lines[0]
        if not re.fullmatch(r"\d{1,30}", text, re.ASCII) or not least <= int(text) <= most:
            raise self.error(f"line {number}: the number of {what} cannot be {quoted(text)}")
        return int(text)

    def times(self, line: TextLine, count: int, meaning: str) -> list[Any]:
        times = [_number(word) for word in line.text.split()]
        if len(times) != count:
            raise self.error(
                f"line {line.number}: expected {count} times, {meaning}, not {quoted(line.text)}"
            )
        for time in times:
            if time != math.inf:
                self._check(line, _TIME, time)
        return times

    def add_task(self, task: str, line: TextLine, **times: Any) -> None:
        check_task_count(len(self.tasks) + 1, str(self._path))
        self._places["products", 0, "tasks", len(self.tasks)] = f"line {line.number}"
        self._numbers[task] = len(self.tasks)
        self.tasks.append({"id": task, **times})

    def add_relation(self, line: TextLine) -> None:
        row = _RELATION.fullmatch(line.text)
        if row is None or row[3] not in _FIELD_BY_RELATION_TYPE:
            wanted = "two tasks, as in 3,7, and then at most a 1 for AND or a 2 for OR"
            self._complain(line, f"expected {wanted}, not {quoted(line.text)}")
        elif self._knows(line, row[1], row[2]):
            self.has_relation_types |= row[3] is not None
            task = self.tasks[self._numbers[row[2]]]
            task.setdefault(_FIELD_BY_RELATION_TYPE[row[3]], []).append(row[1])

    def add_hindrance(self, line: TextLine) -> None:
        row = _RELATION.fullmatch(line.text)
        if row is None or row[3] is None or row[1] == row[2]:
            wanted = "two different tasks and a time, as in 3 7 2"
            self._complain(line, f"expected {wanted}, not {quoted(line.text)}")
        elif self._knows(line, row[1], row[2]):
            hindrances = self.tasks[self._numbers[row[2]]].setdefault(str(fields.HINDERED_BY), {})
            if row[1] in hindrances:
                self._complain(line, f"the pair {row[1]} {row[2]} is repeated")
            hindrances[row[1]] = _number(row[3])
            self._check(line, fields.HINDERED_BY, {row[1]: hindrances[row[1]]})

    def add_setups(self, field: str, lines: list[TextLine]) -> None:
        if "backward-setups" not in self.features:
            self.features.append("backward-setups")
        for line in lines:
            row = _SETUP.fullmatch(line.text)
            if row is None:
                wanted = "two tasks and a time, as in 3,7:2"
                self._complain(line, f"expected {wanted}, not {quoted(line.text)}")
            elif self._knows(line, row[1], row[2]):
                setup = self._setups.setdefault((row[1], row[2]), {})
                if field in setup:
                    self._complain(line, f"the pair {row[1]},{row[2]} is repeated")
                setup[field] = _number(row[3])
                self._check(line, _TIME, setup[field])

    def add_values(self, field: str, lines: list[TextLine]) -> None:
        for task, line in map(_task_and_rest, lines):
            if not self._knows(line, task):
                continue
            number, word = self._numbers[task], line.text.lower()
            value = _FLANK_BY_LETTER.get(word, word) if field == fields.FLANK else _number(word)
            if field in self.tasks[number] or not word:
                self._complain(line, f"task {quoted(task)} must have one {field}")
            self._check(line, field, value)
            self.tasks[number][str(field)] = value
            self._places["products", 0, "tasks", number, field] = f"line {line.number}"

    def set_line(self, field: str, lines: list[TextLine]) -> None:
        first, *others = lines
        self._line[str(field)] = _number(first.text)
        self._places["line", field] = f"line {first.number}"
        self._check(first, field, self._line[field])
        if others:
            notice(f"{self._path}: line {others[0].number}: only the first {field} is read")

    def instance(self, purpose: dict[str, Any]) -> Instance:
        if len(self.tasks) != self.n_tasks:
            miscount = f"states {self.n_tasks} tasks, but gives {len(self.tasks)} times"
            self._mistakes.insert(0, miscount)
        name = self._path.stem
        product = {"name": name, "tasks": self.tasks}
        document = {"name": name, "line": self._line, "products": [product], **self.resources}
        document["setups"] = [
            {"from": f"{name}:{first}", "to": f"{name}:{second}", **times}
            for (first, second), times in self._setups.items()
        ]
        if self.features:
            refuse(str(self._path), self._mistakes)  # or each bad time would be reported twice
            document["features"] = self.features
        return Instance.from_dict(document | purpose, str(self._path), self._places, self._mistakes)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}")

    def _knows(self, line: TextLine, *tasks: str) -> bool:
        unknown = [task for task in tasks if task not in self._numbers]
        if unknown:
            self._complain(line, f"names the unknown task {quoted(unknown[0])}")
        return not unknown

    def _check(self, line: TextLine, field: str, value: Any) -> None:
        """Check a value of an `extra` field, which the instance does not check itself."""
        try:
            fields.checked(field, value)
        except ValueError as error:
            self._complain(line, f"{field} {error}")

    def _complain(self, line: TextLine, cause: str) -> None:
        self._mistakes.append(f"line {line.number}: {cause}")
        if len(self._mistakes) > MOST_MISTAKES:
            refuse(str(self._path), self._mistakes)


def _number(text: str) -> float | str | None:
    """The number in a text. Other text is returned unchanged, so that validation reports it."""
    is_ambiguous = re.fullmatch(r"[1-9]\d*,\d{3}|.*_.*", text)
    try:
        return text if is_ambiguous else float(text.replace(",", "."))
    except ValueError:
        return text or None
