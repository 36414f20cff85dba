"""Read CSV, TSV or Markdown text as sheets."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dlb_plugins.errors import InputError
from dlb_plugins.io.tables.headers import HEADER_WITHIN, Headings, sheet_role
from dlb_plugins.io.tables.sheet import Row, Sheet, check_length, filled_rows
from dlb_plugins.io.tables.vocabulary import code_page_of_headings
from dlb_plugins.io.text import MOST_BYTES, read_text
from dlb_plugins.io.workbooks import MOST_CELLS, MOST_ROWS

SEPARATORS = ",;\t|"
CHARACTERS_LOOKED_AT = 2**16  # to detect the separator; more only takes longer
_RULE = re.compile(r"[ \t>]*\|?(?: *:?-+:? *[|+])+(?: *:?-+:?)?[ \t]*")  # under a Markdown header
_EMPHASIS = re.compile(r"(\*\*|__|`|\*|_)(.+)\1")


def read_delimited(path: Path, headings: Headings) -> list[Sheet]:
    """A row that holds only a sheet's name, such as `precedence`, starts a new sheet."""
    text = read_text(path, code_page_of=code_page_of_headings)
    text = re.sub(r"(?m)^(?:```|~~~)\w*[ \t]*$", "", text)  # the fence of a pasted block
    beginning = text[:CHARACTERS_LOOKED_AT]
    is_in_markdown = any(map(_is_rule, beginning.split("\n")))
    if stated := re.match(r'"?sep=([^"\n])"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = stated[1], "\n" + text[stated.end() :]
    elif is_in_markdown:
        separator = "|"
    else:
        separator = max(SEPARATORS, key=lambda each: _separator_score(beginning, each, headings))
    if text.count("\n") > MOST_ROWS or text.count(separator) > MOST_CELLS:
        raise InputError(f"{path}: is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
    if is_in_markdown and not stated:
        return _markdown_sheets(str(path), text, headings)
    parts: list[tuple[str, list[Row]]] = [("", [])]
    for row in filled_rows(_records(path, text, separator)):
        if len(row.filled) == 1 and sheet_role(row.filled[0]):
            parts.append((row.filled[0], []))
        else:
            parts[-1][1].append(row)
            check_length(str(path), parts[-1][0], len(parts[-1][1]))
    *sheets, last = (Sheet(title, rows, headings, separator) for title, rows in parts)
    return [*sheets, replace(last, unfinished=not text.endswith("\n"))]


def _separator_score(text: str, separator: str, headings: Headings) -> tuple[int, int]:
    """How many known headings the separator gives in one row or column, and how many rows."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [row for row in itertools.islice(reader, HEADER_WITHIN) if len(row) > 1]
    except csv.Error:
        return 0, 0
    side = [next(filter(None, row), "") for row in rows]
    return max(headings.count(map(str.strip, row)) for row in [*rows, side]), len(rows)


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number and cells."""
    # The added empty line becomes an empty last row, unless an open quotation swallows it.
    lines = itertools.chain(io.StringIO(text), [""])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    limit, number, last = csv.field_size_limit(MOST_BYTES), 0, [""]
    try:
        for number, last in enumerate(reader, start=1):
            yield number, last
    except csv.Error as error:
        raise InputError(f"{path}: row {number + 1}: {error}") from None
    finally:
        csv.field_size_limit(limit)
    if last:
        cause = "a quotation mark is never closed, or the file is cut off"
        raise InputError(f"{path}: row {number}: {cause}")


def _markdown_sheets(origin: str, text: str, headings: Headings) -> list[Sheet]:
    """One sheet for each table, named after the heading above it, and one for all other text."""
    prose: list[tuple[int, list[str]]] = []
    tables: list[tuple[str, list[tuple[int, list[str]]]]] = []
    title, is_in_table = "", False
    lines = text.split("\n")
    for number, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True), start=1):
        if "|" in line and (is_in_table or _is_rule(following) or line.startswith("|")):
            if not is_in_table:
                tables.append((title, []))
            title, is_in_table = "", True
            if not _is_rule(line) or len(tables[-1][1]) > 1:
                tables[-1][1].append((number, list(_markdown_cells(line))))
                check_length(origin, tables[-1][0], len(tables[-1][1]))
        else:
            is_in_table = False
            title = line.strip("# ") if line.startswith("#") else title
            prose.append((number, [line]))
    parts = [*tables, ("", prose)]
    return [Sheet(title, list(filled_rows(rows)), headings, "|") for title, rows in parts]


def _is_rule(line: str) -> bool:
    return "|" in line and ("--" in line or ":" in line) and bool(_RULE.fullmatch(line))


def _markdown_cells(line: str) -> Iterator[str]:
    inner = re.sub(r"^[\s>]*\||(?<!\\)\|$", "", line.rstrip())
    for cell in re.split(r"(?<!\\)\|", inner):
        emphasised = _EMPHASIS.fullmatch(cell.strip())
        plain = re.sub(r"<br ?/?>", "\n", emphasised[2] if emphasised else cell)
        yield re.sub(r"\\([|*_#`-])", r"\1", plain)
