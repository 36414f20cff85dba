"""The manual is true: its examples run, its links lead somewhere, and it leaves nothing out."""

import importlib
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from matplotlib import pyplot
from support import DATA, NO_DATA, ROOT

import dlb_plugins as dlb

PUBLIC = [path.read_text().split("`")[1] for path in sorted(ROOT.glob("docs/api/*.md"))]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
DESCRIBED_KINDS = (
    *("problems", "objectives", "constraints", "algorithms", "indicators"),
    *("samplers", "crossovers", "mutations", "selections", "survivals"),
)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def lines_of(text):
    """Without the spacing and the rules of tables, which depend on the terminal."""
    return [" ".join(line.split()) for line in text.splitlines() if re.search(r"\w", line)]


def names_public_instance(code):
    """Directly, or through a study file that an earlier block has written."""
    studies = [path.read_text() for path in Path().rglob("*.toml") if path.name in code]
    return any(re.search(r"public:|dlb fetch", text) for text in (code, *studies))


def run_commands(block, dlb_command):
    """A line may end in the comment `# exit status N`. Those of other programs are not run."""
    printed = ""
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("dlb "):
            ran = dlb_command(*shlex.split(line, comments=True)[1:])
            status = re.search(r"# exit status (\d+)", line)
            assert ran.status == (int(status[1]) if status else 0), (line, ran.err)
            printed += ran.err + ran.out
    return printed


@every_page
def test_a_pages_examples_run(page, tmp_path, monkeypatch, dlb_command, capsys):
    """A titled block is written to that file. An `output` block has lines of the block before.

    Without the public data, the blocks that name a public instance are passed over.
    """
    if page.name != "README.md":  # a study's figures take longer than its runs
        monkeypatch.setattr("dlb_comparisons.report.files.pictures_of", lambda *_: [])
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)  # as for a script in that folder
    names, printed, lacking_data = {"__name__": "__main__"}, "", []
    for language, title, code in BLOCK.findall(text_of(page)):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(code, encoding="utf-8")
        elif language in ("python", "sh") and not DATA.is_dir() and names_public_instance(code):
            lacking_data.append(code)
            printed = None
        elif language == "python":
            exec(code, names)
            printed = capsys.readouterr().out
        elif language == "sh":
            printed = run_commands(code, dlb_command)
        elif language == "output" and printed is not None:
            assert [line for line in lines_of(code) if line not in lines_of(printed)] == [], printed
    pyplot.close("all")
    if lacking_data:
        pytest.skip(f"{len(lacking_data)} examples were not run: {NO_DATA}")
    for picture in re.findall(r"!\[[^\]]*\]\((\S*drawn/\S+)\)", text_of(page)):
        assert Path(Path(picture).name).is_file(), f"no example draws {picture}"
        if os.environ.get("DLB_REDRAW"):
            shutil.copy(Path(picture).name, page.parent / picture)


@every_page
def test_a_pages_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text_of(page))
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


@pytest.mark.parametrize("module", PUBLIC)
def test_the_overview_has_every_public_name(module):
    overview, loaded = text_of(ROOT / "docs/api.md"), importlib.import_module(module)
    assert [name for name in loaded.__all__ if not re.search(rf"`{name}\b", overview)] == []


@pytest.mark.parametrize("kind", DESCRIBED_KINDS)
def test_the_manual_has_every_plugin(kind):
    manual = "".join(map(text_of, PAGES))
    assert [each.name for each in dlb.plugins(kind) if f"`{each.name}`" not in manual] == []
