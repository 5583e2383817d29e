"""The terms that a report may use, each with a pattern that finds it and a plain meaning."""

import re
from collections.abc import Iterator
from typing import NamedTuple


class Term(NamedTuple):
    """A term. Without a pattern, it is found by its name."""

    name: str
    meaning: str
    pattern: str = ""


TERMS = (
    Term("return", "A move, in per cent. From prices it is 100 times the change in the logarithm, "
         "which is close to the percentage change for small moves.", "returns?"),
    Term("s.d.", "Standard deviation: the size of a typical move.", r"s\.d"),
    Term("variance", "The square of the volatility."),
    Term("t ratio", "An estimate divided by its standard error. Beyond 2 or −2, the estimate is "
         "clearly not zero."),
    Term("skewness", "Negative if the largest moves are mostly falls, and positive if rises."),
    Term("kurtosis", "How common very large moves are. The normal distribution (the bell curve) "
         "has 3, and more than that is called fat tails."),
    Term("p-value", "Each test starts from an assumption, its null. The p-value is the chance of a "
         "result as extreme as ours if the null were true. Below 0.05, we reject the null. The "
         "statistic is the number from which the p-value is computed.", "p-?values?"),
    Term("Jarque-Bera", "A test of whether the returns follow the bell curve."),
    Term("autocorrelation", "How far a value resembles the one a given number of steps (the lag) "
         "before it. Zero means not at all."),
    Term("Ljung-Box", "A test for autocorrelation, with the number of lags in brackets. On "
         "squares, it asks about the size of the moves and ignores their direction."),
    Term("ARCH effects", "Large moves follow large moves, and small follow small. It is also "
         "called clustering. ARCH-LM is the usual test for it.", "ARCH-LM|ARCH effects?"),
    Term("ADF", "A test whose null, a unit root, is that the series wanders with no level to "
         "return to. Prices do, and returns should not."),
    Term("AR lags", "How many past returns are used to forecast the next one."),
    Term("BIC, AIC", "Scores for a model: how badly it fits, plus a penalty for each parameter. "
         "Lower is better, and a difference below about 2 is a draw.", "BIC"),
    Term("parameters", "The numbers in a model's formula, which are estimated from the data."),
    Term("log-likelihood", "How probable the data are under a model. Higher is better, and maximum "
         "likelihood chooses the parameters that make it highest.", "loglik"),
    Term("converged", "Whether the search for the best parameters came to a proper end."),
    Term("Constant", "The model in which the volatility never changes."),
    Term("GARCH", "The standard model. Tomorrow's variance is a weighted average of a long-run "
         "level, today's variance and today's squared move. (1,1) says that it looks back one "
         "step."),
    Term("GJR, EGARCH", "Two forms of GARCH in which a fall and a rise may have different "
         "effects.", "GJR|EGARCH"),
    Term("AVGARCH", "A form of GARCH that reacts less to the very largest moves."),
    Term("SV", "Stochastic volatility: a model in which volatility has random shocks of its own."),
    Term("-t, -skewt, -ged", "After a model's name: it expects more very large moves than the "
         "bell curve does. It uses Student's t distribution, or a relative of that.",
         r"\w+\)?-(t|skewt|ged)"),
    Term("integrated, near-integrated", "Shocks never fade, or fade so slowly that the long-run "
         "level is hard to estimate.", "integrated"),
    Term("on-bound", "An estimate is at the edge of what the model allows."),
    Term("short-sample", "There are too few observations for reliable estimates."),
    Term("outlier", "One move is so far beyond the model's forecast that it may decide the fit."),
    Term("standard error", "The likely error of an estimate, written s.e. A robust one holds even "
         "if the model has the shape of the tails wrong.", r"s\.e|standard errors?"),
    Term("mu, omega, alpha, beta, gamma, nu", "Parameters. In this order: the average return; the "
         "level of the variance; its reaction to a move; its memory; the difference between falls "
         "and rises; and the tails, which are fatter if nu is smaller.", "omega"),
    Term("persistence", "The fraction of a shock to the variance that is left one step later."),
    Term("half-life", "The number of steps after which half of such a shock is gone."),
    Term("unconditional variance", "The long-run average of the variance. Some models have none."),
    Term("standardised residual", "The unexpected part of a return, divided by the model's "
         "volatility at that time.", "standardised residuals"),
    Term("sign bias", "A test of whether the model misses a difference between falls and rises."),
    Term("normal scores", "The standardised residuals, transformed so that they follow the bell "
         "curve if the model is right. In the picture of the tails, they then lie on the line."),
    Term("EWMA", "A simple rule that any model should match: an average of the past squared "
         "moves, in which recent ones count most."),
    Term("QLIKE", "A score for the errors in forecasts of the variance. Lower is better."),
    Term("failures", "The number of forecasts for which the model could not be fitted."),
    Term("VaR", "Value at risk: the fall that is exceeded only with the stated chance. Here it is "
         "in the unit of the returns, so from prices it is a little above the share that is lost."),
    Term("ES", "Expected shortfall: the average fall, when the fall is beyond the VaR."),
    Term("kupiec, independence, joint, shortfall", "Four tests of the breaches. They ask whether "
         "their number is right, whether they come independently of each other, both of these "
         "together, and whether their size is as forecast.", "kupiec"),
)  # fmt: skip


def first_uses(texts: list[str]) -> Iterator[list[Term]]:
    """Give, for each text in turn, the terms that it is the first to use."""
    left = list(TERMS)
    for text in texts:
        new = [term for term in left if re.search(rf"(?i)\b({term.pattern or term.name})\b", text)]
        left = [term for term in left if term not in new]
        yield new
