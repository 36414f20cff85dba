"""A table as LaTeX floats that fit the study's page, and need no package."""

from collections.abc import Iterable, Iterator, Sequence

from dlb_comparisons.report.latex.text import (
    FONT_SIZE,
    UNICODE_MACRO,
    escaped,
    foreign_characters,
    lines_of,
    paragraph,
    width_of,
)
from dlb_comparisons.report.tables.table import Cell, Table
from dlb_comparisons.settings.page import UNITS_PER_INCH, Page

LINES_OF_A_PAGE = 48
"""The lines of a table that fit under its caption in a text height of 20 cm."""
COLUMN_GAP = 8
WIDEST_NAME, WIDEST_HEADING, NARROWEST_PROSE = 110, 45, 70
"""In points. A wider name or heading is wrapped. Columns of long text share the remaining width."""
BOLD = 1.15
"""How much wider bold text is."""
FLOATS_BETWEEN_PAGE_BREAKS = 16
"""LaTeX stops with an error when too many floats are waiting to be placed."""


def latex_table(table: Table, page: Page) -> str:
    """One float, or several where the table is too wide or too long for a page."""
    table = table._replace(rows=[*table.rows, *table.footer])
    room = page.width * UNITS_PER_INCH["pt"]
    widths = _widths(table, room)
    spans = page.columns > 1 and _total(widths) > page.column_width * UNITS_PER_INCH["pt"]
    parts = [
        (columns, rows)
        for columns in _column_sets(table, widths, room)
        for rows in _row_sets(table, widths, columns)
    ]
    latex = "".join(
        _float(table, _tabular(table, widths, *part), spans, is_first=k == 1)
        + "\\clearpage\n" * (k % FLOATS_BETWEEN_PAGE_BREAKS == 0)
        for k, part in enumerate(parts, start=1)
    )
    return UNICODE_MACRO * bool(foreign_characters(latex)) + latex


def _total(widths: Iterable[float]) -> float:
    return sum(width + COLUMN_GAP for width in widths)


def _widths(table: Table, room: float) -> list[float]:
    """In points. Where a table would be too wide, its widest columns of text are narrowed."""
    widths = [_natural_width(table, k) for k in range(len(table.columns))]
    for flexible in (
        [k for k, column in enumerate(table.columns) if column in table.prose],
        list(range(table.n_keys)),
    ):
        for done, k in enumerate(sorted(flexible, key=widths.__getitem__)):
            left = room - _total(widths) + sum(sorted(widths[c] for c in flexible)[done:])
            widths[k] = min(widths[k], max(left / (len(flexible) - done) - 0.01, NARROWEST_PROSE))
    return widths


def _natural_width(table: Table, column: int) -> float:
    cells = {(row[column].text, row[column].mark, row[column].is_best) for row in table.rows}
    if column < table.n_keys:
        cells = {(line, "", False) for text, _, _ in cells for line in lines_of(text, WIDEST_NAME)}
    body = max(
        width_of(text) * (BOLD if is_best else 1) + width_of(mark and f" {mark}")
        for text, mark, is_best in cells
    )
    heading = table.columns[column]
    longest_word = max(map(width_of, heading.replace(":", ": ").replace(",", ", ").split(" ")))
    limit = max(body, WIDEST_HEADING, min(longest_word, WIDEST_NAME))
    return max([body, *map(width_of, lines_of(heading, limit))]) + 0.01


def _column_sets(table: Table, widths: Sequence[float], room: float) -> Iterator[list[int]]:
    """Split the columns into sets that fit. Each set begins with the columns that name a row."""
    keys = list(range(table.n_keys))
    chosen = keys
    for column in range(table.n_keys, len(widths)):
        if chosen != keys and _total(widths[k] for k in [*chosen, column]) > room:
            yield chosen
            chosen = keys
        chosen = [*chosen, column]
    yield chosen


def _row_sets(table: Table, widths: Sequence[float], columns: Sequence[int]) -> Iterator[slice]:
    top = used = 0
    for k, row in enumerate(table.rows):
        height = max(len(lines_of(row[c].text, widths[c])) for c in columns if table.is_text(c))
        if used and used + height > LINES_OF_A_PAGE:
            yield slice(top, k)
            top, used = k, 0
        used += height
    yield slice(top, len(table.rows))


def _tabular(table: Table, widths: Sequence[float], columns: Sequence[int], rows: slice) -> str:
    def cell(k: int, content: Cell) -> str:
        if table.is_text(k):
            return _stacked(lines_of(content.text, widths[k]), "t", "l")
        text = rf"\textbf{{{escaped(content.text)}}}" if content.is_best else escaped(content.text)
        return f"{text} {escaped(content.mark)}".rstrip()

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    sides = {k: "l" if table.is_text(k) else "r" for k in columns}
    head = line(_stacked(lines_of(table.columns[k], widths[k]), "b", sides[k]) for k in columns)
    shown = table.shown_rows(rows.start, rows.stop)
    body = [line(cell(k, row[k]) for k in columns) for row in shown]
    if table.footer and rows.stop == len(table.rows):
        body.insert(max(len(body) - len(table.footer), 0), r"\hline")
    begin = rf"\begin{{tabular}}{{{''.join(sides.values())}}}"
    return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])


def _stacked(lines: Sequence[str], anchor: str, side: str) -> str:
    if len(lines) == 1:
        return escaped(lines[0])
    stack = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{stack}\end{{tabular}}"


def _float(table: Table, tabular: str, spans: bool, is_first: bool) -> str:
    """A table that `spans` both columns of a page is a `table*`."""
    kind, places = ("table*", "tp") if spans else ("table", "htbp")
    title = escaped(table.title)
    caption = rf"\caption{{{title}. {paragraph(table.caption)}}}\label{{tab:{table.name}}}"
    continued = rf"\addtocounter{{table}}{{-1}}\caption{{{title} (continued).}}"
    return "\n".join(
        [
            rf"\begin{{{kind}}}[{places}]",
            r"\centering\setlength{\belowcaptionskip}{6pt}",
            caption if is_first else continued,
            rf"\fontsize{{{FONT_SIZE}}}{{10}}\selectfont",
            rf"\setlength{{\tabcolsep}}{{{COLUMN_GAP // 2}pt}}",
            tabular,
            f"\\end{{{kind}}}\n",
        ]
    )
