"""`lessons analyse`, on simulated files."""

import errno
import io
import json
import os
import re
from contextlib import redirect_stdout
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll
from lessons_lib.course import cli
from lessons_lib.course.analysis.options import model_called

NAME = r'=<script>alert("$\x$")</script>'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """Monthly returns with seasons and a constant variance. All are positive, as prices are."""
    home = tmp_path_factory.mktemp("analyse")
    months = pd.date_range("2000-01-01", periods=144, freq="MS", name="date")
    seasons = np.tile([1, 1, -1, 1, -1, -1, 0, 0, 0, 0, 0, 0], 12)
    y = np.random.default_rng(0).normal(1 + 0.5 * seasons, 0.06)
    file, folder = home / "a&lt;b.csv", home / "new" / "results"
    pd.DataFrame({"other": y[::-1], NAME: y}, months).to_csv(file)
    options = ["--column", "2", "--holds", "per-cent", "--models", "garch", "--horizon", "3"]
    with redirect_stdout(io.StringIO()) as printed:
        assert cli.main(["analyse", str(file), str(folder), *options]) == 0
    page = Page((folder / "report.html").read_text(encoding="utf-8"))
    return y, folder, page, printed.getvalue()


def test_the_tables_are_those_of_the_series_and_the_options(analysed):
    y, folder, _, printed = analysed
    description = pd.read_csv(folder / "description.csv", index_col=0).iloc[:, 0]
    assert float(description["s.d."]) == pytest.approx(y.std(ddof=1))
    assert len(pd.read_csv(folder / "forecast.csv")) == 3
    settings = json.loads((folder / "settings.json").read_bytes())["settings"]
    assert (settings["file"], settings["holds"]) == ("a&lt;b.csv", "per cent")
    assert set(settings["models"]) == {"Constant", "Constant-t", "GARCH(1,1)", "AVGARCH-t"}
    assert re.findall(r"\[(\d)/8\]", printed) == list("12345678")


def test_the_report_stands_alone_and_a_users_text_stays_text(analysed):
    _, folder, page, _ = analysed
    assert f"The volatility of {NAME} in a&lt;b.csv" in page.text
    assert page.tags.isdisjoint({"script", "link"})
    files = [address for address in page.addresses if not address.startswith("data:image/png")]
    assert (len(files), len(page.addresses) - len(files)) == (20, 6)
    assert all((folder / name).is_file() for name in files)
    assert not re.search(r"(?i)\boil\b|exercise|example|shuffle|\blesson\b|Warning", page.text)


def test_seasons_are_taken_out_and_do_not_pass_for_arch(analysed):
    y, folder, page, _ = analysed
    assert ll.arch_lm(y - y.mean(), 2).pvalue < 0.001
    assert page.text.index("differs by season") < page.text.index("No ARCH effect is found")
    assert "BIC chooses Constant" in page.text
    volatility = pd.read_csv(folder / "forecast.csv")["volatility"]
    assert volatility.tolist() == pytest.approx([0.06] * 3, rel=0.15)


def test_a_pattern_by_weekday_is_named_with_its_size_and_raises_no_warning(tmp_path):
    days = pd.bdate_range("2020-01-06", periods=200, name="date")
    y = np.random.default_rng(0).normal(np.tile([-2, 0, 0, 0, 3], 40), 0.1)
    pd.Series(y, days, name="x").to_csv(tmp_path / "x.csv")
    options = ["--holds", "per-cent", "--models", "garch"]
    assert cli.main(["analyse", str(tmp_path / "x.csv"), str(tmp_path / "out"), *options]) == 0
    text = Page((tmp_path / "out" / "report.html").read_text(encoding="utf-8")).text
    assert "(in %) differs by season, from -2 (Monday) to +3 (Friday)" in text
    assert "Warning" not in text


def test_the_report_opens_in_plain_words_and_explains_each_term_once(analysed):
    _, folder, page, _ = analysed
    opening = page.text.partition("How volatile is it?")[2].partition("The rest of this report")[0]
    sizes = re.search(r"Here it is ([\d.]+)% a month, or ([\d.]+)% a year", opening).groups()
    assert [*map(float, sizes)] == pytest.approx([0.06, 0.06 * 12**0.5], rel=0.15)
    assert not re.search(r"BIC|ARCH|EWMA|VaR|p-value|residual", opening)
    source = (folder / "report.html").read_text(encoding="utf-8")
    for term in ("kurtosis", "Jarque-Bera", "GARCH", "EWMA", "QLIKE", "half-life"):
        assert source.count(f"<dt>{term}</dt>") == 1
        between = source[: source.index(f"<dt>{term}</dt>")].rpartition("<h2>")[0]
        assert not re.search(
            rf"\b{term}\b", re.sub(r"<[^>]*>", " ", between)
        )  # in no earlier section
    assert all(len(text) > 40 for text in re.findall(r'<img alt="([^"]*)"', source))


NOISE = "\n".join(map(str, np.random.default_rng(0).normal(size=50)))
STEPS = np.random.default_rng(0).normal(0, 0.01, 80)
DECIMALS = "\n".join(map(str, 15 * STEPS))
SPLIT = "\n".join(map(str, np.exp(STEPS.cumsum()) * np.repeat([100, 50], 40)))


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, [], "Cannot open"),
        ("gold,silver\n1.5,2.5\n1.7,2.1", [], "column= is --column"),
        ("date,x\n01/02/2020,1.5\n03/04/2020,2.5", [], "--dayfirst or --no-dayfirst"),
        ("x\n1.5\n1.2\n1.7", ["--holds", "prices"], "2 observations are too few"),
        ("Close\n" + "1.5\n" * 50, [], "no variation"),
        (NOISE, ["--holds", "prices"], "is not positive"),
        (NOISE, ["--models", "garch,gjr-"], "no model 'gjr-'"),
        (DECIMALS, [], "Add --holds decimals or --holds per-cent."),
        (SPLIT, [], "2-for-1 split at row 40 makes a return of -70."),
        (SPLIT, [], "Add --splits adjust or --splits keep."),
        (NOISE, ["--horizon", "0"], "--horizon must be"),
    ],
    ids=range(11),
)
def test_bad_input_names_its_cause_and_writes_nothing(tmp_path, capsys, content, options, cause):
    if content:
        (tmp_path / "x.csv").write_text(content, encoding="utf-8")
    assert cli.main(["analyse", str(tmp_path / "x.csv"), str(tmp_path / "out"), *options]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("folder", "cause"),
    [(".", "not empty"), ("report.html", "not a folder"), ("report.html/out", "not a folder")],
)
def test_a_place_in_use_is_refused_before_any_work(tmp_path, capsys, folder, cause):
    mine = tmp_path / "report.html"
    mine.write_text(NOISE, encoding="utf-8")
    assert cli.main(["analyse", str(mine), str(tmp_path / folder)]) == 1
    printed = capsys.readouterr()
    assert (printed.out, cause in printed.err) == ("", True)
    assert (list(tmp_path.iterdir()), mine.read_text(encoding="utf-8")) == ([mine], NOISE)


def test_a_models_name_gives_that_model():
    assert model_called("egarch-skewt") == ll.EGARCH(dist="skewt")
    assert model_called("sv") == ll.SV(likelihood="exact", mean="estimated")


def test_a_full_disk_leaves_nothing_and_the_next_run_adjusts_a_split(tmp_path, monkeypatch, capsys):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    file, folder = tmp_path / "x.csv", tmp_path / "out"
    file.write_text(SPLIT, encoding="utf-8")
    command = ["analyse", str(file), str(folder), "--models", "garch", "--splits", "adjust"]
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert cli.main(command) == 1
    assert "No space left on device, so nothing was saved" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [file]

    assert cli.main(command) == 0
    description = pd.read_csv(folder / "description.csv", index_col=0).iloc[:, 0]
    assert float(description["s.d."]) == pytest.approx(100 * STEPS[1:].std(ddof=1))
    assert "2-for-1 split at row 40 was adjusted" in (folder / "report.html").read_text("utf-8")
