"""The results of lesson 25's routine, as answers to the questions that a series' owner asks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lessons_lib.data.years import Scale, scale_of
from lessons_lib.evaluation.risk import risk_columns
from lessons_lib.evaluation.value_at_risk import value_at_risk
from lessons_lib.models.fit import Fit
from lessons_lib.models.gjr import GJR

SIGNIFICANT = 0.05
ENOUGH_BREACHES = 10  # expected. With fewer, a backtest passes nearly anything
HOLDING = 10_000  # in any currency
LOG_RETURNS = ("prices", "log prices", "gross returns")


def backtest_faults(test: pd.Series) -> list[str]:
    """Say why a value at risk failed, from the result of ``ll.backtest``. None is a pass.

    Examples
    --------
    >>> test = {"breaches": 22, "expected": 11, "kupiec": 0.004, "independence": 0.3}
    >>> backtest_faults(pd.Series({**test, "joint": 0.01, "shortfall": 0.3, "failures": 0}))
    ['that is too many, so the limit was too low']
    """
    faults = []
    if test["joint"] < SIGNIFICANT:
        is_the_count = test["kupiec"] < max(SIGNIFICANT, test["independence"])
        if is_the_count:
            if test["breaches"] > test["expected"]:
                faults.append("that is too many, so the limit was too low")
            else:
                faults.append("that is too few, so the limit was more cautious than it had to be")
        if test["independence"] < SIGNIFICANT or not is_the_count:
            faults.append("the breaches were not spread out as chance would spread them")
    if test["shortfall"] < SIGNIFICANT:
        faults.append("the falls beyond the limit were larger than we had forecast")
    if test["failures"]:
        faults.append("the model could not always be fitted")
    return faults


def _has_half_life(fit: Fit) -> bool:
    try:
        return fit.converged and fit.half_life > 0
    except ValueError:  # a model that is only a step has no formula for it
        return False


@dataclass
class Findings:
    """Put the chosen model into plain words, with units.

    Parameters
    ----------
    best : Fit
    fits : list of Fit
        All that took part in the contest.
    holds : str
        What the file holds.
    level : float
        The chance of a breach of the value at risk.
    """

    best: Fit
    fits: Sequence[Fit]
    holds: str
    level: float

    @cached_property
    def scale(self) -> Scale:
        """The series' period. The routine knows the unit, which the fit could only guess."""
        return scale_of(self.best.sample)._replace(sign="" if self.holds == "levels" else "%")

    @property
    def has_clustering(self) -> bool:
        """Whether the chosen model's volatility ever changes."""
        return bool(self.best.volatility.std() > 1e-6 * self.best.volatility.mean())

    def volatility(self) -> str:
        """Compare the volatility at the end of the data with that of the whole sample."""
        now, usual = self.best.forecast(1)["volatility"].iloc[0], self.best.sample.y.std(ddof=1)
        meaning = f"Volatility is the size of a typical move of {self._subject}, up or down."
        yearly = " The yearly figure is the size of a typical move over a whole year."
        yearly *= self.scale.per_year not in (None, 1)
        if not self.has_clustering:
            return (
                f"{meaning} Here it is {self._with_year(usual)}. These data give no clear sign "
                f"that it changes over time.{yearly}"
            )
        last = self.best.volatility.index[-1]
        date = f" ({last.day} {last:%B %Y})" if isinstance(last, pd.Timestamp) else ""
        date = f" ({last:%B %Y})" if self.scale.period == "month" else date
        calmer = (self.best.volatility < now).mean()
        rank = (
            f"more volatile than {calmer:.0%}" if calmer > 0.5 else f"calmer than {1 - calmer:.0%}"
        )
        return (
            f"{meaning} At the end of the data{date}, it is {self._with_year(now)}. Over all "
            f"the data it is {self._with_year(usual)}. The present is {rank} of the "
            f"{self.scale.period}s so far.{yearly}"
        )

    def forecast(self, horizon: int) -> str:
        """Give the volatility `horizon` steps ahead, with its range."""
        if not self.has_clustering:
            return "The best forecast is that the volatility stays as it is."
        ahead = self.best.forecast(horizon)["volatility"]
        change = ahead.iloc[-1] / ahead.iloc[0]
        verb = "rise to" if change > 1.05 else "fall to" if change < 0.95 else "stay near"
        low, middle, high = self.best.fan(horizon, quantiles=[0.05, 0.5, 0.95]).iloc[-1]
        expected = ahead.iloc[-1]
        text = f"In {self._steps(horizon)}, we expect the volatility to {verb} "
        text += f"{self._with_year(expected)}."
        if expected > 1.2 * middle:
            text += (
                " That is an average, which a few wild futures pull up: it is as likely to be "
                f"below {self._per_step(middle)} as above."
            )
        return (
            f"{text} With a chance of about 9 in 10, it will lie between {self._size(low)} and "
            f"{self._per_step(high)}. This says nothing of the direction of the moves."
        )

    def memory(self) -> str:
        """Give the half-life, from the best model that has a formula for it."""
        if not self.has_clustering:
            return "A large move does not clearly make the next ones larger."
        ranked = [self.best, *sorted(self.fits, key=lambda fit: fit.bic)]
        fit = next((fit for fit in ranked if _has_half_life(fit)), None)
        opening = "After a large move, the next ones are larger than usual too."
        if fit is None:
            return f"{opening} None of these models has a formula for how long that lasts."
        limits = fit.long_run()
        low, high = limits["lower"]["half-life"], limits["upper"]["half-life"]
        if fit.half_life > fit.nobs:
            return f"{opening} The effect fades so slowly that these data cannot measure it."
        text = f"{opening} Half of the effect is gone after about {self._steps(fit.half_life)}"
        text += "." if fit is self.best else ", by the best method that can measure this."
        if math.isfinite(high):
            return f"{text} The true time may be anything from {low:.0f} to {self._steps(high)}."
        return f"{text} That is a rough figure: the data cannot rule out a much longer time."

    def asymmetry(self) -> str:
        """Compare a fall with a rise, by the chosen model if it can, and otherwise by GJR-t."""
        if not self.has_clustering:
            return "Neither has a clear effect on later volatility."
        fit = self.best if "gamma1" in self.best.params else GJR(dist="t").fit(self.best.sample.y)
        if not fit.pvalues()["gamma1"] < SIGNIFICANT:
            return (
                "Not clearly. As far as these data can tell, a fall and a rise of the same size "
                "raise the volatility equally."
            )
        usual = float(fit.sample.y.std(ddof=1))
        fall, rise = np.sqrt(fit.news_impact([-3 * usual, 3 * usual], usual**2))
        after_fall, after_rise = (
            "stays about the same" if abs(new / usual - 1) < 0.05 else f"becomes {self._size(new)}"
            for new in (fall, rise)
        )
        return (
            f"{'Yes.' if fall > rise else 'No: rises matter more.'} Suppose that the volatility is "
            f"at its usual {self._per_step(usual)}. After a fall of {self._size(3 * usual)}, it "
            f"{after_fall}. After a rise of the same size, it {after_rise}."
        )

    def loss(self, returns: pd.Series) -> str:
        """Give the next step's risk on both sides, and the extremes of the `returns`."""
        var, shortfall = map(self._lost, value_at_risk(self.best, self.level))
        rise = self._gained(self.best.predictive().quantile(1 - self.level))
        period, chance = self.scale.period, f"a chance of 1 in {1 / self.level:.0f}"
        text = (
            f"In the next {period}, there is {chance} that {self._subject} in your file falls by "
            f"more than {self._with_money(var)}. This limit is called the value at risk. If the "
            f"fall does go beyond it, expect about {self._size(shortfall)}."
        )
        if var <= 0:
            text = f"In the next {period}, there is less than {chance} of any fall at all."
        if rise > 0:
            text += (
                f" If you must buy, a rise is what hurts you. There is {chance} of a rise of more "
                f"than {self._size(rise)}."
            )
        return (
            f"{text} These are not worst cases. In a single {period}, the largest fall in the data "
            f"is {self._size(self._lost(-returns.min()))}, and the largest rise is "
            f"{self._size(self._gained(returns.max()))}."
        )

    def loss_over(self, horizon: int) -> str:
        """Give the same two limits for the whole move over `horizon` steps."""
        tails = [self.level, 1 - self.level]
        low, high = self.best.fan(horizon, of="cumulative", quantiles=tails).iloc[-1]
        fall, rise = self._lost(-low), self._gained(high)
        # With a strong trend, both limits can lie on the same side of the present value.
        below = f"more than {self._size(fall)} lower"
        if fall < 0:
            below = f"less than {self._size(-fall)} higher"
        above = f"more than {self._size(rise)} higher"
        if rise < 0:
            above = f"less than {self._size(-rise)} lower"
        return (
            f"After {self._steps(horizon)}, there is a chance of 1 in {1 / self.level:.0f} that "
            f"{self._subject} is {below} than now. There is the same chance that it is {above}. "
            "We have tested neither these limits, nor the one for a rise."
        )

    def backtest(self, walk: pd.DataFrame, test: pd.Series) -> str:
        """Say how the value at risk did, from a walk forward and its ``ll.backtest``."""
        faults, period = backtest_faults(test), self.scale.period
        is_weak = test["expected"] < ENOUGH_BREACHES
        verdict = "No." if faults else "The test is too short to say." if is_weak else "Yes."
        text = (
            f"{verdict} We worked out the limit for a fall for each of the last "
            f"{test['days']:,.0f} {period}s, from earlier data alone. A fall beyond it is called a "
            f"breach. We expected about {test['expected']:.0f}, and counted "
            f"{test['breaches']:.0f}."
        )
        if not faults:
            chance = f"{text} Chance can explain the difference"
            return (
                f"{chance}, but so few breaches could hide a poor limit."
                if is_weak
                else f"{chance}."
            )
        text += "".join(f" {fault.capitalize()}." for fault in faults)
        limits = walk[risk_columns(self.level)[0]]
        if test["breaches"] > test["expected"] and (limits.dropna() > 0).all():
            factor = (-walk["actual"] / limits).quantile(1 - self.level)
            wider = self._lost(factor * value_at_risk(self.best, self.level)["VaR"])
            return (
                f"{text} A limit {factor:.2f} times as large would have had the right number of "
                f"breaches. So it is safer to plan for a fall of {self._with_money(wider)}."
            )
        return f"{text} Take the limit as a rough guide only."

    def trust_in_limit(self, test: pd.Series) -> str:
        """Sum up in one sentence what the backtest means for a reader."""
        if backtest_faults(test):
            return "Trust them only roughly, because the limit for a fall failed its test."
        if test["expected"] < ENOUGH_BREACHES:
            return "Trust them only roughly, because the data are too few to test the limit."
        return "The limit for a fall passed its test, so it is a fair guide in ordinary times."

    @property
    def _subject(self) -> str:
        return "the price" if self.holds in ("prices", "log prices") else "the value"

    def _with_money(self, loss: float) -> str:
        if not self.scale.sign:
            return self._size(loss)
        money = round(HOLDING * loss / 100, -1 if loss >= 1 else 0)
        return f"{self._size(loss)}, or {money:,.0f} for every {HOLDING:,} that you own"

    def _gained(self, rise: float) -> float:
        return -self._lost(-rise)

    def _lost(self, fall: float) -> float:
        """A log return of -10 loses 9.5% of a holding."""
        return -100 * math.expm1(-fall / 100) if self.holds in LOG_RETURNS else fall

    def _size(self, value: float) -> str:
        digits = 2 if abs(value) < 100 else 3
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        return f"{value:,.{decimals}f}{self.scale.sign or ' points'}"

    def _per_step(self, volatility: float) -> str:
        return f"{self._size(volatility)} a {self.scale.period}"

    def _with_year(self, volatility: float) -> str:
        if self.scale.per_year in (None, 1):
            return self._per_step(volatility)
        annual = volatility * math.sqrt(self.scale.per_year or 1)
        return f"{self._per_step(volatility)}, or {self._size(annual)} a year"

    def _steps(self, count: float) -> str:
        whole = max(1, round(count))
        return f"{whole:,} {self.scale.period}{'s' * (whole != 1)}"
