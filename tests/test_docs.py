"""The manual points only at things that exist, and its examples print what it says."""

import doctest
import re
from pathlib import Path

import pytest

import lessons_lib as ll
from lessons_lib.teaching.tasks.originals import IMPORTS, all_tasks

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "data" / "README.md"]
PAGES += sorted(ROOT.glob("docs/*.md"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_and_named_source_file_exists(page):
    text = page.read_text(encoding="utf-8")
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), anchor
    for name in re.findall(r"`([\w/]+/\w+\.py)`", text):
        assert (ROOT / name).exists() or (ROOT / "lessons_lib" / name).exists(), name


def test_the_readme_leads_to_every_page_and_lesson():
    readme = PAGES[0].read_text(encoding="utf-8")
    for path in [*PAGES[1:], *ROOT.glob("notebooks/*.ipynb")]:
        assert f"({path.relative_to(ROOT).as_posix()})" in readme


def examples(page):
    return re.findall(r"(?s)```(python|pycon)\n(.*?)```", page.read_text(encoding="utf-8"))


# test_thesis.py runs that page's one program, and checks its findings as well.
WITH_EXAMPLES = [page for page in PAGES if examples(page) and page.name != "thesis.md"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.stem)
def test_every_example_runs_and_prints_what_the_page_says(page, tmp_path, monkeypatch):
    """The manual is the contract. A page's examples run in order, beside a reader's own files."""
    monkeypatch.chdir(tmp_path)
    ll.load_dataset("us_indices")["sp500"].to_csv("prices.csv")
    ll.load_dataset("commodities")["sugar_world"].dropna()[-120:].to_csv("exports.csv")
    module = [IMPORTS, *(task.source for task in all_tasks().values())]
    Path("my_volatility.py").write_text("\n".join(module), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        session = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
        outcome = doctest.DocTestRunner().run(session, clear_globs=False)
        assert tuple(outcome) == (0, code.count(">>> "))
        names.update(session.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_block_names_its_language_so_that_no_program_is_passed_over(page):
    blocks = re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```", page.read_text(encoding="utf-8"))
    for language, code in blocks:
        assert language in ("python", "pycon") or not re.search(r"\bll\.\w+\(", code), code
