"""Make the decks, and show them in Chromium with no network."""

import re

import nbformat
import pytest
from course.helpers import ASCII_LOCALE, LESSONS, code_cells, execute, prose
from playwright.sync_api import expect

from lessons_lib.course.cells import Role, is_explorer, role

# For each slide as it is shown: whether anything sticks out, and the size of its type in per cent.
MEASURES = """() => Reveal.getSlides().map((slide, index) => {
    Reveal.slide(index);
    const frame = slide.getBoundingClientRect(), room = slide.querySelector(".room");
    const isOutside = (part, box) => {
        const it = part.getBoundingClientRect();
        return it.width > 0 && Math.max(
            box.left - it.left, it.right - box.right, box.top - it.top, it.bottom - box.bottom) > 3;
    };
    const parts = room.querySelectorAll("p, li, img, table, use");
    return [
        isOutside(slide.querySelector("h2"), frame) || isOutside(room, frame)
            || [...parts].some(part => isOutside(part, room.getBoundingClientRect())),
        parseInt(room.firstChild.style.fontSize || "100"),
    ];
})"""


@pytest.fixture(scope="module")
def decks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slides") / "mes diapos à moi"
    execute([*LESSONS, "slides", folder], env=ASCII_LOCALE)
    return folder


def show(page, file):
    page.goto(file.as_uri())
    page.wait_for_function("window.Reveal?.isReady()")


def test_a_deck_has_its_lessons_matter_and_no_slide_overflows(decks, page, path):
    lesson = nbformat.read(path, 4)
    show(page, decks / f"{path.stem}.html")
    measures = list(enumerate(page.evaluate(MEASURES), start=1))
    assert [number for number, (sticks_out, _) in measures if sticks_out] == []
    assert [(number, size) for number, (_, size) in measures if size < 56] == []
    assert page.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]").count() == 0
    bodies = page.locator(".slides .body").all_text_contents()
    assert [text for text in bodies if re.search(r"\$|\\[a-z(\[]|\*\*", text)] == []

    source = (decks / f"{path.stem}.html").read_text(encoding="utf-8")
    taught = prose(lesson).partition("\n## Exercises")[0]
    assert [tag for tag in re.findall(r"\\tag\{.*?\}", taught) if tag not in source] == []
    cells = [cell for cell in code_cells(lesson) if role(cell) is Role.LESSON]
    assert page.locator("section.explorer img").count() == sum(map(is_explorer, cells))
    assert ("Predict first." in " ".join(bodies)) == any(map(is_explorer, cells))
    notes = page.locator("aside.notes").all_text_contents()
    assert len(" ".join(notes).split()) > 0.5 * len(taught.split())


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
