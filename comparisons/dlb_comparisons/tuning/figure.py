"""Which settings mattered."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from dlb_plugins.plots import literal, new_axis


def importance_figure(importances: Mapping[str, Mapping[str, float]]) -> Axes:
    """A bar for each setting, from the shares of each algorithm by its label."""
    n_bars = sum(max(len(shares), 1) for shares in importances.values())
    ax, names = new_axis((6.0, 1.0 + 0.28 * n_bars)), list[str]()
    for label, found in importances.items():
        shares = found or {"(all trials scored alike)": 0.0}
        ax.barh(range(len(names), len(names) + len(shares)), list(shares.values()))
        names += [literal(f"{label}: {key}", 60) for key in shares]
    ax.set_yticks(range(n_bars), names)
    ax.set(xlim=(0, 1), ylim=(n_bars - 0.4, -0.6), xlabel="Importance within its algorithm")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    return ax
