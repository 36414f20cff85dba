"""JSON and TOML documents, with errors that name the place."""

import json
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from dlb_plugins.errors import InputError, quoted
from dlb_plugins.io.text import MOST_BYTES, read_text

MOST_NESTING = 32


def read_json(path: Path, most_bytes: int = MOST_BYTES) -> Any:
    """A JSON file's content.

    Parameters
    ----------
    path
        The file, in any usual encoding.
    most_bytes
        A larger file is refused unread.
    """
    return parse_json(read_text(path, most_bytes=most_bytes), str(path))


def parse_json(text: str, origin: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            left = dict(content)
            repeated = next(key for key, _ in pairs if left.pop(key, pairs) is pairs)
            raise ValueError(f"the key {quoted(repeated)} is repeated in {quoted(content)}")
        return content

    try:
        return _shallow(json.loads(text, object_pairs_hook=without_repeats))
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "it ends too early, and seems cut off" if cut_off else error.msg.removesuffix(" at")
        cause = _odd_character(text[error.pos : error.pos + 1]) or cause
        raise InputError(
            f"{origin}: line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
        ) from None
    except RecursionError:
        raise _too_deep(origin) from None
    except ValueError as error:
        raise InputError(f"{origin}: {error}") from None


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's content.

    Parameters
    ----------
    path
        The file, in any usual encoding and of at most 1 MB.
    """
    text = read_text(path, most_bytes=2**20)
    try:
        document: dict[str, Any] = _shallow(tomllib.loads(text))
    except RecursionError:
        raise _too_deep(path) from None
    except ValueError as error:
        place = re.search(r"at line (\d+), column (\d+)", str(error))
        found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
        if place and (cause := _odd_character(found)):
            raise InputError(f"{path}: line {place[1]}, column {place[2]}: {cause}") from None
        raise InputError(f"{path}: not valid TOML: {error}") from None
    return document


def _odd_character(character: str) -> str | None:
    """Explain a typographic space or quote, as found in text pasted from a word processor."""
    kind = unicodedata.category(character) if not character.isascii() else None
    if kind not in ("Zs", "Cf", "Pi", "Pf"):
        return None
    remedy = {"Zs": "Type a plain space", "Cf": "Delete it"}.get(kind, 'Type a straight quote, "')
    name = unicodedata.name(character, "character").lower()
    return f"holds a {name} (U+{ord(character):04X}). {remedy}"


def _too_deep(origin: str | Path) -> InputError:
    return InputError(f"{origin}: is nested deeper than the limit of {MOST_NESTING} levels")


def _shallow(document: Any) -> Any:
    """The document itself. Raises `RecursionError` if it is nested deeper than the limit."""
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MOST_NESTING):
        lists = (x.values() if isinstance(x, dict) else x for x in level)
        level = [item for items in lists for item in items if isinstance(item, dict | list)]
    if level:
        raise RecursionError
    return document


def to_json(document: Any, indent: str = "") -> str:
    """Format JSON for people to read. In a list of objects, each object gets its own line.

    Parameters
    ----------
    document
        What to write.
    indent
        The indentation of the closing bracket.
    """
    inner = indent + "  "
    if isinstance(document, list) and document and isinstance(document[0], dict):
        lines = [inner + to_json(item, inner) for item in document]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    has_keys = isinstance(document, dict) and document
    if has_keys and (not indent or any(map(_is_table, document.values()))):
        lines = [f"{inner}{to_json(key)}: {to_json(item, inner)}" for key, item in document.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(document)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)
