"""An instance's document while it is being collected from the sheets."""

from collections import defaultdict
from typing import Any, NamedTuple

from dlb_plugins.errors import listed, suggest
from dlb_plugins.instance.instance import Instance, with_provenance
from dlb_plugins.instance.mistakes import Place
from dlb_plugins.io.tables.ids import Ids

Record = dict[str, Any]
NO_SUCH_TASK = "names no task, or one of several. With several products, write product:id"


class Entry(NamedTuple):
    """A task's record, and the record of its product."""

    product: Record
    task: Record

    @property
    def label(self) -> str:
        return f"{self.product['name']}:{self.task['id']}"


class Draft:
    """The document so far, the place of each record in the file, and the mistakes found."""

    def __init__(self, origin: str, name: str) -> None:
        self.origin = origin
        self.document: Record = {"name": name, "products": []}
        self.places: dict[Place, str] = {}
        self.mistakes: list[str] = []
        self.left_out: list[Any] = []
        self.time_unit: str | None = None
        self.taken: dict[str, dict[str, None]] = defaultdict(dict)
        """The headings of the columns that gave the times and the precedence."""
        self.products: list[Record] = self.document["products"]
        self._numbers: dict[str, int] = {}

    def append(self, collection: str, record: Record, place: str) -> None:
        records = self.document.setdefault(collection, [])
        self.places[collection, len(records)] = place
        records.append(record)

    def add_task(self, product: str, task: Record, place: str) -> None:
        if product not in self._numbers:
            self._numbers[product] = len(self._numbers)
            self.products.append({"name": product, "tasks": []})
        tasks = self.products[self._numbers[product]]["tasks"]
        self.places["products", self._numbers[product], "tasks", len(tasks)] = place
        tasks.append(task)

    def product(self, name: str | None, place: str) -> Record:
        """The product that another sheet names. The name is optional if there is only one."""
        if name is None and len(self._numbers) == 1:
            (name,) = self._numbers
        elif name not in self._numbers:
            name = Ids(self._numbers).named(name or "")
        if name not in self._numbers:
            hint = suggest(name, self._numbers)
            self.mistakes.append(f"{place}: must name one of the products. {hint}")
            return {"name": name, "tasks": []}
        return self.products[self._numbers[name]]

    def instance(self) -> Instance:
        mistakes = list(dict.fromkeys(self.mistakes))
        instance = Instance.from_dict(self.document, self.origin, self.places, mistakes)
        taken = "".join(f"; {what} from {listed(names)}" for what, names in self.taken.items())
        unused = tuple(self.left_out)
        return with_provenance(instance, time_unit=self.time_unit, unused=unused, taken=taken)


class TaskFinder:
    """Finds a task by `product:id`, or by its id alone if that is unique."""

    def __init__(self, products: list[Record]) -> None:
        entries = [Entry(p, t) for p in products for t in p["tasks"] if t["id"] is not None]
        self._entries: dict[str, Entry | None] = {}
        for entry in entries:
            self._entries[entry.task["id"]] = None if entry.task["id"] in self._entries else entry
        self._entries |= {entry.label: entry for entry in entries}
        self._labels = Ids(self._entries)
        self.ids = [entry.task["id"] for entry in entries]

    def __call__(self, cell: Any) -> Entry | None:
        try:
            return None if cell is None else self._entries.get(self._labels.one(cell))
        except ValueError:
            return None

    def full_label(self, text: str) -> str:
        """The task's `product:id`, or the text unchanged if it names no task."""
        entry = self._entries.get(self._labels.named(text))
        return entry.label if entry else text
