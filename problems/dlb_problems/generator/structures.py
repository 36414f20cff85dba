"""Synthetic product structures: tasks and their relations, without their numbers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlb_plugins.toolkit import DIRECTIONS

Document = dict[str, Any]
FASTENERS = ("screw", "bolt", "clip", "nut")
COVERS = ("cover", "housing", "bracket", "panel", "frame")
COMPONENTS = ("board", "motor", "gear", "cable", "shaft", "sensor", "bearing", "spring", "switch")
SPLITS_PER_TASK = 0.45
"""The share of an AND/OR graph's tasks that one full disassembly needs."""


@dataclass
class _Part:
    name: str
    under: list[int]
    """The parts that must be removed before it."""
    direction: int
    holders: dict[int, int] = field(default_factory=dict)


def _assembly_tree(n_tasks: int, rng: np.random.Generator) -> list[_Part]:
    """Fasteners hold a cover, under which lie components and further assemblies."""
    parts: list[_Part] = []
    covers: list[int] = []

    def add(names: tuple[str, ...], under: list[int], direction: int) -> int:
        parts.append(_Part(f"{rng.choice(names)} {len(parts) + 1}", list(under), direction))
        return len(parts) - 1

    while len(parts) < n_tasks:
        above = [covers[rng.integers(len(covers) // 2, len(covers))]] if covers else []
        direction = int(rng.integers(len(DIRECTIONS)))
        fasteners = [add(FASTENERS, above, direction) for _ in range(rng.integers(1, 4))]
        shared = [covers[rng.integers(len(covers))]] if covers and rng.random() < 0.25 else []
        cover = add(COVERS, fasteners + shared, direction)
        parts[cover].holders = dict.fromkeys(fasteners, 2)
        for fastener in fasteners:
            parts[fastener].holders = {cover: 1}
        components = [
            add(COMPONENTS, [cover], int(rng.integers(6))) for _ in range(rng.integers(1, 4))
        ]
        for component in components:
            for neighbour in rng.integers(max(cover - 8, 0), len(parts), size=2).tolist():
                if neighbour != component:
                    parts[component].holders[neighbour] = int(rng.integers(1, 3))
        covers.append(cover)
    return parts[:n_tasks]


def _ids(numbers: list[int]) -> list[str]:
    return [str(number + 1) for number in dict.fromkeys(numbers)]


def precedence_diagram(n_tasks: int, rng: np.random.Generator) -> Document:
    """An assembly tree as AND precedence."""
    tasks = [
        {"id": str(k + 1), "name": part.name, "after": _ids(part.under)}
        for k, part in enumerate(_assembly_tree(n_tasks, rng))
    ]
    return {"tasks": tasks}


def interference(n_tasks: int, rng: np.random.Generator) -> Document:
    """An assembly tree in which many parts can also be removed in a second direction."""
    tasks = []
    for k, part in enumerate(_assembly_tree(n_tasks, rng)):
        blocked_by = {DIRECTIONS[part.direction]: _ids(part.under)}
        others = [
            each for each in rng.integers(k - 8, k + 8, size=3).tolist() if 0 <= each < n_tasks
        ]
        if others and k not in others and rng.random() < 0.7:
            blocked_by[DIRECTIONS[(part.direction + rng.integers(1, 6)) % 6]] = _ids(others)
        held_by = {str(by + 1): hold for by, hold in part.holders.items() if by < n_tasks}
        tasks.append(
            {"id": str(k + 1), "name": part.name, "blocked_by": blocked_by, "held_by": held_by}
        )
    return {"tasks": tasks}


def and_or_graph(n_tasks: int, rng: np.random.Generator) -> Document:
    """A tree of splits, with alternatives that share subassemblies. Parts have no values yet."""
    splits = _splits(n_tasks, min(max(round(SPLITS_PER_TASK * n_tasks), 2), n_tasks) + 1, rng)
    parts = sorted({part for split in splits for part in split}, key=lambda p: (-p.bit_count(), p))
    names = {part: f"s{k + 1}" for k, part in enumerate(parts)}
    splits.sort(key=lambda split: (-split[0].bit_count(), split[0]))
    tasks = [
        {"id": str(k + 1), "splits": names[whole], "into": [names[first], names[second]]}
        for k, (whole, first, second) in enumerate(splits)
    ]
    return {"tasks": tasks}


def _splits(
    n_tasks: int, n_components: int, rng: np.random.Generator
) -> list[tuple[int, int, int]]:
    """Each split is (whole, first, second), where a subassembly is a bit mask of components."""
    splits: list[tuple[int, int, int]] = []
    ways: dict[int, list[tuple[int, int]]] = {}

    def add(first: int, second: int) -> None:
        ways.setdefault(first | second, []).append((min(first, second), max(first, second)))
        splits.append((first | second, first, second))

    def is_new(first: int, second: int) -> bool:
        return (min(first, second), max(first, second)) not in ways.get(first | second, ())

    spans = [(0, n_components)]
    for low, high in spans:
        if high - low > 1:
            cut = int(rng.integers(low + 1, high))
            add((1 << cut) - (1 << low), (1 << high) - (1 << cut))
            spans += [(low, cut), (cut, high)]
    for _ in range(50 * n_tasks):
        if len(splits) == n_tasks:
            break
        # Where a whole gives a + (b + c), it may as well give (a + b) + c.
        a, rest = splits[rng.integers(len(splits))][1:][:: rng.choice([1, -1])]
        if rest in ways:
            b, c = ways[rest][rng.integers(len(ways[rest]))][:: rng.choice([1, -1])]
            new = [pair for pair in ((a | b, c), (a, b)) if is_new(*pair)]
            for pair in new if len(splits) + len(new) <= n_tasks else ():
                add(*pair)
    while len(splits) < n_tasks:  # the same split with another tool
        splits.append(splits[rng.integers(len(splits))])
    return splits
