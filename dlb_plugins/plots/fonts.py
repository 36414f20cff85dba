"""Fonts for the scripts that matplotlib's own font lacks, such as Chinese."""

import contextlib
import functools

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.text import Text

from dlb_plugins.errors import notice

DEFAULT_FAMILY = "DejaVu Sans"
PLACEHOLDER_FAMILY = "Last Resort"
"""Matplotlib's font of boxes, which claims to have every character."""


def fonts_for(text: str) -> list[str]:
    """The installed font families that a text needs beside matplotlib's own.

    If no installed font has one of its characters, this gives a notice.

    Parameters
    ----------
    text : str
        A user's text.

    Returns
    -------
    list of str
        The names of the families. For Latin, Greek and Cyrillic text there are none.
    """
    families = dict.fromkeys(_family_with(each) for each in text if not each.isascii())
    if None in families:
        notice(
            "no installed font has all the characters of these names, so figures show boxes for "
            "some, and LaTeX their code points. Install a font that has them, such as Noto Sans "
            "CJK, and delete matplotlib's list of fonts (fontlist-*.json in its cache folder)"
        )
    return [family for family in families if family and family != DEFAULT_FAMILY]


def with_fonts(ax: Axes) -> Axes:
    """The axis, after each text of its figure has been given the fonts that it needs."""
    for text in ax.figure.findobj(Text):
        if families := fonts_for(text.get_text()):
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    return ax


@functools.cache
def _family_with(character: str) -> str | None:
    fonts = sorted(
        font_manager.fontManager.ttflist,
        key=lambda font: (font.name != DEFAULT_FAMILY, "Sans" not in font.name, font.name),
    )
    for font in fonts:
        if font.style == "normal" and not font.name.startswith(PLACEHOLDER_FAMILY):
            with contextlib.suppress(OSError, RuntimeError):  # removed, or unreadable
                if font_manager.get_font(font.fname).get_char_index(ord(character)):
                    return font.name
    return None
