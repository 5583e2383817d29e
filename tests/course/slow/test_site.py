"""Build the site, and read it in Chromium with no network."""

import html
import io
import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import unquote

import nbformat
import numpy as np
import pytest
from course.helpers import ASCII_LOCALE, LESSONS, anchors, code_cells, execute, prose
from nbformat.v4 import new_markdown_cell, new_notebook
from PIL import Image
from playwright.sync_api import expect

import lessons_lib as ll
from lessons_lib import plots
from lessons_lib.course import cli, copying
from lessons_lib.course.cells import Role, role
from lessons_lib.course.parts import in_parts
from lessons_lib.course.site import build
from lessons_lib.course.site import pages as site_pages
from lessons_lib.teaching import explorers

REPOSITORY = ["--repository", "https://github.com/ada/course"]

# What sticks out on the left cannot be scrolled to.
CUT_OFF = """all => all.filter(it => {
    const left = part => part.getBoundingClientRect().left;
    return [...it.querySelectorAll("svg use")].some(glyph => left(glyph) < left(it) - 2);
}).map(it => it.textContent)"""

# Text that is past the screen's edge, and not inside something that scrolls.
TOO_WIDE = """() => {
    const scrolls = it => it.tagName !== "ARTICLE" && (
        getComputedStyle(it).overflowX === "auto" || scrolls(it.parentElement));
    const parts = [...document.querySelectorAll("article *:not(svg *, mjx-assistive-mml *)")];
    const beyond = parts.filter(it => it.getBoundingClientRect().right > 361)
        .filter(it => !scrolls(it.parentElement));
    const page = document.documentElement.scrollWidth > 360 ? ["the page"] : [];
    return [...page, ...beyond.slice(0, 3).map(it => it.outerHTML.slice(0, 80))];
}"""
ALL_MARKED = """[...document.querySelectorAll("article div.math")].every(it => {
    const glyphs = [...it.querySelectorAll("svg use")].map(g => g.getBoundingClientRect().right);
    const isCut = Math.max(...glyphs) > it.getBoundingClientRect().right + 3;
    const scrolls = it.classList.contains("scrolls");
    return scrolls === it.scrollWidth > it.clientWidth + 2 && (scrolls || !isCut);
})"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "le livre à lire"
    folder.mkdir()
    (folder / "notes.txt").write_text("mine", encoding="utf-8")
    env = {**ASCII_LOCALE, "CI": "true"}  # in which Sphinx prints as it does on Windows
    printed = execute([*LESSONS, "site", folder, "--explorers", "00,13", *REPOSITORY], env=env)
    assert re.search(r"(?s)reading: 50%.*writing: 50%.*Explorer 4 of 4", printed)
    assert (folder / "notes.txt").read_text(encoding="utf-8") == "mine"
    return folder


def visit(page, file):
    page.goto(file.as_uri())
    page.evaluate("window.MathJax?.startup?.promise")


def test_a_lesson_has_its_pictures_its_maths_and_folded_solutions(site, page, path):
    lesson = nbformat.read(path, 4)
    visit(page, site / f"{path.stem}.html")
    outputs = [o for c in code_cells(lesson) for o in c.outputs if "image/png" in o.get("data", {})]
    widths = page.eval_on_selector_all("article img", "all => all.map(i => i.naturalWidth)")
    assert len(widths) == len(outputs)
    assert all(widths)
    texts = page.eval_on_selector_all("article img", "all => all.map(i => i.alt)")
    for text, output in zip(texts, outputs, strict=True):
        assert text == output.metadata["image/png"]["alt"] or text.startswith("At ")  # a frame's
    check_maths_and_folds(page, lesson)


@pytest.mark.parametrize("companion", copying.companion_files(), ids=lambda path: path.stem)
def test_a_companion_is_in_its_own_section_with_its_maths_and_folds(site, page, companion):
    visit(page, site / f"{companion.stem}.html")
    section = page.locator(".bd-links p.caption:has-text('Revision') + ul")
    expect(section.locator("li.current")).to_have_count(1)
    check_maths_and_folds(page, nbformat.read(companion, 4))


def test_an_exam_leads_to_the_heading_of_its_solution(site, page, photograph):
    visit(page, site / "mock_exam_1.html")
    photograph("site-exam")
    page.locator("article summary").click()
    link = page.locator("article details a[href^='problems.html']").last
    heading = link.inner_text()
    link.click()
    page.wait_for_url("**/problems.html#*")
    page.evaluate("MathJax.startup.promise")  # setting the maths changes the page's length
    expect(page.locator(":target > h3")).to_contain_text(heading)
    expect(page.locator(":target > h3")).to_be_in_viewport(timeout=60_000)
    page.locator(":target summary").click()
    photograph("site-problem")


def check_maths_and_folds(page, lesson):
    formulas = page.locator("article .math").count()
    assert page.locator("article .math > mjx-container > svg").count() == formulas
    assert page.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]").count() == 0
    assert page.eval_on_selector_all("article div.math:visible", CUT_OFF) == []
    texts = page.locator("article p:not(:has(code))").all_text_contents()
    assert [text for text in texts if re.search(r"\$\$|\\[a-z]{3}", text)] == []

    folds = page.locator("article details:has(> summary:has-text('(click to open)'))")
    assert folds.count() == sum(role(cell) in (Role.ANSWER, Role.NOTES) for cell in lesson.cells)
    for fold in folds.all()[:1]:
        expect(fold.locator("> :not(summary)").first).to_be_hidden()
        fold.locator("summary").click()
        expect(fold.locator("> :not(summary)").first).to_be_visible()
    assert "Correct:" not in page.locator("article").inner_text()


def frame_of(explorer, frame):
    """Wait for the frame with these places of the controls, and see that it is a picture."""
    picture = explorer.locator("img")
    expect(picture).to_have_attribute("src", re.compile(rf"/{frame}\.webp$"), timeout=30_000)
    assert picture.evaluate("async it => (await it.decode(), it.naturalWidth)") > 800


def test_an_explorer_moves_by_mouse_and_keyboard_and_loads_only_what_it_needs(
    site, page, photograph
):
    asked = []
    page.on("request", lambda request: request.url.endswith(".webp") and asked.append(request.url))
    visit(page, site / "00_start_here.html")
    assert asked == []
    explorer = page.locator(".explorer").first
    explorer.scroll_into_view_if_needed()
    frame_of(explorer, "0-3")
    expect(page.locator(".explorer-note").first).to_contain_text("drawn beforehand")
    slider, menu = explorer.get_by_label("window (days)"), explorer.get_by_label("market").last
    slider.press("ArrowRight")
    frame_of(explorer, "0-4")
    expect(explorer.locator(".explorer-readout")).to_have_text("42")
    slider.click(position={"x": 2, "y": 18})
    frame_of(explorer, "0-0")
    menu.press("ArrowDown")
    frame_of(explorer, "1-0")
    menu.select_option(label="euro in francs")
    frame_of(explorer, "4-0")
    photograph("site-moved")
    assert len({url for url in asked if "c00-014" in url}) <= 15  # of 45

    own = page.locator(".explorer").last  # the one that the lesson writes itself
    own.locator("input").press("End")
    frame_of(own, "19")

    # A frame holds what JupyterLab would show, but for its 64 colours.
    live = explorers.market_volatility().set(market="euro in francs", window=2)
    frames = [io.BytesIO(live.png), site / "_frames" / "00-c00-014" / "4-0.webp"]
    drawn, stored = (np.asarray(Image.open(one).convert("RGB"), dtype=float) for one in frames)
    assert np.abs(drawn - stored).max() < 40


def test_a_step_through_plays_pauses_and_steps(site, page):
    visit(page, site / "13_kalman_filter.html")
    explorer = page.locator(".explorer").first
    explorer.get_by_label("pace").select_option(label="1 s a step")
    explorer.get_by_role("button", name="play").click()
    frame_of(explorer, "3")
    explorer.get_by_role("button", name="pause").press("Space")
    paused = int(explorer.locator("input").input_value())
    page.wait_for_timeout(2500)
    frame_of(explorer, paused)
    for name, step in {"back": paused - 1, "next": paused}.items():
        explorer.get_by_role("button", name=name).click()
        frame_of(explorer, step)


@pytest.fixture
def phone(page):
    size = {"width": 360, "height": 740}
    return page.context.browser.new_page(viewport=size, has_touch=True, is_mobile=True)


def test_an_explorer_moves_under_a_finger(site, phone):
    visit(phone, site / "00_start_here.html")
    explorer = phone.locator(".explorer").first
    slider = explorer.get_by_label("window (days)")
    slider.tap(position={"x": slider.bounding_box()["width"] - 3, "y": 18})
    frame_of(explorer, "0-8")


def test_on_a_phone_a_caption_is_legible_and_a_definition_has_the_whole_line(site, phone):
    visit(phone, site / "13_kalman_filter.html")
    caption = phone.locator(".explorer-caption")
    assert caption.evaluate("it => parseFloat(getComputedStyle(it).fontSize)") >= 14
    phone.get_by_role("button", name="next").tap()
    expect(caption).to_contain_text("The observation arrives")
    visit(phone, site / "glossary.html")
    assert phone.locator("article dd").first.bounding_box()["width"] > 280


def test_the_front_page_leads_into_the_core_and_to_the_book(site, page):
    visit(page, site / "index.html")
    assert page.locator("article h2").first.inner_text().startswith("The core")
    book = site / page.get_by_role("link", name="a book (PDF)").get_attribute("href")
    assert book.read_bytes().startswith(b"%PDF")
    page.get_by_role("link", name="Start with the first lesson").click()
    expect(page.locator("article h1")).to_contain_text("00")
    expect(page.get_by_role("link", name="open it in Colab")).to_be_visible()


@pytest.fixture(scope="module")
def served(site):
    """A page that is opened as a file may not fetch the texts of its search results."""
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("term", ["half-life", "Kalman gain", "ACF", "GARCH"])
def test_a_search_puts_the_definition_first_and_shows_no_tex(served, page, photograph, term):
    page.goto(f"{served}/search.html?q={term}")
    expect(page.locator("p.search-summary")).to_contain_text("finished", timeout=60_000)
    page.wait_for_load_state("networkidle")
    first = page.locator("#search-results li").first
    assert "glossary.html#term-" in first.locator("a").first.get_attribute("href")
    expect(first).to_contain_text(f"{term}: ")
    expect(page.locator("#search-results")).not_to_contain_text(re.compile(r"\\[a-z(\[]"))
    photograph("site-search")


def test_on_a_phone_no_page_is_too_wide_and_a_long_equation_says_that_it_scrolls(site, phone):
    files = [file for file in site.rglob("*.html") if "_static" not in file.parts]
    too_wide, scrolling = {}, 0
    for file in files:
        visit(phone, file)
        phone.eval_on_selector_all("article details", "all => all.forEach(it => it.open = true)")
        too_wide[file.name] = phone.evaluate(TOO_WIDE)
        phone.wait_for_function(ALL_MARKED)
        scrolling += phone.locator("div.math.scrolls").count()
    assert {name: parts for name, parts in too_wide.items() if parts} == {}
    assert scrolling > 50


def test_the_lessons_are_in_parts_and_lead_to_the_manual(site, page):
    visit(page, site / "25_your_own_data.html")
    captions = page.locator(".bd-links p.caption").all_inner_texts()
    assert captions == [*in_parts(copying.lesson_files()), "Revision", "Manual", "Reference"]
    page.locator("article a:has-text('docs/reading.md')").click()
    expect(page.locator(".bd-links p.caption:has-text('Manual') + ul li.current")).to_have_count(1)


def test_every_local_link_leads_somewhere(site):
    texts = {file: file.read_text(encoding="utf-8") for file in site.rglob("*.html")}
    pages = {file: text for file, text in texts.items() if "_static" not in file.parts}
    links = [
        ((file.parent / unquote(name)).resolve() if name else file, html.unescape(unquote(anchor)))
        for file, text in pages.items()
        for name, anchor in re.findall(r'(?:href|src)="([^":#?]*)(?:\?[^"#]*)?#?([^":]*)"', text)
    ]
    assert {target.stem for target, _ in links} >= {path.stem for path in copying.lesson_files()}
    assert [target for target, _ in links if not target.exists()] == []
    assert [(to, at) for to, at in links if at and f'id="{at}"' not in texts[to]] == []


def test_the_reference_has_every_public_name_with_its_example(site):
    text = "".join(file.read_text(encoding="utf-8") for file in site.glob("reference/*.html"))
    names = [f"{module.__name__}.{name}" for module in (ll, plots) for name in module.__all__]
    assert [name for name in names if f'{name}"' not in text] == []
    assert text.count('class="rubric">Examples') >= len(names)
    models = (site / "reference" / "models.html").read_text(encoding="utf-8")
    for inherited in ("Fit.std_errors", "Model.run", "GARCH.half_life", "GARCH.step"):
        assert f'id="lessons_lib.{inherited}"' in models


def test_a_reader_can_search_and_turn_the_page(site, page):
    page.goto(f"{(site / 'search.html').as_uri()}?q=persistence")
    page.locator("#search-results a[href^='04_garch.html']").first.click()
    page.locator("a.right-next").click()
    expect(page.locator("article h1")).to_contain_text("05")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_it_follows_the_readers_theme(site, page, photograph, theme):
    page.emulate_media(color_scheme=theme)
    views = {
        "front": ("index", "article h1"),
        "maths": ("04_garch", "article div.math"),
        "explorer": ("13_kalman_filter", ".explorer-note"),
        "aligned": ("13_kalman_filter", "article div.math >> nth=-1"),
        "table": ("10_asymmetry_and_fat_tails", "article table"),
        "solution": ("04_garch", "details:not(.hide):has(pre)"),
        "reference": ("reference/models", "[id='lessons_lib.GARCH']"),
    }
    for name, (file, selector) in views.items():
        visit(page, site / f"{file}.html")
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        page.locator(selector).first.evaluate(
            "it => { it.open = true; it.scrollIntoView({block: 'center', behavior: 'instant'}) }"
        )
        photograph(f"site-{theme}-{name}")


def test_a_warning_stops_the_build_and_is_shown(tmp_path, monkeypatch, capsys):
    lesson = new_notebook(cells=[new_markdown_cell("# Odd\n\n[Next](43_lost.ipynb)")])
    nbformat.write(lesson, path := tmp_path / "42_odd.ipynb")
    monkeypatch.setattr(copying, "lesson_files", lambda: [path])
    monkeypatch.setattr(site_pages, "companion_files", list)
    monkeypatch.setattr(site_pages, "manual_pages", dict)
    monkeypatch.setattr(build, "reference_pages", lambda: {"reference/index.md": "# Nothing"})
    assert cli.main(["site", str(tmp_path / "site")]) == 1
    assert re.search(r"42_odd\.ipynb.*43_lost", capsys.readouterr().err)
    assert not (tmp_path / "site").exists()


def test_jupyters_anchor_of_any_heading_works_on_the_site(tmp_path, monkeypatch):
    lessons = [prose(nbformat.read(path, 4)) for path in copying.lesson_files()]
    headings = {line for text in lessons for line in re.findall(r"(?m)^##+ (.*)", text)}
    cells = [new_markdown_cell(f"## {text}") for text in sorted(headings)]
    target = new_notebook(cells=[cell for cell in cells if anchors(new_notebook(cells=[cell]))])
    text = "\n\n".join(f"[to](42_odd.ipynb#{anchor})" for anchor in anchors(target))
    target.cells.insert(0, new_markdown_cell("# Odd"))
    nbformat.write(target, lesson := tmp_path / "42_odd.ipynb")
    words = new_notebook(cells=[new_markdown_cell(f"# Words\n\n{text}")])
    nbformat.write(words, companion := tmp_path / "words.ipynb")
    monkeypatch.setattr(copying, "lesson_files", lambda: [lesson])
    monkeypatch.setattr(site_pages, "companion_files", lambda: [companion])
    monkeypatch.setattr(site_pages, "manual_pages", dict)
    monkeypatch.setattr(build, "reference_pages", lambda: {"reference/index.md": "# Nothing"})
    monkeypatch.setattr(build, "build_book", str)
    site = build.build_site(tmp_path / "site").parent
    source, to = ((site / name).read_text("utf-8") for name in ("words.html", "42_odd.html"))
    found = re.findall(r'href="42_odd.html#([^"]+)"', source)
    assert found == re.findall(r'<section id="([^"]+)">\n.*<h2>', to)
    assert len(found) == len(target.cells) - 1 > 100
