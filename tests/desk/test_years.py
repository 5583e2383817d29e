"""Figures in the terms of a year, whose length comes from the dates."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lessons_lib as ll


@pytest.fixture
def monthly():
    return ll.log_returns(ll.load_dataset("commodities")["sugar_world"])


def test_the_term_structure_is_the_textbooks_formula(sp500):
    fit, n = ll.GARCH().fit(sp500), np.array([1, 5, 21, 63, 252])
    level, kept = fit.unconditional_variance, fit.persistence
    gap = fit.forecast(1)["variance"].item() - level
    expected = np.sqrt(252 * (level + gap * (1 - kept**n) / (n * (1 - kept))))
    found = fit.term_structure()
    assert found.index.tolist() == n.tolist()
    np.testing.assert_allclose(found, expected)
    np.testing.assert_allclose(ll.GARCH().fit(sp500 / 100).term_structure() * 100, found, 1e-6)


@pytest.mark.parametrize(
    ("frequency", "count"), [("B", 261), ("D", 365), ("W", 52), ("MS", 12), ("QS", 4), ("h", 8766)]
)
def test_the_periods_a_year_come_from_the_dates(frequency, count):
    y = pd.Series(np.tile([1.0, -1.0], 400), pd.date_range("1900", periods=800, freq=frequency))
    run = ll.ARCH(mean="zero").filter({"omega": 1.0, "alpha1": 0.0}, y)
    assert run.term_structure([1]).item() ** 2 == pytest.approx(count)


def test_without_dates_the_length_of_a_year_must_be_given(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp.to_numpy())
    with pytest.raises(ValueError, match="periods_a_year="):
        fit.term_structure()
    assert fit.term_structure([1], 250).item() ** 2 == pytest.approx(
        250 * fit.predictive().variance
    )
    assert "a year" not in fit.summary()


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text")))


@pytest.mark.parametrize("model", [ll.GARCH(dist="t"), ll.EGARCH(), ll.SV()], ids=repr)
def test_months_are_not_called_days(monthly, model):
    fit = model.fit(monthly)
    shown = [fit.summary(), fit.term_structure(), fit.diagnostics().to_string(), fit.long_run()]
    said = " ".join([*map(str, shown), texts(fit.plot()), texts(fit.plot_forecast())])
    assert "a year of 12 months" in said
    assert " day" not in said


def test_a_long_run_that_the_data_do_not_bound_says_so_wherever_it_is_shown(sp500):
    bounded, doubtful = ll.GARCH().fit(sp500), ll.GARCH().fit(sp500["2007":"2009"])
    assert doubtful.long_run().iloc[-1]["upper"] == np.inf
    for fit in (bounded, doubtful):
        for shown in (fit.summary(), repr(fit.term_structure()), texts(fit.plot_forecast())):
            assert ("not bound" in shown) == (fit is doubtful)


def test_plots_draw_on_the_axes_that_they_are_given(sp500, ragged):
    fit, joint = ll.GARCH().fit(sp500), ll.DCC().fit(ragged)
    for draw, unit in [
        (fit.plot, "% a day"),
        (fit.plot_forecast, "% a year"),
        (joint.plot, "corr"),
    ]:
        ax = Figure().subplots()
        assert draw(ax=ax) is ax
        assert unit in ax.get_ylabel()
        assert np.asarray(ax.lines[0].get_xdata()).dtype.kind == "M"
