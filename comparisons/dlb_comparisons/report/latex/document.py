"""`tables.tex`: what a paper prints, and then the other tables as an appendix."""

from collections.abc import Iterable, Sequence

from dlb_comparisons.report.figures.gallery import Picture
from dlb_comparisons.report.latex.floats import FLOATS_BETWEEN_PAGE_BREAKS, latex_table
from dlb_comparisons.report.latex.text import UNICODE_MACRO, escaped, foreign_characters, paragraph
from dlb_comparisons.report.tables.table import Table
from dlb_comparisons.settings.page import COLUMN_GAP, Page
from dlb_plugins.plots import fonts_for

MARGIN = 0.8  # inches
PREAMBLE = r"""\usepackage{graphicx}
\raggedbottom\setlength{\emergencystretch}{4em}
\renewcommand{\topfraction}{.95}\renewcommand{\dbltopfraction}{.95}\renewcommand{\textfraction}{.05}
\renewcommand{\floatpagefraction}{.8}\renewcommand{\dblfloatpagefraction}{.8}
\setcounter{topnumber}{5}\setcounter{dbltopnumber}{5}\setcounter{totalnumber}{9}
"""


def latex_document(
    title: str,
    paragraphs: Iterable[str],
    tables: Sequence[Table],
    pictures: Iterable[Picture],
    page: Page,
) -> str:
    leading = [each for each in pictures if not each.is_detail]
    whole_width = page._replace(columns=1)  # most tables of the appendix would span both columns
    parts = [
        rf"\section*{{{escaped(title)}}}\suppressfloats[t]",
        *(f"{paragraph(each)}\n" for each in paragraphs),
        *_with_page_breaks([latex_table(each, page) for each in tables if not each.is_detail]),
        *(_figure(each, page) for each in sorted(leading, key=lambda each: each.is_wide)),
        r"\onecolumn\appendix\section{Appendix: the other tables}\suppressfloats[t]",
        *_with_page_breaks([latex_table(each, whole_width) for each in tables if each.is_detail]),
    ]
    body = "\n".join(parts)
    return (
        f"\\documentclass[{'twocolumn' if page.columns > 1 else 'onecolumn'}]{{article}}\n"
        f"\\usepackage[paperwidth={page.width + 2 * MARGIN:g}in,paperheight=29.7cm,"
        f"margin={MARGIN}in,columnsep={COLUMN_GAP:g}in]{{geometry}}\n"
        f"{PREAMBLE}{_unicode_setup(foreign_characters(body))}"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )


def _with_page_breaks(floats: Sequence[str]) -> list[str]:
    return [
        "\\clearpage\n" * (k > 0 and k % FLOATS_BETWEEN_PAGE_BREAKS == 0) + each
        for k, each in enumerate(floats)
    ]


def _figure(picture: Picture, page: Page) -> str:
    """It is left out where the document is compiled away from its folder."""
    kind, places = ("figure*", "tp") if picture.is_wide and page.columns > 1 else ("figure", "htbp")
    file = f"figures/{picture.name}.pdf"
    return (
        f"\\IfFileExists{{{file}}}{{\\begin{{{kind}}}[{places}]\n\\centering\\includegraphics{{{file}}}\n"
        f"\\caption{{{paragraph(picture.caption)}}}\\label{{fig:{picture.name}}}\n"
        f"\\end{{{kind}}}}}{{}}\n"
    )


def _unicode_setup(characters: str) -> str:
    """Under LuaLaTeX or XeLaTeX, an installed font prints what pdfLaTeX cannot."""
    if not characters:
        return ""
    font = next(iter(fonts_for(characters)), "DejaVu Sans")
    return (
        f"\\ifdefined\\Umathchar\\usepackage{{fontspec}}\\IfFontExistsTF{{{font}}}{{%\n"
        f"\\newfontfamily\\dlbfont{{{font}}}\\newcommand{{\\dlbunicode}}[2]{{{{\\dlbfont#1}}}}}}{{}}\\fi\n"
        f"{UNICODE_MACRO}"
    )
