"""Read text files in any common encoding."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

from dlb_plugins.errors import InputError, NoInstanceError, notice

MOST_BYTES = 64 * 2**20
HEADINGS_WITHIN_BYTES = 2**13  # decoded once for each language, so more is slower
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1257, 1255, 1256, 932, 949, 950)
] + ["gb18030"]


def read_bytes(path: Path, most_bytes: int = MOST_BYTES) -> bytes:
    try:
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(
                f"{path}: has {size / 2**20:,.0f} MB, and the limit is {most_bytes // 2**20} MB"
            )
        with path.open("rb") as file:
            return file.read(most_bytes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_text(
    path: Path,
    *,
    has_names: bool = True,
    most_bytes: int = MOST_BYTES,
    code_page_of: Callable[[bytes], str | None] = lambda _: None,
) -> str:
    """A file's text, in any usual encoding and with `\\n` for each line end.

    Parameters
    ----------
    path
        The file.
    has_names
        Whether the text may hold names. If so, and it is not Unicode, its code page is detected and
        reported in a notice. If not, it is read as Latin-1.
    most_bytes
        A larger file is refused unread.
    code_page_of
        A function that returns the code page for the file's first bytes, or `None` if unsure.
    """
    data = read_bytes(path, most_bytes)
    marked = (name for mark, name in _MARKS if data.startswith(mark))
    encoding = next(marked, None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            cause = f"is cut off, or is not {encoding} at byte {error.start}"
            raise InputError(f"{path}: {cause}") from None
        known = code_page_of(data[:HEADINGS_WITHIN_BYTES])
        text = _in_code_page(path, data, known) if has_names else data.decode("latin-1")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path}: line {line}: holds a NUL byte, so it is not text. Save a workbook as .xlsx"
        )
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")
    if not text.strip():
        raise NoInstanceError(f"{path}: is empty")
    return text


def printable(text: str) -> str:
    """Replace control characters, which a terminal would execute and a font cannot draw.

    Parameters
    ----------
    text
        Any text. Each control character becomes a space.
    """
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _in_code_page(path: Path, data: bytes, known: str | None) -> str:
    as_utf8 = data.decode("utf-8", "replace")
    strays = as_utf8.count("\ufffd")
    if sum(not c.isascii() for c in as_utf8[: 2**20]) > 4 * strays:
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise InputError(f"{path}: line {line}: is UTF-8, except for a damaged character here")
    encoding = known if known and _decodes(data, known) else _likeliest_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start} is in no encoding we know. Save it as UTF-8"
        ) from None
    if "\0" not in text:
        notice(
            f"{path}: is not UTF-8, and was read as {encoding}. If names look wrong, save it as "
            "UTF-8"
        )
    return text


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, "replace")


def _likeliest_code_page(data: bytes) -> str:
    import charset_normalizer

    sample = (
        b" ".join([line for line in data[: 2**20].splitlines() if not line.isascii()][:500]) or data
    )
    # A few accents among ASCII letters are too few for statistics, and indicate a Latin code page.
    for encoding in ("cp1252", "cp1250"):
        words = re.findall(r"[A-Za-z\x80-\U0010ffff]+", sample.decode(encoding, "replace"))
        if all(
            len(w) <= 1 or (w.isalpha() and 3 * sum(map(str.isascii, w)) >= len(w))
            for w in map(_unsigned, words)
        ):
            return encoding
    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
    if best and best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best)):
        return "gb18030" if _decodes(data, "gb18030") else "cp949"  # Korean rarely has Hanzi
    return best.encoding if best else "cp1252"


def _unsigned(word: str) -> str:
    """The word without the symbols and quotation marks that are common in Western text."""
    return re.sub("[\u00a0°®©™€«»‘’“”„–—…·×]", "", word)
