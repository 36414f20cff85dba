"""What we raise and warn about, and the wording that our messages share."""

import difflib
import re
import traceback
import warnings
from collections.abc import Iterable, Sequence

MOST_MISTAKES_SHOWN = 20


class DLBError(Exception):
    """A failure that its message explains in full, so that it needs no traceback."""


class InputError(DLBError, ValueError):
    """A file, a name or a parameter is wrong."""


class NoInstanceError(InputError):
    """A file holds something else, and not an instance with a mistake."""


class PluginError(DLBError):
    """A plugin cannot be loaded, or does not keep the contract of its kind."""


class Notice(UserWarning):
    """Something that a user should know, though the work goes on."""


def notice(message: str) -> None:
    """Warn with a `Notice`. The command line prints it to standard error.

    Parameters
    ----------
    message
        What the user should know.
    """
    warnings.warn(message, Notice, stacklevel=2)


def explain(error: BaseException) -> str:
    """Our own errors speak for themselves. Any other gets its type and where it was raised.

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
    """A sentence with the names nearest to a wrong one, or else all that there are.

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
    """Names with commas between them, cut short if there are many.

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
