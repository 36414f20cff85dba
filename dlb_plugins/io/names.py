"""Compare the names of columns, sheets and sections, however they are typed."""

import functools
import re
import unicodedata
from collections.abc import Collection

_BRACKETS = re.compile(r"[(\[（【]([^()\[\]（）【】]*)[)\]）】]")


def fold(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


@functools.lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    """Only the letters, digits and # of the folded text: `Task No.` becomes `taskno`."""
    return re.sub(r"[^\w#]|_", "", fold(text))


def split_brackets(text: str) -> tuple[str, list[str]]:
    """The text without its bracketed parts, and the contents of those parts."""
    return _BRACKETS.sub("", text).strip(), [each.strip() for each in _BRACKETS.findall(text)]


def is_among(name: object, names: Collection[str]) -> bool:
    """Whether one of the `names` that a user typed means this name, with or without its unit."""
    text = str(name)
    return bool(names) and any(
        each == text or squeeze(each) in {squeeze(text), squeeze(split_brackets(text)[0])} - {""}
        for each in names
    )


def typed(name: object) -> str:
    """A name quoted for a shell command."""
    text = " ".join(str(name).split())[:100]
    return text if text.isalnum() and text.isascii() else '"' + re.sub(r'["$`\\!]', "", text) + '"'


def ignore_flag(name: object) -> str:
    return f"--ignore {typed(name)}"
