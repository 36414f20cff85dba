"""The files of the book of records. Each holds one problem, for the instances of one set."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from dlb_plugins.errors import InputError
from dlb_plugins.instance.instance import Instance, check_version
from dlb_plugins.io.documents import read_json, to_json

BOOK_VERSION = 1
_NOT_CONTENT = ("version", "name", "source", "problem", "features", "objectives")


class Record(BaseModel):
    """The best that is known of one instance. `docs/records.md` explains each field."""

    model_config = ConfigDict(defer_build=True)

    name: str
    digest: str
    line: dict[str, Any] = {}
    values: list[list[int | float]] = []
    source: str = ""
    proven: bool = False
    bound: int | float | None = None
    bound_source: str = ""
    published: list[int | float] | None = None
    searched: int | float = 0
    plan: str = ""


class Table(BaseModel):
    """A problem and its records. With several objectives and no priorities, a record is a front."""

    model_config = ConfigDict(defer_build=True)

    problem: str
    features: list[str] | None = None
    objectives: list[str]
    lexicographic: bool = False
    records: list[Record] = []

    @property
    def has_fronts(self) -> bool:
        return len(self.objectives) > 1 and not self.lexicographic

    def to_json(self) -> str:
        return to_json({"version": BOOK_VERSION, **self.model_dump(exclude_defaults=True)}) + "\n"


def read_table(path: Path) -> Table:
    document = read_json(path)
    check_version(document, BOOK_VERSION, str(path))
    try:
        return Table.model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None


def content_digest(instance: Instance) -> str:
    """Equal for instances with the same tasks and the same line, whatever their files are named."""
    content = {key: item for key, item in instance.to_dict().items() if key not in _NOT_CONTENT}
    if len(instance.products) == 1:
        prefix = content["products"][0].pop("name") + ":"
        for setup in content.get("setups", ()):
            setup |= {end: setup[end].removeprefix(prefix) for end in ("from", "to")}
    text = json.dumps(content, default=repr, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
