"""Tables as LaTeX that needs no package."""

import unicodedata
from collections.abc import Iterable

from dlb_comparisons.report.tables import Cell, Table

MOST_COLUMNS, MOST_ROWS = 4, 24
_SYMBOLS = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*-'"},  # they mean something after \\, or form ligatures
    **{
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        '"': r"\texttt{\char34}",
    },
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\texttt{\char18}"},
    **{
        "±": r"$\pm$",
        "≈": r"$\approx$",
        "−": "$-$",
        "–": "--",
        "—": "---",
        "×": r"$\times$",
        "°": r"$^\circ$",
    },
    **{
        "ß": r"\ss{}",
        "æ": r"\ae{}",
        "Æ": r"\AE{}",
        "ø": r"\o{}",
        "Ø": r"\O{}",
        "ł": r"\l{}",
        "Ł": r"\L{}",
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escaped(text: str) -> str:
    """What pdfLaTeX has no glyph for is written as its code point."""
    return "".join(map(_escaped_character, unicodedata.normalize("NFC", text)))


def _escaped_character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isascii():
        return character if character.isprintable() else " "
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def latex_table(table: Table) -> str:
    """One float, or several where the table is too wide or too long for a page."""
    return "\n".join(
        _float(table, slice(left, left + MOST_COLUMNS), slice(top, top + MOST_ROWS))
        for left in range(0, len(table.columns), MOST_COLUMNS)
        for top in range(0, len(table.rows), MOST_ROWS)
    )


def latex_document(tables: Iterable[Table]) -> str:
    body = "\\clearpage\n".join(map(latex_table, tables)) or "No run found a valid plan.\n"
    widths = "\\setlength{\\textwidth}{16.5cm}\n\\setlength{\\oddsidemargin}{0cm}\n"
    return f"\\documentclass{{article}}\n{widths}\\begin{{document}}\n{body}\\end{{document}}\n"


def _float(table: Table, columns: slice, rows: slice) -> str:
    def line(name: str, cells: Iterable[str]) -> str:
        return " & ".join([_wrapped(name), *cells]) + r" \\"

    headers = table.columns[columns]
    continued = " (continued)" * bool(columns.start or rows.start)
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{escaped(f'{table.title}{continued}. {table.caption}')}}}",
            rf"\begin{{tabular}}{{l{'r' * len(headers)}}}",
            r"\hline",
            line(table.corner, map(_wrapped, headers)),
            r"\hline",
            *(line(name, map(_cell, cells[columns])) for name, cells in table.rows[rows]),
            r"\hline",
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )


def _wrapped(name: str) -> str:
    """A long spec breaks after its colon and its commas."""
    if len(name) <= 22:
        return escaped(name)
    lines = name.replace(":", ":\0").replace(",", ",\0").split("\0")
    return r"\shortstack[l]{" + r"\\".join(map(escaped, lines)) + "}"


def _cell(cell: Cell) -> str:
    text = rf"\textbf{{{escaped(cell.text)}}}" if cell.is_best else escaped(cell.text)
    return f"{text} {escaped(cell.mark)}".rstrip()
