"""What a line has only a limited number of. Both exact methods respect these limits."""

import numpy as np

from dlb_plugins.toolkit import Indices, LineDescription


def stock_sizes(line: LineDescription) -> tuple[Indices, Indices]:
    """The crews' `uses` and `stock`, with the copies of stations as one more item if limited."""
    crews = line.crews
    if line.station_limit and (crews.headcount.copies > 1).any():
        uses = np.column_stack([crews.uses, crews.headcount.copies])
        return uses, np.append(crews.stock, line.station_limit)
    return crews.uses.astype(np.intp), crews.stock.astype(np.intp)
