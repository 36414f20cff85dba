"""The errors and warnings of dlb-plugins, and helpers for wording their messages."""

import contextlib
import difflib
import re
import traceback
import warnings
from collections.abc import Iterable, Iterator, Sequence

MOST_MISTAKES_SHOWN = 20


class DLBError(Exception):
    """A failure that its message explains in full, so that it needs no traceback."""


class InputError(DLBError, ValueError):
    """A file, a name or a parameter is wrong."""


class NoInstanceError(InputError):
    """A file is not an instance at all, as opposed to an instance with a mistake."""


class PluginError(DLBError):
    """A plugin cannot be loaded, or breaks the contract of its kind."""


class Notice(UserWarning):
    """Something that the user should know, but that does not stop the work."""


def notice(message: str) -> None:
    """Warn with a `Notice`. The command line prints it to standard error.

    Parameters
    ----------
    message
        What the user should know.
    """
    warnings.warn(message, Notice, stacklevel=2)


@contextlib.contextmanager
def without_notices() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)
        yield


def explain(error: BaseException) -> str:
    """The message of a `DLBError`. Any other error also gets its type and where it was raised.

    Parameters
    ----------
    error
        What was raised.
    """
    if isinstance(error, DLBError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    where = f" (in {frames[-1].name}, {frames[-1].filename}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{where}"


def refuse(origin: str, mistakes: Sequence[str]) -> None:
    """Raise one `InputError` for all the mistakes in a file, if there are any."""
    if not mistakes:
        return
    lines = [f"{origin}: {mistake}" for mistake in mistakes[:MOST_MISTAKES_SHOWN]]
    if len(mistakes) > MOST_MISTAKES_SHOWN:
        lines.append(f"{origin}: and {len(mistakes) - MOST_MISTAKES_SHOWN} more mistakes")
    raise InputError("\n".join(lines))


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that suggests the names nearest to a wrong one, or else lists all names.

    Parameters
    ----------
    name
        The wrong name.
    known
        The right ones.
    """
    names = sorted(known)
    alike = [each for each in names if _plain(each) == _plain(name)]
    nearest = alike or difflib.get_close_matches(name.lower(), names, n=3)
    if nearest:
        return f"Did you mean {' or '.join(map(repr, nearest))}?"
    return f"Choose from: {listed(names, most=30)}." if names else "There are none."


def _plain(name: str) -> str:
    """Without case, punctuation or a final Roman numeral: `NSGA-II` is `nsga2`."""
    digits = re.sub(r"i{2,3}$", lambda numeral: str(len(numeral[0])), name.lower())
    return re.sub(r"[\W_]", "", digits)


def listed(names: Iterable[str], most: int = 10) -> str:
    """Join names with commas. A long list ends in, for example, `and 7 more`.

    Parameters
    ----------
    names
        The names.
    most
        How many are shown.
    """
    items = list(names)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def quoted(value: object) -> str:
    """A user's value as a message shows it."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
