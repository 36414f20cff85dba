"""What `compare` returns."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dlb_comparisons.report.tables.table import Table
from dlb_plugins import InputError
from dlb_plugins.toolkit import counted, data_frame, render_page, suggest

CONVERGENCE = "convergence"


@dataclass(frozen=True, repr=False)
class Comparison:
    """What a study found. In a notebook it shows its verdict and its main tables.

    Parameters
    ----------
    rows
        The rows of `runs.csv`, one for each run.
    verdict
        The sentences that say which algorithm is best, if any.
    mean_ranks
        Each algorithm's mean rank, the best first.
    failures
        A sentence for each run that failed.
    report
        The HTML page.
    computed
        How many runs were made now. The rest were stored.
    cautions
        Warnings for the reader, such as the instances on which random search is as good as any.
    tables
        The report's tables, which `to_frame` gives by name.
    convergence
        A function that gives the rows of `to_frame("convergence")`, from the stored runs.
    """

    rows: list[dict[str, Any]]
    verdict: list[str]
    mean_ranks: dict[str, float]
    failures: list[str]
    report: Path
    computed: int
    cautions: Sequence[str] = ()
    tables: Sequence[Table] = field(default=(), compare=False)
    convergence: Callable[[], Iterable[dict[str, Any]]] = field(default=list, compare=False)

    def to_frame(self, table: str | None = None) -> Any:
        """The runs, or one of the report's tables, as a data frame. This needs pandas.

        Parameters
        ----------
        table
            The name of a file in the report's folder `tables`, without its extension: `"hv"`.
            `"convergence"` gives the first indicator at each recorded moment of each run.

        Returns
        -------
        pandas.DataFrame
            With the rows and columns of `runs.csv`, or of that table's CSV file.
        """
        if table is None:
            return data_frame(self.rows)
        tables = {CONVERGENCE: self.convergence} | {each.name: each.records for each in self.tables}
        if table not in tables:
            raise InputError(f"this report has no table {table!r}. {suggest(table, tables)}")
        return data_frame(list(tables[table]()))

    def __repr__(self) -> str:
        size = f"{counted(len(self.rows), 'run')}, reported in {self.report}"
        return f"<Comparison of {size}. {textwrap.shorten(' '.join(self.verdict[:1]), 160)}>"

    def _repr_html_(self) -> str:
        return render_page(
            "dlb_comparisons",
            "notebook.html",
            verdict=self.verdict,
            cautions=self.cautions,
            tables=[each for each in self.tables if not each.is_detail][:2],
            names=[*(each.name for each in self.tables), CONVERGENCE],
            report=self.report,
        )
