"""The problems that the book of records covers, and the values that were known before it."""

from typing import NamedTuple

import common

from dlb_plugins.book.tables import Table

FOUR = ["stations", "balance", "hazard", "demand"]
CARBON = ["profit", "carbon", "balance"]
PARTIAL = "straight:partial=true"
OURS = "dlb-plugins"


def _table(*objectives, problem="straight", features=None, front=False):
    by_priority = len(objectives) > 1 and not front
    return Table(
        problem=problem, features=features, objectives=objectives, lexicographic=by_priority
    )


# By the file's name: the set, and after a dot the variant of its problem.
TABLES = {
    "sequence-dependent": _table(*FOUR),
    "sequence-dependent.fronts": _table(*FOUR, front=True),
    "four-objectives": _table(*FOUR),
    "four-objectives.u-line": _table(*FOUR, problem="u-shaped"),
    "four-objectives.fronts": _table(*FOUR, front=True),
    "and-or-predecessors": _table("stations"),
    "or-precedence": _table("stations"),
    "profit": _table("profit", problem=PARTIAL),
    "profit-carbon": _table(*CARBON, problem=PARTIAL),
    "profit-carbon.fronts": _table(*CARBON, problem=PARTIAL, front=True),
    "two-sided": _table("mated_stations", "stations", problem="two-sided"),
    "scholl": _table("stations"),
    "scholl.u-line": _table("stations", problem="u-shaped"),
    "type-2": _table("cycle_time"),
    "otto": _table("stations"),
    "otto-hard": _table("stations"),
    "workers": _table("cycle_time"),
    "robots": _table("cycle_time"),
    "robots.reuse": _table("cycle_time", features=["station-robots:reuse=true"]),
    "setups": _table("stations"),
    "setups.type-2": _table("cycle_time"),
    "cobots": _table("cycle_time"),
}


class Source(NamedTuple):
    """A table in the data folder. Without `columns`, it has `lower` and `upper` bounds."""

    path: str
    credit: str
    columns: tuple[str, ...] = ()
    is_proven: bool = True


_OTTO = "Otto, Otto and Scholl (2013)"
_PEREIRA = "Pereira and Ritt (2025)"
_ROBOTS = Source("stations/robots/known.csv", "Scientific Reports (2025), s41598-025-94202-y")
SOURCES = {
    "sequence-dependent": Source("li/sequence-dependent/known.csv", OURS, tuple(FOUR)),
    "four-objectives": Source("li/four-objectives/known.csv", OURS, tuple(FOUR)),
    "profit": Source("li/profit/known.csv", OURS, ("profit",)),
    "two-sided": Source("li/two-sided/known.csv", OURS, ("mated_stations", "stations")),
    "scholl": Source(
        "scholl/optima.csv", "the program of Sewell and Jacobson (2012)", ("straight_optimum",)
    ),
    "scholl.u-line": Source(
        "scholl/optima.csv",
        "the straight optimum or, unverified, hanhon0510/ualbp-1 on GitHub",
        ("u_line_known",),
        is_proven=False,
    ),
    "type-2": Source("li/type-2/known.csv", "Scholl's published table"),
    "otto": Source("otto/bounds.csv", _OTTO),
    "otto-hard": Source(
        "otto-hard/known.csv", f"{_OTTO} and Kurorororo/didp-mpi-results on GitHub"
    ),
    "workers": Source("stations/workers/known.csv", "Borba and Ritt (2014)"),
    "robots": _ROBOTS,
    "robots.reuse": _ROBOTS,
    "setups": Source("stations/setups/known.csv", _PEREIRA),
    "setups.type-2": Source(
        "stations/setups/known-type2.csv", f"Zhang and Beck (2024) or {_PEREIRA}"
    ),
    "cobots": Source("stations/cobots/known.csv", "Weckenborg et al. (2020), via Zixiang Li"),
}


def known_before(data, title):
    """The fields of each instance's record, by its file and, for Scholl's, its cycle time."""
    source = SOURCES.get(title)
    if source is None or not (data / source.path).is_file():
        return {}
    rule = "reuse" if title == "robots.reuse" else "once"
    return {
        (row["file"], _number(row.get("cycle_time"))): _fields(row, source)
        for row in common.rows_of(data / source.path)
        if row.get("rule", rule) == rule
    }


def _fields(row, source):
    values = [_number(row[column]) for column in source.columns or ["upper"]]
    is_optimum = source.columns and source.is_proven
    bound = values[0] if is_optimum else _number(row.get("lower"))
    proven = bound == values[0]
    credit = OURS if source is _ROBOTS and proven else source.credit
    fields = {"values": [values], "source": credit, "proven": proven, "bound": bound}
    if bound is not None and not proven and source is not _ROBOTS:
        fields["bound_source"] = credit
    if "stations" in row and not source.columns:
        fields["line"] = {"cycle_time": "none", "stations": int(row["stations"])}
    return fields


def _number(text):
    return compact(float(text)) if text else None


def compact(value):
    """Without rounding errors, and as an integer where it is one."""
    value = float(f"{round(value, 9):.12g}")
    return int(value) if value.is_integer() else value
