import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import scipy
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import adfuller

import lessons_lib as ll

ODD = r"=<b>S&P_5% $x$ \(y\) {~}"


def shown(table):
    """The cells as a browser shows them."""
    rows = ElementTree.fromstring(table._repr_html_()).iter("tr")
    return [["".join(cell.itertext()) for cell in row] for row in rows]


def latex(tmp_path, table):
    return (ll.save_tables({"t": table}, tmp_path / "out") / "t.tex").read_text("utf-8")


@pytest.mark.filterwarnings("ignore:.*plain tuple:FutureWarning")
def test_describe_agrees_with_scipy_and_statsmodels(dem_gbp):
    y = dem_gbp.to_numpy()[:400]
    column, e = ll.describe(y, lags=5)["returns"], y - y.mean()
    expected = {
        "observations": 400, "mean": y.mean(), "s.d.": scipy.stats.tstd(y),
        "skewness": scipy.stats.skew(y), "kurtosis": scipy.stats.kurtosis(y, fisher=False),
        "minimum": min(y), "maximum": max(y),
        "t ratio of the mean": scipy.stats.ttest_1samp(y, 0).statistic,
    }  # fmt: skip
    robust = sum((e[k:] @ e[:-k]) ** 2 / (e[k:] ** 2 @ e[:-k] ** 2) for k in range(1, 6))
    for name, test in {
        "Jarque-Bera": scipy.stats.jarque_bera(y),
        "Ljung-Box(5)": (robust, scipy.stats.chi2.sf(robust, 5)),
        "Ljung-Box(5), squares": acorr_ljungbox(e**2, [5]).to_numpy()[0],
        "ARCH-LM(5)": het_arch(e, nlags=5),
        "ADF": adfuller(y),
    }.items():
        expected |= {name: test[0], f"{name} p-value": test[1]}
    assert column.to_dict() == pytest.approx(expected, rel=1e-6)


def test_each_market_keeps_its_own_days(sp500):
    y = sp500["2018"]
    markets = pd.DataFrame({"all": y, "late": y["2018-07":], "gaps": y.drop(y.index[5:8])})
    table = ll.describe(markets.assign(price=100 + y.cumsum()))
    assert table.loc["observations"].tolist() == [251, 126, 248, 251]
    assert table.loc["first", "late"] == pd.Timestamp("2018-07-02")
    assert shown(table)[2][:3] == ["first", "2018-01-02", "2018-07-02"]
    gaps, price = table.attrs["notes"]
    assert re.match(r"gaps: Missing.*\(3 of", gaps)
    assert price.startswith("price: The series looks like prices")


@pytest.mark.parametrize(
    ("returns", "words"),
    [
        ({}, "no series"),
        ({"a": [1.0, 2.0, 0.0]}, "'a'.*too short"),
        ({"a": [1.0] * 50}, "'a'.*constant"),
        (pd.DataFrame({"day": ["x", "y"]}), "'day'.*numbers"),
        (pd.DataFrame(np.eye(2), columns=["a", "a"]), "same name"),
    ],
)
def test_describe_names_the_bad_series(returns, words):
    with pytest.raises(ValueError, match=words):
        ll.describe(returns)


def test_the_benchmark_is_printed_as_published(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    table = ll.coefficient_table(fit, kind="hessian")
    assert shown(table)[5:10] == [
        ["α1", "0.1531"], ["", "(0.0265)"], ["β1", "0.8060"], ["", "(0.0336)"],
        ["log-likelihood", "−1106.61"],
    ]  # fmt: skip
    column = table["GARCH(1,1)"]
    assert column[fit.params.index].tolist() == fit.params.tolist()
    assert column["AIC":].tolist() == [fit.aic, fit.bic, fit.persistence, fit.half_life, 1974]
    assert repr(pickle.loads(pickle.dumps(table))) == repr(table)


def test_stars_follow_the_pvalues(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    table = ll.coefficient_table(fit, stars=True)
    one_sided = scipy.stats.norm.sf((fit.params / fit.std_errors())["alpha1"])
    assert table.loc["alpha1 p-value"].item() == pytest.approx(one_sided)
    assert [row[1].count("*") for row in shown(table)[1:9:2]] == [0, 0, 3, 3]
    for p, count in [(0.1, 0), (0.09, 1), (0.04, 2), (0.009, 3)]:
        table.loc["mu p-value"] = p
        assert shown(table)[1][1].count("*") == count


def test_fixed_given_absent_and_undefined_differ(dem_gbp):
    fixed = ll.GARCH(fixed={"mu": 0}).fit(dem_gbp)
    fits = {"f": fixed, "g": ll.GARCH().filter(fixed.params, dem_gbp), "e": ll.EWMA().fit(dem_gbp)}
    cells = shown(ll.coefficient_table(fits, stars=True))
    assert cells[1:3] == [["μ", "0.0000", "0.0000", ""], ["", "(fixed)", "(fixed)", ""]]
    assert [cell == "(fixed)" for cell in cells[4]] == [False, False, True, False]
    assert cells[-2][::3] == ["half-life", "–"]


def test_rows_merge_in_order_and_criteria_that_do_not_compare_say_so(dem_gbp):
    models = [ll.GARCH(dist="t"), ll.GARCH(1, 2, ar_lags=1), ll.SV()]
    table = ll.coefficient_table([model.fit(dem_gbp) for model in models])
    names = " ".join(table.loc[:"nu"].index[::2])
    assert names == "mu ar1 omega alpha1 beta1 beta2 level phi sigma nu"
    assert "different observations" in table.as_latex()
    assert any(re.match(r"SV \(Kalman\): The likelihood is of", n) for n in table.attrs["notes"])


def test_a_list_of_markets_is_headed_by_them_and_a_shared_note_is_said_once(sp500):
    fits = [ll.GARCH().fit(y) for y in (sp500[:200].rename("a"), sp500[-200:].rename("b"))]
    table = ll.coefficient_table(fits)
    assert table.columns.tolist() == ["GARCH(1,1) on a", "GARCH(1,1) on b"]
    assert repr(table).count("The sample is short") == 1


def test_a_table_can_be_cut_and_reshaped(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    table = ll.coefficient_table({"a": fit, "b": fit}, stars=True)
    cut = table[["b"]].drop(["AIC", "mu"]).rename(columns={"b": "c"})
    assert shown(cut)[:2] == [["", "c"], ["mu s.e.", "0.0092"]]
    assert shown(cut)[5] == ["α1", "0.1531***"]
    assert repr(table.T) == repr(pd.DataFrame(table).T)
    assert "alpha1 s.e." in table.T._repr_html_()


def test_a_users_text_stays_text_and_numbers_keep_every_digit(tmp_path, dem_gbp):
    y = dem_gbp[:200] / 100
    x = pd.DataFrame({"delta": np.cos(np.arange(200))}, y.index)
    fit = ll.GARCH(mean_x="delta").fit(y, x=x)
    table = ll.coefficient_table({ODD: fit, "beta1": fit})
    assert shown(table)[0] == ["", ODD, "beta1"]
    assert shown(table)[3][0] == "delta"
    assert "$x$" not in table.as_html()
    tex = latex(tmp_path, table)
    escaped = r"=\textless{}b\textgreater{}S\&P\_5\% \$x\$ \textbackslash{}(y"
    assert tex.count(escaped) == 1 + len(fit.notes)
    assert "& beta1 \\\\" in tex
    assert "\ndelta & " in tex
    assert re.search(r"\$\\omega\$ & \$\d\.\d\d\\times10\^\{-\d\}\$", tex)
    read = pd.read_csv(tmp_path / "out" / "t.csv", index_col=0)
    assert read.columns[0] == f"'{ODD}"
    np.testing.assert_allclose(read, table, rtol=1e-12)
    assert fit.notes[0] in (tmp_path / "out" / "t.notes.txt").read_text("utf-8")


def test_coefficient_table_refuses_bad_input(dem_gbp):
    fit = ll.GARCH().fit(dem_gbp)
    x = pd.DataFrame({"AIC": np.cos(np.arange(len(dem_gbp)))}, dem_gbp.index)
    for fits, options, words in [
        ([], {}, "list or dict of fits"),
        ({"a": ll.GARCH()}, {}, "list or dict of fits"),
        (fit, {"kind": "robst"}, "Did you mean"),
        (fit, {"stars": "no"}, "True or False"),
        (ll.GARCH(mean_x="AIC").fit(dem_gbp, x=x), {}, "called 'AIC'"),
    ]:
        with pytest.raises(ValueError, match=words):
            ll.coefficient_table(fits, **options)


@pytest.mark.parametrize(
    ("table", "line"),
    [
        (pd.Series({"a": 7.627e-06}), r"a & $7.627\times10^{-6}$ \\"),
        (pd.Series({"a": 7.627e-06}, name="pvalue"), r"a & $<$0.001 \\"),
        (pd.Series({"Kupiec p-value": 0.04321}), r"Kupiec p-value & 0.043 \\"),
        (pd.Series({"days": 1030, "rate": 0.5}), r"days & 1030 \\"),
        (pd.Series({"a": -np.inf}), r"a & $-$$\infty$ \\"),
        (pd.Series({"a": 1}).rename_axis("key"), r"key &  \\"),
        (pd.Series({"a": 1}).rename_axis("key").to_frame(), r"key &  \\"),
        (pd.DataFrame(np.eye(2)), r" & 0 & 1 \\"),
        (pd.Series({"alpha12": 1}), r"$\alpha_{12}$ & 1 \\"),
        (pd.DataFrame({"mu": [1], "nu": [2]}), r" & $\mu$ & $\nu$ \\"),
        (pd.Series({"delta": 1, "united": 2}), r"delta & 1 \\"),
        (pd.Series({"a": "alpha1"}), r"a & alpha1 \\"),
    ],
)
def test_any_table_gets_symbols_and_sensible_digits(tmp_path, table, line):
    assert line in latex(tmp_path, table).splitlines()
