"""A product's graph, laid out in layers (Sugiyama, Tagawa and Toda, 1981).

An edge gets a dummy node (a waypoint) in each layer that it crosses, so it avoids the real nodes.
"""

import itertools
from statistics import fmean
from typing import NamedTuple

from dlb_plugins.instance.network import PrecedenceNetwork
from dlb_plugins.instance.records import Product

SWEEPS = 4
"""Passes over the layers in each direction. More would remove few further crossings."""
WAYPOINT_ROOM = 0.35
"""The space for an edge that crosses a layer, as a share of the space for a node."""

Place = tuple[int, float]
"""A layer, and a position across it."""


class Node(NamedTuple):
    """`task` is its number within the product, or -1 for a subassembly."""

    label: str
    task: int
    place: Place


class Edge(NamedTuple):
    """`kind` is `and`, `or` or `blocks`."""

    source: int
    target: int
    kind: str


class Graph(NamedTuple):
    """Positions across a layer are from 0 to `breadth - 1`."""

    nodes: list[Node]
    edges: list[Edge]
    routes: list[list[Place]]
    """For each edge, the places that it passes from its source to its target."""
    breadth: float


def lay_out_graph(product: Product) -> Graph:
    tasks = product.tasks
    number = {task.id: k for k, task in enumerate(tasks)}
    names = dict.fromkeys(part for task in tasks for part in (task.splits, *task.into) if part)
    parts = {part: len(tasks) + k for k, part in enumerate(names)}
    edges = []
    for k, task in enumerate(tasks):
        edges += [Edge(number[other], k, "and") for other in task.after]
        edges += [Edge(number[other], k, "or") for other in task.after_any]
        blockers = dict.fromkeys(other for way in task.blocked_by.values() for other in way)
        edges += [Edge(number[other], k, "blocks") for other in blockers]
        edges += [Edge(parts[task.splits], k, "and")] if task.splits else []
        edges += [Edge(k, parts[part], "and") for part in task.into]

    layers = _layers(product, edges, len(tasks) + len(parts))
    n_nodes, routes = len(layers), []
    waypoints: dict[tuple[int, str, int], int] = {}  # edges from one node share them
    for source, target, kind in edges:
        direction = 1 if layers[source] < layers[target] else -1
        crossed = range(layers[source] + direction, layers[target], direction)
        passed = (
            waypoints.setdefault((source, kind, k), n_nodes + len(waypoints)) for k in crossed
        )
        routes.append([source, *passed, target])
    layers += [layer for _, _, layer in waypoints]
    offsets, breadth = _offsets(layers, routes, n_nodes)
    places = list(zip(layers, offsets, strict=True))
    labels = enumerate([*number, *parts])
    nodes = [Node(label, k if k < len(tasks) else -1, places[k]) for k, label in labels]
    return Graph(nodes, edges, [[places[k] for k in route] for route in routes], breadth)


def _layers(product: Product, edges: list[Edge], n_nodes: int) -> list[int]:
    """Each node's layer: its longest path from a source, over the edges of one removal order."""
    n_tasks = len(product.tasks)
    order = [node for node in PrecedenceNetwork([product]).reachable() if node < n_tasks]
    when = {task: k for k, task in enumerate(order)}
    forward = [
        e for e in edges if max(e.source, e.target) >= n_tasks or when[e.source] < when[e.target]
    ]
    followers: list[list[int]] = [[] for _ in range(n_nodes)]
    waiting, layers = [0] * n_nodes, [0] * n_nodes
    for edge in forward:
        waiting[edge.target] += 1
        followers[edge.source].append(edge.target)
    placed = [node for node in range(n_nodes) if not waiting[node]]
    for node in placed:
        for follower in followers[node]:
            layers[follower] = max(layers[follower], layers[node] + 1)
            waiting[follower] -= 1
            if not waiting[follower]:
                placed.append(follower)
    return layers


def _offsets(layers: list[int], routes: list[list[int]], n_nodes: int) -> tuple[list[float], float]:
    """Positions within the layers, by the barycentre heuristic, and the breadth of the graph.

    Members from `n_nodes` on are the waypoints of edges.
    """
    members: list[list[int]] = [[] for _ in range(max(layers) + 1)]
    neighbours: list[list[int]] = [[] for _ in layers]
    for node, layer in enumerate(layers):
        members[layer].append(node)
    for source, target in {link for route in routes for link in itertools.pairwise(route)}:
        neighbours[source].append(target)
        neighbours[target].append(source)
    room = [1 if node < n_nodes else WAYPOINT_ROOM for node in range(len(layers))]
    needed = [sum(room[node] for node in nodes) for nodes in members]
    breadth, offsets = max(needed), [0.0] * len(layers)

    def pull(node: int, direction: int) -> float:
        near = [
            offsets[each]
            for each in neighbours[node]
            if (layers[node] - layers[each]) * direction > 0
        ]
        return fmean(near) if near else offsets[node]

    for direction in [1, -1] * SWEEPS + [1]:
        for nodes in members[::direction]:
            pulls = {node: pull(node, direction) for node in nodes}
            taken = 0.0
            for node in sorted(nodes, key=pulls.__getitem__):
                offsets[node] = (taken + room[node] / 2) * breadth / needed[layers[node]] - 0.5
                taken += room[node]
    return offsets, breadth
