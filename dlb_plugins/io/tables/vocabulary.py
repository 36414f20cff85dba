"""Look up the word lists of `words.toml`, in all its languages."""

import functools
import re
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any

from dlb_plugins.io.names import fold, squeeze

PLAIN = "plain"
LANGUAGES: Mapping[str, Mapping[str, Any]] = tomllib.loads(
    resources.files(__package__).joinpath("words.toml").read_text(encoding="utf-8")
)


@functools.cache
def words(key: str) -> frozenset[str]:
    """The words of a list, such as `summary` or `settings.stations`, in lower case."""
    group, _, member = key.partition(".")
    lists = (language.get(group, {}) for language in LANGUAGES.values())
    return frozenset(
        fold(word) for each in lists for word in _items(each.get(member) if member else each)
    )


@functools.cache
def meanings(group: str, language: str | None = None) -> Mapping[str, str]:
    """What each squeezed word of a group, such as `headings`, stands for. The first entry wins."""
    languages = LANGUAGES.values() if language is None else [LANGUAGES[language]]
    return {
        squeeze(word): meaning
        for each in reversed(list(languages))
        for meaning, listed in each.get(group, {}).items()
        for word in _items(listed)
    }


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for any of the phrases, longest first, with any separator between words."""
    ordered = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    return "|".join(r"[\s_.-]*".join(map(re.escape, each.split())) for each in ordered)


@functools.cache
def pattern(*keys: str) -> re.Pattern[str]:
    """A pattern for the words of some lists. Only Latin letters are checked at word boundaries."""
    listed = any_of(word for key in keys for word in words(key))
    return re.compile(rf"(?<![a-z])(?:{listed})(?![a-z])")


def mentions(name: object, *keys: str) -> bool:
    return bool(pattern(*keys).search(fold(str(name))))


def is_listed(name: object, key: str) -> bool:
    """Whether a heading is in a list."""
    return squeeze(str(name)) in map(squeeze, words(key))


def code_page_of_headings(beginning: bytes) -> str | None:
    """The Windows code page in which the most headings are known words of its language."""
    english = meanings("headings", PLAIN).keys() | meanings("headings", "english").keys()
    evidence = {}
    for name, language in LANGUAGES.items():
        if page := language.get("code_page"):
            cells = re.split(r"[,;\t|\r\n(\[（/]", beginning.decode(page, "replace"))
            own = meanings("headings", name).keys() - english
            found = {cell for cell in cells if squeeze(cell[:100]) in own}
            evidence[name] = sum(1 if cell.isascii() else 2 for cell in found), page
    strength, page = max(evidence.values(), key=lambda each: each[0])
    return str(page) if strength >= 2 else None  # one ASCII word may be chance


def _items(listed: str | None) -> list[str]:
    return [" ".join(item.split()) for item in listed.split(",")] if listed else []
