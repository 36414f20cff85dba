"""The immutable parts of an instance. `docs/models.md` gives each field's meaning."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from immutabledict import immutabledict
from pydantic import BaseModel, ConfigDict, Field, PlainValidator, model_validator

from dlb_plugins.instance import values as v

_NOTHING: Mapping[str, Any] = immutabledict()


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return immutabledict({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _nothing() -> Any:
    return Field(default_factory=lambda: _NOTHING)


class Record(BaseModel):
    """Built-in fields are attributes. All other fields are in `extra`, for plugins to read."""

    model_config = ConfigDict(frozen=True, defer_build=True)
    known_fields: ClassVar[dict[str, Any]]
    """Each field's default, by its name in a file."""

    extra: Annotated[Mapping[str, Any], PlainValidator(_frozen)] = _nothing()

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls.known_fields = {
            field.alias or name: _NOTHING if field.default_factory else field.default
            for name, field in cls.model_fields.items()
            if name != "extra"
        }

    @model_validator(mode="before")
    @classmethod
    def _set_aside_unknown(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = {k: item for k, item in data.items() if k in cls.known_fields and item is not None}
        extra = {k: item for k, item in data.items() if k not in cls.known_fields}
        return {**known, "extra": extra} if extra else known

    def to_dict(self) -> dict[str, Any]:
        """The record in the JSON format, without the fields that have their default value."""
        own = (item for name, item in self.__dict__.items() if name != "extra")
        fields = zip(self.known_fields.items(), own, strict=True)
        stated = {name: item for (name, default), item in fields if item != default}
        return {name: plain(item) for name, item in {**stated, **self.extra}.items()}


class Line(Record):
    """The line's limits and costs."""

    cycle_time: v.Positive | None = None
    stations: v.StationCount | None = None
    confidence: v.Confidence | None = None
    station_cost: v.Amounts = 0.0
    station_energy: v.Amount = 0.0
    max_failure_cost: v.Amount | None = None
    failure_confidence: v.Quantile = 0.9


class Task(Record):
    """One disassembly operation."""

    id: v.Name
    name: v.Text = ""
    time: v.Amounts
    sd: v.Amounts = 0.0
    after: v.Names = ()
    after_any: v.Names = ()
    splits: v.Name | None = None
    into: v.Names = ()
    blocked_by: v.Blockers = _nothing()
    held_by: v.Holders = _nothing()
    hazardous: v.Flag = False
    demand: v.Amount = 0.0
    value: v.Number = 0.0
    cost: v.Money = 0.0
    penalty: v.Money = 0.0
    cost_rate: v.Amounts = 0.0
    energy_rate: v.Amounts = 0.0
    failure: v.Probabilities = 0.0
    skill: v.Name | None = None

    @property
    def required(self) -> bool:
        """Whether partial disassembly must perform this task."""
        return self.hazardous or self.demand > 0


class Product(Record):
    """An end-of-life product: its tasks and, for an AND/OR graph, its subassemblies' values."""

    name: v.Name
    parts: v.PartValues = _nothing()
    tasks: tuple[Task, ...]

    def revenue(self, task: Task) -> float:
        """What a task adds to the product's value.

        Parameters
        ----------
        task
            One of the product's tasks.
        """
        yielded = sum(self.parts.get(part, 0.0) for part in task.into)
        return task.value + yielded - self.parts.get(task.splits or "", 0.0)


class Setup(Record):
    """The changeover between two consecutive tasks, each named `product:id`."""

    source: v.Name = Field(alias="from")
    target: v.Name = Field(alias="to")
    time: v.Amounts = 0.0
    sd: v.Amounts = 0.0
    cost_rate: v.Amounts = 0.0
    energy_rate: v.Amounts = 0.0
    failure: v.Probabilities | None = None


class Worker(Record):
    """Someone who can staff a station."""

    name: v.Name
    skills: v.Names = ()
    cost: v.Amount = 0.0
