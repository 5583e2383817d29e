"""Make the decks, and show them in Chromium with no network."""

import re

import nbformat
import pytest
from course.helpers import ASCII_LOCALE, LESSONS, execute
from playwright.sync_api import expect

from lessons_lib.course.cells import pictures

# For each slide as it is shown: whether anything sticks out, and the size of its type in per cent.
MEASURES = """() => Reveal.getSlides().map((slide, index) => {
    Reveal.slide(index);
    const frame = slide.getBoundingClientRect(), room = slide.querySelector(".room");
    const isOutside = (part, box) => {
        const it = part.getBoundingClientRect();
        return it.width > 0 && Math.max(
            box.left - it.left, it.right - box.right, box.top - it.top, it.bottom - box.bottom) > 3;
    };
    const parts = room.querySelectorAll("p, li, img, table, pre, use");
    return [
        isOutside(slide.querySelector("h2"), frame) || isOutside(room, frame)
            || [...parts].some(part => isOutside(part, room.getBoundingClientRect())),
        parseInt(room.firstChild.style.fontSize || "100"),
    ];
})"""


@pytest.fixture(scope="module")
def decks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slides") / "mes diapos à moi"
    execute([*LESSONS, "slides", folder, "--explorers", "00,13"], env=ASCII_LOCALE)
    return folder


def show(page, file):
    page.goto(file.as_uri())
    page.wait_for_function("window.Reveal?.isReady()")


def turn_to(page, selector):
    page.evaluate("it => Reveal.slide(Reveal.getIndices(document.querySelector(it)).h)", selector)
    return page.locator("section.present")


def test_no_slide_overflows_and_all_its_maths_is_set_once(decks, page, path):
    show(page, decks / f"{path.stem}.html")
    measures = list(enumerate(page.evaluate(MEASURES), start=1))
    assert [number for number, (sticks_out, _) in measures if sticks_out] == []
    assert [(number, size) for number, (_, size) in measures if size < 56] == []
    assert page.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]").count() == 0
    texts = page.locator(".slides :is(p, li, td):not(:has(code))").all_text_contents()
    assert [text for text in texts if re.search(r"\$|\\[a-z(\[]|\*\*|\[\[", text)] == []
    assert page.locator(".notes mjx-container > :not(svg)").count() == 0
    described = {
        words["alt"] for cell in nbformat.read(path, 4).cells for _, words in pictures(cell)
    }
    assert set(page.eval_on_selector_all(".body img", "all => all.map(it => it.alt)")) <= described


def test_a_lecturer_opens_a_deck_turns_a_slide_and_reads_the_notes(decks, page, photograph):
    page.goto((decks / "index.html").as_uri())
    page.get_by_role("link", name="04 · GARCH").click()
    page.wait_for_function("window.Reveal?.isReady()")
    page.keyboard.press("ArrowRight")
    expect(page.locator("section.present img")).to_be_visible()
    photograph("slides-figure")
    with page.expect_popup() as window:
        page.keyboard.press("s")
    notes = window.value.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("twenty separate estimates", timeout=60_000)

    page.keyboard.press("ArrowRight")
    answer = page.locator("section.present .fragment")
    expect(answer).to_be_hidden()
    page.keyboard.press("ArrowRight")
    expect(answer).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(notes).to_contain_text("Bollerslev", timeout=60_000)
    assert notes.locator("svg").count() == 4
    assert not re.search("[αβω]", notes.inner_text())  # a formula is a picture there, and only that


def test_an_explorer_moves_on_its_slide_and_gives_the_keys_back(decks, page, photograph):
    show(page, decks / "00_start_here.html")
    slide = turn_to(page, "section.explorer")
    here = page.evaluate("Reveal.getIndices().h")
    slide.get_by_label("window (days)").click(position={"x": 2, "y": 18})
    expect(slide.locator("img")).to_have_attribute("src", re.compile(r"/0-0\.webp$"))
    expect(slide.locator("img")).to_have_attribute("alt", re.compile(r"window \(days\) 2\b"))
    photograph("slides-explorer")
    page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.getIndices().h") == here + 1


def test_a_step_through_changes_its_caption(decks, page):
    show(page, decks / "13_kalman_filter.html")
    slide = turn_to(page, "section.explorer")
    expect(slide.locator(".explorer-caption")).to_contain_text("Month 1")
    for _ in range(3):
        slide.get_by_role("button", name="next").click()
    expect(slide.locator(".explorer-caption")).to_contain_text("Month 2")
