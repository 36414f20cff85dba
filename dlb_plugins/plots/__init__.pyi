from .canvas import figure_bytes, inline_svg, literal, new_axis
from .fonts import fonts_for
from .front import parallel_axes, plot_front
from .line import plot_line
from .product import plot_product
from .progress import plot_progress
from .series import series_legend, series_style

__all__ = [
    "figure_bytes",
    "fonts_for",
    "inline_svg",
    "literal",
    "new_axis",
    "parallel_axes",
    "plot_front",
    "plot_line",
    "plot_product",
    "plot_progress",
    "series_legend",
    "series_style",
]
