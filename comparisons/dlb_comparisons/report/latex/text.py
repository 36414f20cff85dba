"""A user's text in LaTeX: escaped, measured and broken into lines."""

import functools
import itertools
import re
import unicodedata

FONT_SIZE = 8
"""Of tables, in points. It is fixed, so that widths do not depend on the paper's class."""
UNICODE_MACRO = r"""% pdfLaTeX prints some characters of this file as code points.
% To keep them, use LuaLaTeX or XeLaTeX with a font that has them, or define \dlbunicode first.
\providecommand{\dlbunicode}[2]{\ifdefined\Umathchar#1\else#2\fi}
"""
_SYMBOLS = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*-'"},  # they mean something after \\, or form ligatures
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{'"': r"\texttt{\char34}", "`": r"\textasciigrave{}", "–": "--", "—": "---"},
    **{"‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\ldots{}", "\N{NO-BREAK SPACE}": "~"},
    **{"±": r"$\pm$", "≈": r"$\approx$", "−": "$-$", "×": r"$\times$", "°": r"$^\circ$"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ø": r"\o{}", "Ø": r"\O{}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "λ": r"$\lambda$", "Λ": r"$\Lambda$"},
    **{c: f"$\\{unicodedata.name(c).split()[-1].lower()}$" for c in "αβγδεζηθικμνξπρστυφχψω"},
    **{c: f"$\\{unicodedata.name(c).split()[-1].title()}$" for c in "ΓΔΘΞΠΣΦΨΩ"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_WIDTHS = {
    **dict.fromkeys(" .,:;!|'[]ijlf", 0.33),
    **dict.fromkeys("()-trsI", 0.42),
    **dict.fromkeys("0123456789aceogzxyv/?*_", 0.54),
    **dict.fromkeys("bdhknpqu", 0.59),
    **dict.fromkeys("MWm%—", 1.05),
}
"""As shares of the font size, for Computer Modern, which is wider than most journals' fonts."""
_OTHER_WIDTH = 0.83


def escaped(text: str) -> str:
    """What pdfLaTeX cannot print goes into `\\dlbunicode`, both as it is and as code points."""
    pieces: list[str] = []
    characters = unicodedata.normalize("NFC", text)
    for is_known, run in itertools.groupby(characters, lambda each: bool(_in_ascii(each))):
        if is_known:
            pieces += map(_in_ascii, run)
        else:
            foreign = "".join(run)
            pieces.append(rf"\dlbunicode{{{foreign}}}{{{_code_points(foreign)}}}")
    return "".join(pieces)


def paragraph(text: str) -> str:
    """Escaped text in which a line may also end between the parts of a spec."""
    return r"\allowbreak{}".join(map(escaped, re.split(r"(?<=[:,])(?=[a-z])", text)))


def foreign_characters(latex: str) -> str:
    """The characters in a piece of our LaTeX that only LuaLaTeX or XeLaTeX can print."""
    return "".join(re.findall(r"[^\x00-\x7f]", latex))


def _code_points(text: str) -> str:
    return r"\allowbreak".join(f"{{[}}U+{ord(each):04X}{{]}}" for each in text)


@functools.cache
def _in_ascii(character: str) -> str:
    """LaTeX for a character, or nothing if pdfLaTeX has none."""
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if not character.isprintable():
        return " "
    if character.isascii():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return ""


def width_of(text: str) -> float:
    """The width in a table, in points. It is a generous estimate, and counts code points too."""
    return FONT_SIZE * sum(
        _WIDTHS.get(each, _OTHER_WIDTH) if _in_ascii(each) else 4.9 for each in text
    )


def lines_of(text: str, width: float) -> list[str]:
    """Lines end after a space or a punctuation mark. Only a word wider than `width` is cut."""
    lines = [""]
    for word in re.findall(r"(?:\d[,.]\d|[^:,/ ])*[:,/ ]*", text):
        for piece in [word] if width_of(word.rstrip()) <= width else word:
            if lines[-1] and piece.strip() and width_of(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]
