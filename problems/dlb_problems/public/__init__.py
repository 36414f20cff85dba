"""The field's public sets: where each file is published, and its best known values.

No instance is shipped. `files/` has addresses and hashes, and `book/` the records.
"""

import csv
import functools
from pathlib import Path
from urllib.parse import quote

from dlb_plugins import DataFile, DataSet

HOST = "https://raw.githubusercontent.com"
_HERE = Path(__file__).parent
_SCHOLL = "Scholl (1993), Data of Assembly Line Balancing Problems"
_OTTO = "Otto, Otto and Scholl (2013), European Journal of Operational Research 228(1)"


def scholl() -> DataSet:
    """The standard pairs of a precedence graph and a cycle time, for the fewest stations."""
    return _data_set("scholl", _SCHOLL, objectives=("stations",))


def otto() -> DataSet:
    """Generated instances of 20 to 1,000 tasks, for the fewest stations."""
    return _data_set("otto", _OTTO, objectives=("stations",))


def otto_hard() -> DataSet:
    """Generated instances of 100 and 1,000 tasks whose fewest stations were open in 2013."""
    return _data_set("otto-hard", _OTTO, objectives=("stations",))


def or_precedence() -> DataSet:
    """Task tables with OR predecessors and uncertain times. They cannot be downloaded."""
    citation = "Ren et al. (2017); Kalaycilar et al. (2016); times by GitHub user LanaManla"
    return _data_set("or-precedence", citation, "MIT", objectives=("stations",))


def four_objectives() -> DataSet:
    """Stations, balance, hazard and demand, in that order of priority."""
    citation = "Li, Kucukkoc, Tang and Zhang (2023), Optimization and Engineering 24"
    return _data_set("four-objectives", citation, "MIT")


def sequence_dependent() -> DataSet:
    """The four objectives, where a part that has not been removed slows a task."""
    citation = "Li, Kucukkoc and Zhang (2019), Computers & Industrial Engineering 137"
    return _data_set("sequence-dependent", citation, "MIT")


def and_or_predecessors() -> DataSet:
    """The fewest stations, with AND and OR predecessors."""
    citation = (
        "Li, Çil, Mete and Kucukkoc (2020), International Journal of Production Research 58(11)"
    )
    return _data_set("and-or-predecessors", citation, "MIT", objectives=("stations",))


def profit() -> DataSet:
    """Profit in partial disassembly."""
    citation = "Li and Janardhanan (2021), Expert Systems with Applications 183"
    return _data_set("profit", citation, "MIT")


def profit_carbon() -> DataSet:
    """Profit, carbon saved and balance in partial disassembly."""
    citation = "Yang, Li, Zheng, Zhang, Zhang and Tang (2024), Mathematics 12, 1218"
    return _data_set("profit-carbon", citation, "MIT")


def two_sided() -> DataSet:
    """Two-sided lines: the fewest mated stations, and then the fewest stations."""
    return _data_set("two-sided", "Kucukkoc (2020), Computers & Operations Research 124", "MIT")


def type_2() -> DataSet:
    """The shortest cycle time for a given number of stations."""
    citation = f"{_SCHOLL}; Li, Kucukkoc and Tang (2021), Computers & Operations Research 131"
    return _data_set("type-2", citation, "MIT")


def workers() -> DataSet:
    """The shortest cycle time, with workers whose times differ."""
    citation = "Chaves et al. (2007); Borba and Ritt (2014), Computers & Operations Research 45"
    return _data_set("workers", citation)


def robots() -> DataSet:
    """The shortest cycle time, with one robot chosen for each station."""
    return _data_set("robots", "Gao et al. (2009), as published by Zixiang Li", "MIT")


def setups() -> DataSet:
    """The fewest stations, with forward and backward setup times."""
    citation = "Scholl, Boysen and Fliedner (2013); Zhang and Beck (2024); Pereira and Ritt (2025)"
    return _data_set("setups", citation, "MIT")


def cobots() -> DataSet:
    """The shortest cycle time, with a human at each station and a cobot at some."""
    return _data_set("cobots", "Weckenborg et al. (2020), Business Research 13", "MIT")


@functools.cache
def _data_set(
    name: str, citation: str, licence: str = "not stated", objectives: tuple[str, ...] = ()
) -> DataSet:
    with (_HERE / "files" / f"{name}.csv").open(encoding="utf-8", newline="") as table:
        files = {row["instance"]: _data_file(row) for row in csv.DictReader(table)}
    book = sorted((_HERE / "book").glob(f"{name}.*json"))
    return DataSet(files, citation, licence, objectives, book)


def _data_file(row: dict[str, str]) -> DataFile:
    path = quote(f"{row['repository']}/{row['commit']}/{row['path']}", safe="/=")
    url = f"{HOST}/{path}" if row["repository"] else ""
    cycle_time = float(row["cycle_time"]) if row.get("cycle_time") else None
    return DataFile(row["file"], url, row["sha256"], cycle_time)
