from .front import plot_front
from .line import plot_line
from .product import plot_product
from .progress import plot_progress

__all__ = ["plot_front", "plot_line", "plot_product", "plot_progress"]
