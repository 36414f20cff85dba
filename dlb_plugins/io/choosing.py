"""Choose the reader for a file."""

import re
from collections.abc import Callable
from pathlib import Path

from dlb_plugins.errors import InputError, NoInstanceError, listed
from dlb_plugins.instance.instance import Instance
from dlb_plugins.registry.discovery import find_plugin, plugins

BYTES_LOOKED_AT = 2**16  # to detect the format; more would allow a longer preamble, and be slower
_NUMBER_LINE = rb"[ \t]*\d+(?:[.,]\d+)?[ \t]*[\r\n]\s*"
_TIME = rb"(?:\d+(?:\.\d+)?|[Ii]nf|INF)"
_TIMES_BY_WORKER = rb"[ \t]*" + _TIME + rb"(?:[ \t]+" + _TIME + rb")+[ \t]*[\r\n]\s*"
_READER_BY_CONTENT = {
    re.compile(rb"\APK\x03\x04|\A\xd0\xcf\x11\xe0"): "xlsx",
    re.compile(rb'\A\s*\{\s*"'): "json",
    re.compile(rb"(?i)(?:\A|[\r\n])[ \t]*<\s*(?:number\W?of\W?tasks|task\W?times)\s*>"): "alb",
    re.compile(rb"\A\s*\d+[ \t]*[\r\n]\s*" + _NUMBER_LINE + rb"(?:[-\d]|\Z)"): "in2",
    re.compile(rb"\A\s*\d+[ \t]*[\r\n]\s*" + _TIMES_BY_WORKER + rb"(?:[-\dIi]|\Z)"): "in2",
}
_SEPARATOR = re.compile(rb"[,;\t|]")
_NOT_TEXT = re.compile(rb"\A%PDF")


def reader_for(path: Path) -> Callable[..., Instance]:
    """A plugin's reader gets every file with its ending. Otherwise the content decides."""
    readers = plugins("readers")
    ours = {each.name: each for each in readers if each.target.startswith("dlb_plugins.")}
    suffix = path.suffix.lower().removeprefix(".")
    if any(each.name == suffix and each != ours.get(suffix) for each in readers):
        plugin = find_plugin("readers", suffix)
    elif (name := format_of(path, suffix if suffix in ours else None)) in ours:
        plugin = ours[name]
    else:
        endings = listed(sorted({f".{each.name}" for each in readers}), most=20)
        raise NoInstanceError(
            f"{path}: no reader takes a file with this ending or content. We read {endings}. "
            "Save any other workbook as .xlsx"
        )
    read: Callable[..., Instance] = plugin.load()
    return read


def format_of(path: Path, by_ending: str | None) -> str:
    """The name of the built-in reader for a file's content. `by_ending` is the fallback."""
    content = _beginning(path)
    marked = (name for mark, name in _READER_BY_CONTENT.items() if mark.search(content))
    may_be_table = _SEPARATOR.search(content) and not _NOT_TEXT.search(content)
    return next(marked, by_ending or ("csv" if may_be_table else ""))


def _beginning(path: Path) -> bytes:
    """The first bytes, without byte-order mark and NULs, so that any encoding looks like ASCII."""
    try:
        with path.open("rb") as file:
            return file.read(BYTES_LOOKED_AT).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
