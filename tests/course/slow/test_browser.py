"""What a learner does: `lessons start`, Run All, move a control, and press play."""

import json
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from course.helpers import LESSONS, code_cells, serving
from playwright.sync_api import expect

from lessons_lib.course.cells import is_explorer
from lessons_lib.course.copying import lesson_files
from lessons_lib.course.refresh import METADATA
from lessons_lib.teaching import explorers as library

BY_DEFAULT = "00,04"
WAIT = 300_000  # milliseconds: a first run compiles every model
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
CELLS = "[...jupyterapp.shell.currentWidget.content.model.cells].map(cell => cell.toJSON())"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def lab(home):
    command, options = [*LESSONS, "start", "mes leçons"], ["--expose-app-in-browser"]
    with serving(command, home, options=options) as running:
        yield running


def command(page, name, **arguments):
    page.evaluate(
        "async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments]
    )


def scroll_to(page, index):
    """JupyterLab draws only the cells that are in view."""
    page.evaluate("i => jupyterapp.shell.currentWidget.content.scrollToItem(i, 'center')", index)
    return page.locator(f".jp-Notebook:visible .jp-Cell[data-windowed-list-index='{index}']")


def move_a_control(cell):
    handle = cell.locator(".noUi-handle").first
    if not handle.count():
        menu = cell.locator("select").first
        menu.select_option(index=0 if menu.evaluate("it => it.selectedIndex") else 1)
        return
    at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.press("ArrowLeft" if at_end else "ArrowRight")


def pixels(picture):
    """The picture's address changes with each redraw, so compare what it shows."""
    return picture.evaluate(
        """async image => {
            await image.decode();
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def open_notebook(lab, page, path, workspace):
    page.goto(lab.url(f"lab/workspaces/{workspace}/tree/{path.name}"))
    page.wait_for_function(IDLE)
    command(page, "apputils:dismiss-notification")
    command(page, "notebook:clear-all-cell-outputs")


def run_all(lab, page, path, workspace):
    open_notebook(lab, page, path, workspace)
    command(page, "notebook:run-all-cells")
    return page.evaluate(CELLS)


def test_a_lesson_runs_and_a_control_changes_its_picture(lab, page, photograph, path):
    cells = run_all(lab, page, path, path.stem)
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    outputs = [output for cell in code for output in cell["outputs"]]
    assert [output for output in outputs if output["output_type"] == "error"] == []
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert "Not attempted yet" in str(outputs)

    explorers = [i for i, cell in enumerate(cells) if "Explorer: " in str(cell.get("outputs"))]
    assert len(explorers) == sum(map(is_explorer, nbformat.read(path, 4).cells))
    for index in explorers:
        cell = scroll_to(page, index)
        picture = cell.locator("img.widget-image")
        expect(picture).to_be_visible(timeout=WAIT)
        address, before = picture.get_attribute("src"), pixels(picture)
        move_a_control(cell)
        expect(picture).not_to_have_attribute("src", address, timeout=WAIT)
        assert pixels(picture) != before
        expect(cell).not_to_contain_text("could not be redrawn")

    fold = next(i for i, cell in enumerate(cells) if "```python" in cell["source"][:100])
    scroll_to(page, fold).locator("summary").click()
    expect(scroll_to(page, fold).locator("details pre")).to_be_visible()
    for theme in ("Dark", "Light"):
        command(page, "apputils:change-theme", theme=f"JupyterLab {theme}")
        expect(page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {theme}")
        expect(page.locator("#jupyterlab-splash")).to_be_hidden(timeout=WAIT)
        for name, index in {"explorer": [*explorers, 1][0], "solution": fold}.items():
            expect(scroll_to(page, index)).to_be_in_viewport()
            photograph(f"lab-{theme.lower()}-{path.name[:2]}-{name}")
    command(page, "notebook:shutdown-kernel")


def upload(page, cell, path):
    with page.expect_file_chooser() as chooser:
        cell.locator("button.widget-upload").click()
    chooser.value.set_files(path)


def write_returns(path, header, padding=0):
    """Write 120 returns that are all positive, and so of no evident kind. `padding` is in bytes."""
    table = pd.DataFrame(np.random.default_rng(0).normal(0.3, 0.06, (120, 2)), columns=header)
    table.assign(remark="x" * (padding // 120)).to_csv(path, index=False)
    return table


def type_column(cell, text):
    cell.get_by_label("column, if needed").fill(text)
    cell.get_by_label("column, if needed").press("Enter")


def open_template(lab, home, page):
    """Open lesson 25 with one model and no exercises, and run it as far as its explorer."""
    lesson = nbformat.read(home / "mes leçons" / lesson_files()[25].name, 4)
    code = code_cells(lesson)
    explorer = next(i for i, cell in enumerate(code) if "own_data()" in cell.source)
    save = next(i for i, cell in enumerate(code) if "save_tables" in cell.source)
    lesson.cells = code[: save + 1]
    code[explorer + 1].source += "\nMODELS, SAVE_TO = [ll.GARCH()], 'results'"
    nbformat.write(lesson, home / "mes leçons" / "template.ipynb")
    open_notebook(lab, page, Path("template.ipynb"), "template")
    page.evaluate(
        "i => { jupyterapp.shell.currentWidget.content.activeCellIndex = i + 1 }", explorer
    )
    command(page, "notebook:run-all-above")
    return explorer


def test_lesson_25_analyses_an_upload_as_its_controls_say(lab, home, page, photograph):
    explorer = open_template(lab, home, page)
    cell = scroll_to(page, explorer)
    column, holds = cell.get_by_label("column, if needed"), cell.get_by_label("your file holds")

    # `lessons start` takes more than the usual 10 MiB.
    write_returns(home / "large.csv", ["gold", "silver"], padding=11 * 2**20)
    upload(page, cell, home / "large.csv")
    expect(cell).to_contain_text("In use: large.csv (11.5 MB)", timeout=WAIT)
    expect(cell).to_contain_text('in the box "column, if needed"', timeout=WAIT)
    expect(cell.locator("img.widget-image")).to_be_hidden()
    photograph("lab-upload-refused")
    type_column(cell, "silver")
    expect(cell).to_contain_text("What does the file hold?", timeout=WAIT)
    holds.select_option(label="prices")
    expect(cell).not_to_contain_text("could not be redrawn", timeout=WAIT)

    # The box forgets the last file's name, and takes a position.
    table = write_returns(home / "mine.csv", ["bills", "bonds"])
    upload(page, cell, home / "mine.csv")
    expect(cell).to_contain_text("'bills' (0), 'bonds' (1). The table begins", timeout=WAIT)
    expect(column).to_have_value("")
    type_column(cell, "1")
    expect(cell).to_contain_text("What does the file hold?", timeout=WAIT)
    address = cell.locator("img.widget-image").get_attribute("src")
    holds.select_option(label="returns in per cent")
    await_frame(cell.locator("img.widget-image"), address)

    # The upload and the menu outlive Run All, and the save says whose data it holds.
    command(page, "notebook:run-all-cells")
    outputs = [output for cell in page.evaluate(CELLS) for output in cell["outputs"]]
    assert [output for output in outputs if output["output_type"] == "error"] == []
    assert "The tables of mine.csv (uploaded) are saved" in str(outputs)
    results = home / "mes leçons" / "results"
    settings = json.loads((results / "settings.json").read_bytes())["settings"]
    assert (settings["file"], settings["holds"]) == ("mine.csv (uploaded)", "per cent")
    described = pd.read_csv(results / "description.csv", index_col=0)
    assert float(described.loc["s.d.", "bonds"]) == pytest.approx(table["bonds"].std())

    cell = scroll_to(page, explorer)
    expect(cell).to_contain_text("In use: mine.csv", timeout=WAIT)
    photograph("lab-upload")
    cell.get_by_role("button", name="Remove").click()
    expect(cell).to_contain_text("In use: the example", timeout=WAIT)
    command(page, "notebook:shutdown-kernel")


def test_an_upload_over_the_servers_limit_gets_a_message(page, photograph, tmp_path):
    limit = "--ServerApp.tornado_settings={'websocket_max_message_size': 1000000}"
    source = "from lessons_lib.teaching import explorers\n\nexplorers.own_data()"
    write_returns(tmp_path / "large.csv", ["Close", "Volume"], padding=2_000_000)
    prices = 100 + np.random.default_rng(0).normal(size=120).cumsum()
    pd.Series(prices, name="Close").to_csv(tmp_path / "small.csv")
    start = [*LESSONS, "start", "mes leçons"]
    with serving(start, tmp_path, options=["--expose-app-in-browser", limit]) as lab:
        cell, picture = open_player(lab, tmp_path, page, "limit", source)
        with page.expect_websocket(lambda socket: "/channels" in socket.url):  # it is cut off
            upload(page, cell, tmp_path / "large.csv")
        expect(cell).to_contain_text("large.csv (2.0 MB) has not arrived", timeout=WAIT)
        expect(cell).to_contain_text("In use: the example")
        photograph("lab-upload-lost")

        address = picture.get_attribute("src")
        upload(page, cell, tmp_path / "small.csv")
        expect(cell).to_contain_text("In use: small.csv", timeout=WAIT)
        expect(cell).not_to_contain_text("has not arrived")
        await_frame(picture, address)


SLOW = """
import time
from lessons_lib.teaching.step_through import Caption, StepThrough

drawn = []

def paint(figure, step):
    time.sleep(1)
    drawn.append(step)
    figure.clear()
    figure.text(0.5, 0.5, step)
    return Caption("Slow", f"Step {step}")

StepThrough("slow", paint, frames=1000, still=0, height=1.5)
"""


def open_player(lab, home, page, name, *sources):
    """Run a notebook of these cells, and return the first one with its picture."""
    path = home / "mes leçons" / f"{name}.ipynb"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)
    run_all(lab, page, path, name)
    cell = scroll_to(page, 0)
    picture = cell.locator("img.widget-image")
    expect(picture).to_be_visible(timeout=WAIT)
    return cell, picture


def step_of(cell):
    return int(cell.locator(".widget-readout").first.inner_text())


def await_frame(picture, address):
    expect(picture).not_to_have_attribute("src", address, timeout=WAIT)
    return picture.get_attribute("src")


def run_second_cell(page):
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 1")
    command(page, "notebook:run-cell")
    return "".join(page.evaluate(CELLS)[1]["outputs"][0]["data"]["text/plain"])


@pytest.mark.parametrize("name", [name for name in library.__all__ if name.endswith("_steps")])
def test_a_step_through_plays_pauses_and_steps(lab, home, page, photograph, name):
    source = f"from lessons_lib.teaching import explorers\n\nshown = explorers.{name}()\nshown"
    page.set_viewport_size({"width": 1280, "height": 720})
    cell, picture = open_player(lab, home, page, name, source, "shown.values['step']")
    cell.locator(".lessons-explorer").evaluate("it => it.scrollIntoView({block: 'center'})")
    expect(cell.locator(".lessons-explorer")).to_be_in_viewport(ratio=1)
    labels = "icons => icons.map(icon => getComputedStyle(icon, '::after').content)"
    assert cell.locator(".widget-play i:visible").evaluate_all(labels) == ['"play"', '"reset"']
    assert step_of(cell) == 0
    address, seen = picture.get_attribute("src"), {pixels(picture)}
    cell.locator("select").first.select_option(label="1 s a step")
    cell.locator(".fa-play").click()
    for _ in range(4):
        address = await_frame(picture, address)
        seen.add(pixels(picture))
    assert len(seen) >= 4
    photograph(f"lab-{name}")

    cell.locator(".fa-pause").click()
    paused = step_of(cell)
    page.wait_for_timeout(3000)  # three more steps, if it were still playing
    assert step_of(cell) == paused >= 4
    address, before = picture.get_attribute("src"), pixels(picture)
    for label, step in {"back": paused - 1, "next": paused}.items():
        cell.get_by_role("button", name=label, exact=True).click()
        address = await_frame(picture, address)
        assert step_of(cell) == step
        assert (pixels(picture) == before) == (step == paused)
    assert run_second_cell(page) == str(paused)
    expect(cell).not_to_contain_text("could not be redrawn")
    command(page, "notebook:shutdown-kernel")


def test_play_skips_the_frames_that_a_slow_machine_cannot_draw(lab, home, page):
    cell, picture = open_player(lab, home, page, "slow", SLOW, "drawn[2:]")
    cell.locator("select").first.select_option(label="0.3 s a step")
    cell.locator(".fa-play").click()
    address = picture.get_attribute("src")
    while step_of(cell) < 20:
        address = await_frame(picture, address)
    cell.locator(".fa-pause").click()
    paused, drawn = step_of(cell), []
    for _ in range(30):  # until the last frame is in
        drawn = json.loads(run_second_cell(page))
        if drawn[-1] == paused:
            break
        page.wait_for_timeout(500)
    assert drawn[-1] == paused
    assert drawn == sorted(set(drawn))
    assert len(drawn) < paused / 2  # a queue would have drawn every one
    command(page, "notebook:shutdown-kernel")


def test_keys_on_an_explorers_menu_stay_in_the_menu(lab, home, page):
    source = "from lessons_lib.teaching import explorers\n\nexplorers.population()"
    cell, picture = open_player(lab, home, page, "keys", source, "1 + 1")
    menu = cell.locator("select", has_text="real-coded")
    active = "jupyterapp.shell.currentWidget.content.activeCellIndex"
    menu.focus()
    for key, index in [("r", 2), ("ArrowUp", 1), ("ArrowDown", 2)]:
        address = picture.get_attribute("src")
        menu.press(key)
        assert [one["cell_type"] for one in page.evaluate(CELLS)] == ["code", "code"]
        assert (page.evaluate(active), menu.evaluate("it => it.selectedIndex")) == (0, index)
        await_frame(picture, address)
    # Outside the explorer they are the notebook's again.
    scroll_to(page, 1).locator(".jp-InputPrompt").click()
    page.keyboard.press("r")
    page.wait_for_function(f"{CELLS}[1].cell_type === 'raw'")
    command(page, "notebook:shutdown-kernel")


POPULATION = "from lessons_lib.teaching import explorers\n\nexplorers.population()"


def reopen(lab, page, name):
    page.goto(lab.url(f"lab/workspaces/{name}-again/tree/{name}.ipynb"))
    page.wait_for_function(IDLE)
    cell = scroll_to(page, 0)
    expect(cell.locator(".jp-RenderedImage img")).to_be_visible(timeout=WAIT)
    expect(cell).to_contain_text("Run this cell")
    expect(cell).not_to_contain_text("model not found")
    return cell


def test_an_explorer_says_run_this_cell_after_a_reload(lab, home, page, photograph):
    open_player(lab, home, page, "saved", POPULATION)
    command(page, "docmanager:save")
    cell = reopen(lab, page, "saved")
    photograph("lab-reopened")
    command(page, "docmanager:save")
    assert len(nbformat.read(home / "mes leçons" / "saved.ipynb", 4).cells[0].outputs) == 1
    command(page, "notebook:run-all-cells")
    expect(cell.locator("img.widget-image")).to_be_visible(timeout=WAIT)
    expect(cell).not_to_contain_text("Run this cell")
    command(page, "notebook:shutdown-kernel")


def test_an_explorer_says_run_this_cell_in_an_old_save(lab, home, page):
    output = nbformat.v4.new_output("display_data", library.population()._repr_mimebundle_()[0])
    cell = nbformat.v4.new_code_cell(POPULATION, outputs=[output])
    old = nbformat.v4.new_notebook(cells=[cell], metadata=METADATA)
    nbformat.write(old, home / "mes leçons" / "old.ipynb")
    reopen(lab, page, "old")
    command(page, "notebook:shutdown-kernel")


@pytest.mark.parametrize("end", ["restartKernel", "shutdown"])
def test_an_explorer_says_run_this_cell_once_its_kernel_has_gone(lab, home, page, photograph, end):
    cell, picture = open_player(lab, home, page, end, POPULATION)
    notice = (
        "getComputedStyle(document.querySelector('[data-lessons-explorer]'), '::before').content"
    )
    page.wait_for_function(
        f"document.querySelector('[data-lessons-explorer]') && {notice} === 'none'"
    )
    session = "jupyterapp.shell.currentWidget.sessionContext"
    page.evaluate(f"{session}.{end}()")
    page.wait_for_function(f"{notice}.includes('Run this cell')", timeout=20_000)
    expect(picture).to_be_hidden()
    photograph(f"lab-{end}")
    if end == "shutdown":
        page.evaluate(f"void {session}.changeKernel({{name: 'python3'}})")
    page.wait_for_function(IDLE)
    assert "Run this cell" in page.evaluate(notice)
    command(page, "notebook:run-all-cells")
    expect(cell.locator("img.widget-image")).to_be_visible(timeout=WAIT)
    command(page, "notebook:shutdown-kernel")


def test_a_task_that_is_typed_in_is_saved_and_used(lab, home, page, photograph):
    open_notebook(lab, page, lesson_files()[0], "task")
    index = next(i for i, c in enumerate(page.evaluate(CELLS)) if "def annualise" in c["source"])
    scroll_to(page, index).get_by_text("raise").click()
    for key in ("End", "Shift+Home"):
        page.keyboard.press(key)
    page.keyboard.insert_text("return daily_volatility * 252**0.5")
    command(page, "notebook:run-all-cells")
    expect(scroll_to(page, index + 2)).to_contain_text("goes on with your annualise", timeout=WAIT)
    photograph("lab-task")
    module = home / "mes leçons" / "my_volatility.py"
    assert "    return daily_volatility * 252**0.5" in module.read_text(encoding="utf-8")
    module.unlink()
    command(page, "notebook:shutdown-kernel")


def test_a_lessons_link_opens_the_manual(lab, page, photograph):
    open_notebook(lab, page, lesson_files()[25], "manual")
    index = next(i for i, c in enumerate(page.evaluate(CELLS)) if "](docs/reading" in c["source"])
    scroll_to(page, index).locator("a[href*='docs/reading']").first.click()
    expect(page.locator(".jp-MarkdownViewer h1")).to_contain_text("Reading", timeout=60_000)
    photograph("lab-manual")


def test_an_exam_leads_to_the_heading_of_its_folded_solution(lab, page, photograph):
    page.goto(lab.url("lab/workspaces/exam/tree/mock_exam_1.ipynb"))
    page.wait_for_function(IDLE)
    key = scroll_to(page, len(page.evaluate(CELLS)) - 1)
    key.locator("summary").click()
    link = key.locator("a:has-text('Problem')").last
    name = link.inner_text()
    link.click()
    # JupyterLab draws the cells above the target only while the page is idle, so ask seldom.
    active = "jupyterapp.shell.currentWidget.content.activeCell?.model.sharedModel.source"
    page.wait_for_function(f"{active}?.startsWith('### {name}')", polling=2000, timeout=WAIT)
    expect(page.locator(f"h3:visible:has-text('{name}')")).to_be_in_viewport(timeout=60_000)
    index = next(i for i, c in enumerate(page.evaluate(CELLS)) if f"### {name}" in c["source"])
    fold = scroll_to(page, index + 1)
    expect(fold.locator("details p").first).to_be_hidden()
    fold.locator("summary").click()
    expect(fold.locator("details mjx-container").first).to_be_visible(timeout=WAIT)
    photograph("lab-problem")
