"""Checks that ids are unique, and that each one that is used exists."""

from collections.abc import Iterable, Iterator, Sequence

from dlb_plugins.errors import listed, quoted
from dlb_plugins.instance.mistakes import Mistake, Place
from dlb_plugins.instance.records import Product, Setup, Worker
from dlb_plugins.instance.start_rule import roots


def broken_references(
    products: Sequence[Product], setups: Sequence[Setup], workers: Sequence[Worker]
) -> Iterator[Mistake]:
    if not products:
        yield Mistake(("products",), "must not be empty")
    yield from _repeated((each.name for each in products), ("products",), "name")
    yield from _repeated((each.name for each in workers), ("workers",), "name")
    for number, product in enumerate(products):
        yield from _in_tasks(product, ("products", number, "tasks"))
        yield from _in_subassemblies(product, ("products", number))
    yield from _in_setups(products, setups)


def _repeated(names: Iterable[str], place: Place, field: str) -> Iterator[Mistake]:
    seen = set()
    for number, name in enumerate(names):
        if name in seen:
            yield Mistake((*place, number, field), f"{quoted(name)} is repeated")
        seen.add(name)


def _in_tasks(product: Product, place: Place) -> Iterator[Mistake]:
    if not product.tasks:
        yield Mistake(place, "must not be empty")
    yield from _repeated((task.id for task in product.tasks), place, "id")
    ids = {task.id for task in product.tasks}
    for number, task in enumerate(product.tasks):
        blockers = dict.fromkeys(each for way in task.blocked_by.values() for each in way)
        for field, others in (
            ("after", task.after),
            ("after_any", task.after_any),
            ("blocked_by", blockers),
            ("held_by", task.held_by),
        ):
            for other in others:
                if other not in ids:
                    cause = f"names the unknown task {quoted(other)}"
                    yield Mistake((*place, number, field), cause)
        if task.id in task.held_by:
            yield Mistake((*place, number, "held_by"), "names the task itself")


def _in_subassemblies(product: Product, place: Place) -> Iterator[Mistake]:
    unknown = [
        Mistake((*place, "tasks", number, field), f"names {quoted(part)}, which is not in parts")
        for number, task in enumerate(product.tasks)
        for field, parts in (("splits", [task.splits] if task.splits else []), ("into", task.into))
        for part in parts
        if product.parts and part not in product.parts
    ]
    yield from unknown
    unyielded = roots(product)
    if len(unyielded) > 1 and not unknown:
        stuck = (task.id for task in product.tasks if task.splits in unyielded[1:])
        yield Mistake(
            place,
            f"has one root, but no task yields {listed(map(quoted, unyielded))}. If the first is "
            f"the root, task {listed(map(quoted, stuck))} can never start",
        )


def _in_setups(products: Sequence[Product], setups: Sequence[Setup]) -> Iterator[Mistake]:
    labels = {f"{product.name}:{task.id}" for product in products for task in product.tasks}
    pairs = set()
    for number, setup in enumerate(setups):
        for field, label in (("from", setup.source), ("to", setup.target)):
            if label not in labels:
                cause = f"names the unknown task {quoted(label)}; write product:id"
                yield Mistake(("setups", number, field), cause)
        if (setup.source, setup.target) in pairs:
            cause = f"the pair {quoted(setup.source)}, {quoted(setup.target)} is repeated"
            yield Mistake(("setups", number), cause)
        pairs.add((setup.source, setup.target))
