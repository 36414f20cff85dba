"""The picture of the products' structure."""

from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dlb_plugins.instance.instance import Instance
from dlb_plugins.instance.records import Product
from dlb_plugins.plan import Plan
from dlb_plugins.plots.canvas import INK, MUTED, axis_or_new, inches_of, legend_above, literal
from dlb_plugins.plots.fonts import with_fonts
from dlb_plugins.plots.graph_layout import Graph, Node, lay_out_graph
from dlb_plugins.plots.line_drawing import HAZARD_MARK

CHOSEN_FILL = "#9cc2ee"
FONT_SIZE, MOST_LETTERS, MOST_INCHES = 8, 12, 60
EDGES = {
    "and": ("solid", "comes first"),
    "or": ("dashed", "one comes first"),
    "blocks": ("dotted", "is in the way"),
}


def size_for(instance: Instance) -> tuple[float, float]:
    """A figure size at which every label is readable."""
    graphs = [lay_out_graph(product) for product in instance.products]
    across, down = _extent(graphs)
    width, height = FONT_SIZE * _layer_width(graphs) / 72 * across, 0.3 * down + 0.7
    return min(max(width, 8), MOST_INCHES), min(height, MOST_INCHES)


def plot_product(instance: Instance, plan: Plan | None = None, ax: Axes | None = None) -> Axes:
    """Draw the precedence, interference or AND/OR graph, and highlight a plan's tasks.

    Each task's label has the id `task-N`, counted from 0 through all products.

    Parameters
    ----------
    instance : Instance
        Whose products to draw.
    plan : Plan, optional
        The plan whose tasks are filled.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on.
    """
    ax = axis_or_new(ax, size_for(instance))
    graphs = [lay_out_graph(product) for product in instance.products]
    chosen = {(task.product, task.task) for _, task in plan.removal_order()} if plan else set()
    across, down = _extent(graphs)
    width, height = inches_of(ax)
    size = min(FONT_SIZE, 72 * width / across / _layer_width(graphs), 72 * height / down / 1.9)
    top, first, points = 0.0, 0, 72 * width / across
    for product, graph in zip(instance.products, graphs, strict=True):
        ax.text(-0.5, top, literal(product.name, 60), weight="bold", va="center", size=10)
        stretch = (across - 1) / max(max(node.place[0] for node in graph.nodes), 1)
        labels = [_label(product, node) for node in graph.nodes]
        radii = [size * _radius(len(each)) / points for each in labels]
        _draw_edges(ax, graph, radii, stretch, top + 1, size)
        for node, label in zip(graph.nodes, labels, strict=True):
            box = {"boxstyle": "square,pad=0.25", "fc": "#f2f2f2", "ec": "none"}
            if node.task >= 0:
                box = {"boxstyle": "round,pad=0.3,rounding_size=0.7", "fc": "white", "ec": MUTED}
                if (product.name, node.label) in chosen:
                    box |= {"fc": CHOSEN_FILL, "ec": INK}
            gid = f"task-{first + node.task}" if node.task >= 0 else None
            ax.text(
                node.place[0] * stretch,
                node.place[1] + top + 1,
                label,
                size=size,
                ha="center",
                va="center",
                bbox=box,
                gid=gid,
                in_layout=False,
            )
        top, first = top + graph.breadth + 1.5, first + len(product.tasks)
    ax.set(xlim=(-0.6, across - 0.4), ylim=(down - 0.5, -0.7))
    ax.axis("off")
    _legend(ax, instance, graphs, plan is not None)
    return with_fonts(ax)


def _radius(n_letters: int) -> float:
    """Half the width of a node, in units of the font size."""
    return 0.45 + 0.33 * n_letters


def _layer_width(graphs: list[Graph]) -> float:
    """In units of the font size: the widest node with a hazard mark, and room for the edges."""
    longest = max(len(node.label) for graph in graphs for node in graph.nodes)
    return 4 * _radius(min(longest + 1, MOST_LETTERS))


def _label(product: Product, node: Node) -> str:
    is_hazardous = node.task >= 0 and product.tasks[node.task].hazardous
    return literal(HAZARD_MARK * is_hazardous + node.label, MOST_LETTERS)


def _draw_edges(
    ax: Axes, graph: Graph, radii: list[float], stretch: float, top: float, size: float
) -> None:
    """Draw the edges. They are horizontal within a layer and slope between layers, to avoid nodes.

    `radii` are half the widths of the nodes, and `stretch` is the distance between two layers.
    """
    clear = max(radii) + 0.1 * stretch
    lines, heads = [], defaultdict(list)
    for edge, route in zip(graph.edges, graph.routes, strict=True):
        ahead = 1 if route[0][0] < route[-1][0] else -1
        line = [(x * stretch + side * ahead * clear, y + top) for x, y in route for side in (-1, 1)]
        (start, y_start), (end, y_end) = route[0], route[-1]
        # Within one layer, an edge leaves and enters on the same side.
        entering = ahead if start != end else -ahead
        tip = end * stretch - entering * radii[edge.target], y_end + top
        last_bend = end * stretch - entering * clear, y_end + top
        lines.append([(start * stretch, y_start + top), *line[1:-2], last_bend, tip])
        heads[entering].append(tip)
    styles = [EDGES[edge.kind][0] for edge in graph.edges] or ["solid"]
    ax.add_collection(LineCollection(lines, colors=MUTED, linewidths=0.8, linestyles=styles))
    for direction, tips in heads.items():
        arrowhead = [(0, 0), (-direction, 0.4), (-direction, -0.4), (0, 0)]
        ax.plot(*zip(*tips, strict=True), ls="", marker=arrowhead, ms=1.2 * size, mew=0, color=INK)


def _extent(graphs: list[Graph]) -> tuple[int, float]:
    layers = max(node.place[0] for graph in graphs for node in graph.nodes) + 1
    return max(layers, 2), sum(graph.breadth + 1.5 for graph in graphs)


def _legend(ax: Axes, instance: Instance, graphs: list[Graph], has_plan: bool) -> None:
    keys: dict[str, Patch | Line2D] = {}
    if has_plan:
        keys["performed"] = Patch(facecolor=CHOSEN_FILL, edgecolor=INK)
    keys["not performed" if has_plan else "task"] = Patch(facecolor="white", edgecolor=MUTED)
    if any(node.task < 0 for graph in graphs for node in graph.nodes):
        keys["subassembly"] = Patch(facecolor="#f2f2f2")
    if any(task.hazardous for product in instance.products for task in product.tasks):
        keys["hazardous"] = Line2D([], [], color=INK, marker="^", ls="")
    kinds = {edge.kind for graph in graphs for edge in graph.edges}
    keys |= {
        name: Line2D([], [], color=MUTED, ls=style)
        for kind, (style, name) in EDGES.items()
        if kind in kinds
    }
    legend_above(ax, keys.values(), keys.keys(), ncols=6, fontsize=9)
