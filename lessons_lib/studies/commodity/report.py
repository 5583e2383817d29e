"""The study's findings, for a reader who knows the commodity and not time-series models."""

from textwrap import fill

import numpy as np
import pandas as pd

from lessons_lib.report.summary import Text
from lessons_lib.stats.result import HypothesisTest
from lessons_lib.studies.commodity.months import month_test, monthly_dates
from lessons_lib.studies.commodity.outlook import Outlook
from lessons_lib.studies.commodity.track import forecast_scores

WIDTH = 88


def report(outlook: Outlook, before: Outlook | None, months: int, coverage: float) -> Text:
    """Write the summary. `before` is the outlook as it was before the held-out months."""
    prices, table = outlook.prices, outlook.forecast(months, coverage)
    known, coming = _labels(prices.index), _labels(table.index, "month +")
    digits = max(0, 2 - int(np.floor(np.log10(table["forecast"].min()))))
    show = f"{{:,.{digits}f}}".format
    middle, low, high = map(show, table.iloc[-1])
    title = "The series" if prices.name is None else prices.name
    paragraphs = [
        f"{title}: {len(prices)} months, {known[0]} to {known[-1]}. "
        f"The last value is {show(prices.iloc[-1])}.",
        f"Outlook. For {coming[-1]} the forecast is {middle}, with a {100 * coverage:g}% interval "
        f"from {low} to {high}. A value is as likely to be above its forecast as below. Each "
        "interval is for its own month, and supposes that the series behaves as it has so far.",
        _seasons(outlook),
        _volatility(outlook),
        f"Model. The monthly log changes follow an {outlook.mean.name}. BIC chose the order and "
        "the drift. All the months were used.",
        *([_record(before, prices, coverage)] if before else []),
        *(f"Note. {note}" for note in outlook.notes),
    ]
    parts = [fill(paragraph, WIDTH) for paragraph in paragraphs]
    parts.insert(2, table.set_axis(coming).to_string(float_format=show))
    return Text("\n\n".join(parts))


def _labels(index: pd.Index, undated: str = "month ") -> list[str]:
    dates = monthly_dates(index)
    if dates is None:
        return [f"{undated}{k + 1}" for k in range(len(index))]
    return list(dates.strftime("%b %Y"))


def _p(test: HypothesisTest) -> str:
    return "p < 0.001" if test.pvalue < 0.001 else f"p = {test.pvalue:.3f}"


def _seasons(outlook: Outlook) -> str:
    test = month_test(outlook.mean.y)
    if not test.found:
        return f"Seasons. None were found ({_p(test)}), though weak ones can go unseen."
    pattern = (test.means - test.means.mean()).cumsum()
    dated = monthly_dates(outlook.prices.index) is not None
    return (
        f"Seasons. The series is seasonal ({_p(test)}). In a usual year it is highest in "
        f"{pattern.idxmax()}, {np.expm1(np.ptp(pattern) / 100):.0%} above its low in "
        f"{pattern.idxmin()}. The forecast allows for that."
    ) + ("" if dated else " With no dates, season 1 is that of the second value.")


def _volatility(outlook: Outlook) -> str:
    resid, test = outlook.mean.resid, outlook.arch_test
    usual = np.sqrt(np.sum(resid**2) / (len(resid) - outlook.mean.size))
    text = f"Volatility. A month's surprise has a standard deviation of {usual:.1f}%. "
    allowed = " with the seasons taken out" if outlook.mean.seasonal else ""
    if outlook.garch:
        ratio = outlook.garch.forecast(1)["volatility"].iloc[0] / np.sqrt(np.mean(resid**2))
        return text + (
            f"Calm and volatile periods alternate: there is an ARCH effect{allowed} ({_p(test)}). "
            f"So the intervals come from GARCH(1,1), which expects {ratio * usual:.1f}% next month."
        )
    return text + (
        f"No ARCH effect (calm and volatile periods) was found{allowed} ({_p(test)}), so the "
        "intervals take the variance as constant. The test can miss a weak effect."
    )


def _record(before: Outlook, prices: pd.Series, coverage: float) -> str:
    """Score a forecast of the held-out months, or of their first twelve, against two rules."""
    actual, past = prices.to_numpy()[len(before.prices) :][:12], before.prices.to_numpy()
    table = before.forecast(len(actual), coverage)
    rivals = {"ours": table["forecast"], "last": past[-1], "year ago": past[-12:][: len(actual)]}
    missed = forecast_scores(pd.DataFrame({"actual": actual, **rivals}))["MAPE"]
    inside = ((table["lower"] <= actual) & (actual <= table["upper"])).sum()
    return (
        f"Check. Fitted up to {_labels(before.prices.index)[-1]}, the same method missed the next "
        f"{len(actual)} held-out values by {missed['ours']:.1f}% on average, and {inside} fell "
        f"inside their intervals. The last known value missed by {missed['last']:.1f}%, and the "
        f"same month a year before by {missed['year ago']:.1f}%. So few months cannot rank them."
    )
