"""An instance: the products, and the line on which they are disassembled."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from immutabledict import immutabledict
from pydantic import PrivateAttr, ValidationError, ValidationInfo, model_validator

from dlb_plugins._util.notebook import data_frame, html_table
from dlb_plugins.errors import DLBError, InputError, notice, quoted, refuse
from dlb_plugins.instance import values as v
from dlb_plugins.instance.mistakes import Mistake, Place, describe, from_pydantic
from dlb_plugins.instance.provenance import Provenance, TaskKey
from dlb_plugins.instance.reachability import unreachable_tasks
from dlb_plugins.instance.records import Line, Product, Record, Setup, Worker
from dlb_plugins.instance.references import broken_references
from dlb_plugins.instance.summary import summary, task_records
from dlb_plugins.instance.units import DIGITS, SECONDS, read_takt

FORMAT_VERSION = 1
MOST_TASKS = 100_000


class Instance(Record):
    """An immutable, validated instance. Make one with `read` or `Instance.from_dict`."""

    name: v.Text = ""
    source: v.Text = ""
    problem: v.Name | None = None
    line: Line = Line.model_construct()
    robots: v.Names = ()
    workers: tuple[Worker, ...] = ()
    products: tuple[Product, ...]
    setups: tuple[Setup, ...] = ()

    _origin: str = PrivateAttr("instance")
    _provenance: Provenance = PrivateAttr(Provenance())

    @classmethod
    def from_dict(
        cls,
        document: Mapping[str, Any],
        origin: str = "instance",
        places: Mapping[Place, str] | None = None,
        found: Sequence[str] = (),
    ) -> "Instance":
        """Validate a document in the JSON format.

        Parameters
        ----------
        document
            The instance, as `json.load` would give it.
        origin
            What messages name as the file.
        places
            For a reader of another format, each record's place in the file: `{("products", 0,
            "tasks", 3): "row 5"}`.
        found
            Mistakes that such a reader has found itself, to be reported with the others.
        """
        check_version(document, FORMAT_VERSION, origin)
        _check_size(document, origin)
        fields = {key: item for key, item in document.items() if key != "version"}
        mistakes: list[Mistake] = []
        try:
            instance = cls.model_validate(fields, context=mistakes)
        except ValidationError as error:
            mistakes += from_pydantic(error)
            mistakes += _references_despite_bad_values(fields)
        refuse(origin, [*found, *(describe(each, document, places or {}) for each in mistakes)])
        instance._origin = origin
        return instance

    @model_validator(mode="after")
    def _check_structure(self, info: ValidationInfo) -> "Instance":
        mistakes = list(broken_references(self.products, self.setups, self.workers))
        if not mistakes:
            for number, product in enumerate(self.products):
                mistakes += unreachable_tasks(product, ("products", number))
        if isinstance(info.context, list):
            info.context.extend(mistakes)
        elif mistakes:
            refuse(self.origin, [describe(each, self.to_dict(), {}) for each in mistakes])
        return self

    @property
    def origin(self) -> str:
        """The file or built-in name that the instance came from, for messages."""
        return self._origin

    @property
    def objectives(self) -> tuple[str, ...]:
        """The objectives that the instance names for its own model, if any."""
        stated = self.extra.get("objectives") or ()
        try:
            return v.names(split_specs("objectives", stated) if isinstance(stated, str) else stated)
        except ValueError as error:
            raise InputError(f"{self.origin}: objectives {error}") from None

    @property
    def features(self) -> tuple[str, ...]:
        """The specs of the features that the instance names, such as `workers:reuse=true`."""
        stated = self.extra.get("features")
        specs = split_specs("features", stated) if isinstance(stated, str) else stated
        # A value of any other shape is a plugin's own field of that name.
        are_specs = isinstance(specs, list | tuple) and all(isinstance(s, str) for s in specs)
        return tuple(specs or ()) if are_specs else ()

    @property
    def time_unit(self) -> str | None:
        """The unit of all times, if the file states it: `s`, `min`, `h`, `ms`, `cmin` or `tmu`."""
        return self._provenance.time_unit

    @property
    def unused_columns(self) -> dict[str, dict[TaskKey, str]]:
        """The cells of the table's unused columns, by heading and then by `(product, id)`."""
        columns: dict[str, dict[TaskKey, str]] = {}
        for column in self._provenance.unused:
            columns.setdefault(column.heading, {}).update(column.texts())
        return {heading: texts for heading, texts in columns.items() if texts}

    @property
    def read_with(self) -> dict[str, Any]:
        """The `columns` and `ignore` that `read` was given, if any, to read the file again."""
        given = {"columns": dict(self._provenance.columns), "ignore": list(self._provenance.ignore)}
        return {name: value for name, value in given.items() if value}

    def with_declared_columns(self, fields: Iterable[str]) -> "Instance":
        """A copy in which the unused columns that match these fields have been read.

        Parameters
        ----------
        fields
            Task fields. A script may declare one that no installed plugin knew when the table was
            read.

        Returns
        -------
        Instance
            The instance itself, if no unused column is headed by one of the fields.
        """
        found, unused = [], list(self._provenance.unused)
        for field, column in itertools.product(dict.fromkeys(fields), self._provenance.unused):
            heading = f"column {quoted(column.heading)}"
            try:
                values = column.values(field)
            except ValueError as error:
                raise InputError(f"{self.origin}: {heading}, {error}") from None
            if values and column in unused:
                notice(f"{self.origin}: the {heading} is read after all")
                found.append((str(field), values))
                unused.remove(column)
        if not found:
            return self
        document = self.to_dict()
        for product, (field, values) in itertools.product(document["products"], found):
            for task in product["tasks"]:
                if (product["name"], task["id"]) in values:
                    task.setdefault(field, values[product["name"], task["id"]])
        return with_provenance(Instance.from_dict(document, self.origin), self, unused=(*unused,))

    def with_line(self, **fields: Any) -> "Instance":
        """A copy with other `line` fields.

        Parameters
        ----------
        **fields
            The new values. `cycle_time=None` clears the cycle time, and with it the `objectives`
            that the instance names for that problem. Any other field given as `None` stays as it
            is. `"none"` clears any field that is not a plugin's. A cycle time may be text such as
            `"5:00"`, `"5 min"` or `"7.5h/90"`. It is converted to `time_unit`, or else to seconds.

        Returns
        -------
        Instance
            With the same products.
        """
        changes = {
            name: None if name in Line.known_fields and _is_none(item) else item
            for name, item in fields.items()
            if item is not None or name == "cycle_time"
        }
        if not changes:
            return self
        if isinstance(takt := changes.get("cycle_time"), str):
            fields["cycle_time"], unit = self._takt(takt)
            return with_provenance(self, time_unit=unit).with_line(**fields)
        try:
            line = Line.model_validate({**self.line.to_dict(), **changes})
        except ValidationError as error:
            causes = [f"{place[0]} {cause}" for place, cause in from_pydantic(error)]
            raise InputError("\n".join(causes)) from None
        extra = self.extra
        if line.cycle_time is None and self.line.cycle_time is not None:
            extra = immutabledict({key: extra[key] for key in extra if key != "objectives"})
        return self.model_copy(update={"line": line, "extra": extra})

    def _takt(self, text: str) -> tuple[float, str | None]:
        """The cycle time that a text states, and the resulting unit of all times."""
        try:
            amount, is_in_seconds = read_takt(text)
        except ValueError as error:
            raise InputError(f"cycle_time {quoted(text)} {error}") from None
        unit = self.time_unit
        if is_in_seconds:
            unit = unit or "s"
            amount = float(f"{amount / SECONDS[unit]:.{DIGITS}g}")
            assumed = "" if self.time_unit else ". The task times are taken to be in seconds"
            notice(f"{self.origin}: the cycle time {quoted(text)} is {amount:g} {unit}{assumed}")
        elif "/" in text:
            notice(f"{self.origin}: the cycle time {quoted(text)} is {amount:g} {unit or ''}")
        return amount, unit

    def to_dict(self) -> dict[str, Any]:
        """The instance in the JSON format."""
        return {"version": FORMAT_VERSION, "name": self.name, **super().to_dict()}

    def summary(self) -> str:
        """One line: how many tasks, products and relations, the total time and the cycle time."""
        return summary(self)

    def to_frame(self) -> Any:
        """A `pandas.DataFrame` with a row for each task, and a column for each field in use."""
        return data_frame(task_records(self))

    def _repr_html_(self) -> str:
        return html_table(f"{self.name or self.origin}: {self.summary()}", task_records(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(tuple(self.__dict__.values()))

    def __repr__(self) -> str:
        return f"<Instance {quoted(self.name)}: {self.summary()}>"

    __str__ = __repr__


def override_line(instance: Instance, **fields: Any) -> Instance:
    """Apply a command's settings. `None` means not given, and `"none"` clears the field."""
    return instance.with_line(**{name: item for name, item in fields.items() if item is not None})


def with_provenance(instance: Instance, like: Instance | None = None, **facts: Any) -> Instance:
    """A copy with the `Provenance` of `like` (by default its own), updated with `facts`."""
    copy = instance.model_copy()
    copy._provenance = (like or instance)._provenance._replace(**facts)
    return copy


def assumed_robots(instance: Instance) -> tuple[str, ...]:
    """The robots, if only headings such as `time @ann` name them. They may then be workers."""
    return instance.robots if instance._provenance.robots_are_assumed else ()


def with_workers_from_headings(instance: Instance) -> Instance:
    """For a line that needs workers and has none: a copy whose assumed robots are workers."""
    if instance.workers or not assumed_robots(instance):
        return instance
    workers = tuple(Worker(name=name) for name in instance.robots)
    return instance.model_copy(update={"workers": workers, "robots": ()})


def columns_taken(instance: Instance) -> str:
    """Words that say which columns gave the times and the precedence. Empty if not a table."""
    return instance._provenance.taken


def split_specs(key: str, text: str) -> list[str]:
    """Split a text of `objectives` at commas, or of `features` at semicolons. Spaces split both."""
    return text.replace("," if key == "objectives" else ";", " ").split()


def _is_none(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == "none"


def check_version(document: object, latest: int, origin: str) -> None:
    """Refuse a document that is not a JSON object, or whose format version is too new.

    Parameters
    ----------
    document
        A stored file's content. Without a `version`, it has version 1.
    latest
        The highest version that the caller reads.
    origin
        What messages name as the file.
    """
    if not isinstance(document, Mapping):
        raise InputError(f"{origin}: must hold an object, not {quoted(document)}")
    version = document.get("version", 1)
    if type(version) not in (int, float) or version % 1 or not version >= 1:
        raise InputError(f"{origin}: version must be a whole number, not {quoted(version)}")
    if version > latest:
        raise InputError(
            f"{origin}: has format version {version:.0f}, and this release reads up to version "
            f"{latest}. Upgrade dlb-plugins."
        )


def check_task_count(count: int, origin: str) -> None:
    """Refuse more tasks than the stated limit."""
    if count > MOST_TASKS:
        raise InputError(f"{origin}: has {count:,} tasks, and the limit is {MOST_TASKS:,}")


def _check_size(document: Mapping[str, Any], origin: str) -> None:
    products = document.get("products")
    if isinstance(products, list | tuple):
        lists = [each.get("tasks") for each in products if isinstance(each, Mapping)]
        check_task_count(sum(len(each) for each in lists if isinstance(each, list | tuple)), origin)


def _references_despite_bad_values(fields: Mapping[str, Any]) -> list[Mistake]:
    """Check ids and cycles while ignoring the values, so that all mistakes are reported at once."""
    structure = ("id", "after", "after_any", "splits", "into", "blocked_by")
    mistakes: list[Mistake] = []
    try:
        products = [
            {
                "name": product["name"],
                "tasks": [
                    {"time": 0, **{key: task.get(key) for key in structure}}
                    for task in product["tasks"]
                ],
            }
            for product in fields["products"]
        ]
        Instance.model_validate({"products": products}, context=mistakes)
    except (ValidationError, DLBError, KeyError, TypeError, AttributeError):
        return []  # the structure itself is damaged, and that has already been reported
    return mistakes
