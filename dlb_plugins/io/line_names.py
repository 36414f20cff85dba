"""Find the tasks, robots and workers that are named in the table of an existing line."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from dlb_plugins.errors import listed, quoted
from dlb_plugins.instance.instance import Instance
from dlb_plugins.io.tables.ids import Ids
from dlb_plugins.io.text import printable


class Names:
    """Recognises known names, also in the escaped forms that our workbooks and downloads use."""

    def __init__(self, known: Iterable[str]) -> None:
        names = list(known)
        self._meant = {form: name for name in names for form in _written_forms(name)}
        self._meant |= {name: name for name in names}
        self.ids = Ids(self._meant)

    def __contains__(self, cell: Any) -> bool:
        return as_text(cell) in self.ids

    def __call__(self, cell: Any) -> str:
        """The known name that a cell means. An unknown name is returned unchanged."""
        return self._meant.get(self.ids.named(as_text(cell)), as_text(cell))


def _written_forms(name: str) -> list[str]:
    forms = [printable(name).strip(), f"'{name}"]
    return [each for each in forms if each and (each[0] != "'" or name[0] in "=+-@'")]


def as_text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


class TaskNames:
    """Finds a task by its id, by `product:id`, or by its name."""

    def __init__(self, instance: Instance, stated_products: Collection[Any]) -> None:
        self._first = instance.products[0].name
        self._products = Names(product.name for product in instance.products)
        # A product is named after its file, which may have been saved under another name since.
        self._is_only_product = len(instance.products) == 1 >= len(set(stated_products) - {None})
        by_name: dict[str, list[tuple[str, str]]] = defaultdict(list)
        by_id: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for product in instance.products:
            for task in product.tasks:
                by_id[task.id].append((product.name, task.id))
                for label in filter(None, (task.name, f"{product.name}:{task.id}")):
                    by_name[label].append((product.name, task.id))
        self._tasks = by_name | by_id
        self.labels = Names(self._tasks)

    def __call__(self, product: Any, cell: Any) -> list[tuple[str, str]]:
        """The product and id of each task that a cell lists. Unknown tasks are kept."""
        name = None if product is None or self._is_only_product else self._products(product)
        words = [cell] if cell in self.labels else self.labels.ids.many(cell)
        if not any(word in self.labels for word in words) and words:
            words = [cell]
        return [self._one(name, self.labels(word)) for word in words]

    def _one(self, product: str | None, label: str) -> tuple[str, str]:
        found = [each for each in self._tasks.get(label, ()) if product in (None, each[0])]
        if len(found) > 1:
            choices = listed(f"{name}:{task}" for name, task in found)
            raise ValueError(f"{quoted(label)} may be any of {choices}. Write one of these")
        return found[0] if found else (product or self._first, label)
