from .canvas import figure_bytes, inline_svg, literal, new_axis
from .front import parallel_axes, plot_front
from .line import plot_line
from .product import plot_product
from .progress import plot_progress

__all__ = [
    "figure_bytes",
    "inline_svg",
    "literal",
    "new_axis",
    "parallel_axes",
    "plot_front",
    "plot_line",
    "plot_product",
    "plot_progress",
]
