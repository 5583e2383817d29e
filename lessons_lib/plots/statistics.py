"""The figures that volatility work keeps coming back to."""

from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from lessons_lib.data.arrays import SeriesLike
from lessons_lib.data.sample import as_sample
from lessons_lib.plots.style import BLUE, GREY, INK, RED, SKY, Labels, finish, literal, panels

DROPS = (1000, 300, 100, 30, 10, 3, 1, 0.3)  # a surface's contours, counted down from its top


def correlogram(table: pd.DataFrame, ax: Axes | None = None, **labels: Unpack[Labels]) -> Axes:
    """Draw correlations as stems, over the band that chance alone would fill.

    Parameters
    ----------
    table : DataFrame
        What ``acf`` or ``pacf`` returns.
    ax, **labels
        As for `lines`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import lessons_lib as ll
    >>> correlogram(ll.pacf([1, 3, 2, 5, 4, 4], lags=2)).get_ylabel()
    'partial autocorrelation'
    """
    ax = ax or panels()
    lags, width = table.index, table["band"].to_numpy()
    edges = np.append(lags, lags[-1] + 1) - 0.5
    ax.stairs(width, edges, baseline=-width, fill=True, color=GREY, alpha=0.3)
    ax.use_sticky_edges = False
    ax.vlines(lags, 0, table.iloc[:, 0], color=BLUE, linewidth=min(3, max(1, 110 / len(lags))))
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    what = "partial autocorrelation" if "pacf" in table else "autocorrelation"
    return finish(finish(ax, xlabel="lag", ylabel=what), **labels)


def histogram(
    x: SeriesLike, normal: bool = False, bins: int = 60, label: str = "",
    ax: Axes | None = None, **labels: Unpack[Labels],
) -> Axes:  # fmt: skip
    """Draw a histogram whose area is 1.

    Parameters
    ----------
    x : Series, array or list
    normal : bool
        Add the normal density with the same mean and variance.
    bins : int
    label : str
        The histogram's entry in the legend.
    ax, **labels
        As for `lines`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(histogram([0.1, -0.4, 1.2, 0.3], normal=True).lines)
    1
    """
    ax, values = ax or panels(), as_sample(x).y
    heights, edges = np.histogram(values, bins, density=True)
    colour = (SKY, RED, GREY)[len(ax.patches) % 3]
    ax.stairs(heights, edges, fill=True, color=colour, alpha=0.7, label=literal(label))
    if normal:
        grid = np.linspace(edges[0], edges[-1], 400)
        z = (grid - values.mean()) / values.std()
        density = np.exp(-0.5 * z**2) / (values.std() * np.sqrt(2 * np.pi))
        ax.plot(grid, density, color=RED, label="normal")
    if labels.get("logy"):
        labels.setdefault("ylim", (heights[heights > 0].min() / 3, heights.max() * 2))
    return finish(finish(ax, ylabel="density"), **labels)


def qq(
    x: SeriesLike, ax: Axes | None = None, standardise: bool = True, **labels: Unpack[Labels]
) -> Axes:
    """Draw the sorted, standardised values against where normal ones would be expected.

    Parameters
    ----------
    x : Series, array or list
    ax, **labels
        As for `lines`.
    standardise : bool
        False for values that should be standard normal as they are.

    Returns
    -------
    Axes

    Examples
    --------
    >>> qq([0.1, -0.4, 1.2, 0.3]).get_xlabel()
    'normal quantile (standard deviations)'
    """
    ax, values = ax or panels(), np.sort(as_sample(x).y)
    expected = ndtri((np.arange(len(values)) + 0.5) / len(values))
    observed = (values - values.mean()) / values.std() if standardise else values
    ax.plot(expected, observed, ".", color=BLUE, markersize=4)
    ax.plot(expected[[0, -1]], expected[[0, -1]], color=RED, linewidth=1)
    finish(ax, xlabel="normal quantile (standard deviations)", ylabel="observed, standardised")
    return finish(ax, **labels)


def band(
    y: SeriesLike, volatility: SeriesLike | float, mean: SeriesLike | float = 0.0,
    ax: Axes | None = None, **labels: Unpack[Labels],
) -> Axes:  # fmt: skip
    """Draw returns inside a band of two volatilities on either side of their mean.

    Parameters
    ----------
    y : Series, array or list
    volatility, mean : Series, array or float
        One value, or one for each return.
    ax, **labels
        As for `lines`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(band([0.5, -3.0, 1.0], volatility=[1.0, 1.0, 2.0]).lines)
    3
    """
    ax, returns = ax or panels(), pd.Series(y)
    centre, reach = np.zeros(len(returns)) + np.asarray(mean), 2 * np.asarray(volatility)
    low, high, crowded = centre - reach, centre + reach, len(returns) > 400
    colour, width = (GREY, 0.5) if crowded else (INK, 0.9)
    ax.plot(returns.index, returns.to_numpy(), color=colour, linewidth=width, label="return")
    ax.plot(returns.index, high, color=BLUE, linewidth=0.8, label="±2 volatilities")
    ax.plot(returns.index, low, color=BLUE, linewidth=0.8)
    if not crowded:
        ax.fill_between(returns.index, low, high, color=SKY, alpha=0.25, linewidth=0)
    ax.margins(y=0.24)  # room for the legend
    return finish(finish(ax, ylabel="return (%)", legend_on_top=True), **labels)


def interval(
    estimate: SeriesLike, lower: SeriesLike, upper: SeriesLike,
    ax: Axes | None = None, label: str = "", **labels: Unpack[Labels],
) -> Axes:  # fmt: skip
    """Draw an estimate as a line, inside a shaded band.

    Parameters
    ----------
    estimate, lower, upper : Series, array or list
    ax, **labels
        As for `lines`.
    label : str
        The line's entry in the legend.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(interval([1, 2], lower=[0, 1], upper=[2, 3]).collections)
    1
    """
    ax, line = ax or panels(), pd.Series(estimate)
    (drawn,) = ax.plot(line.index, line.to_numpy(), linewidth=1.3, label=literal(label))
    ax.fill_between(line.index, lower, upper, color=drawn.get_color(), alpha=0.18, linewidth=0)
    return finish(ax, **labels)


def fan(quantiles: pd.DataFrame, ax: Axes | None = None, **labels: Unpack[Labels]) -> Axes:
    """Shade the space between matching quantiles, and draw the middle one if there is one.

    Parameters
    ----------
    quantiles : DataFrame
        One column for each probability, as from ``Fit.fan``.
    ax, **labels
        As for `lines`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> len(fan(pd.DataFrame({0.05: [1, 0], 0.5: [1, 1], 0.95: [1, 2]})).collections)
    1
    """
    ax, shares = ax or panels(), sorted(float(level) for level in quantiles.columns)
    for i in range(len(shares) // 2):
        low, high = shares[i], shares[-1 - i]
        look = {
            "color": SKY,
            "alpha": min(0.25 * (i + 1), 1),
            "label": f"{high - low:.0%} of paths",
        }
        ax.fill_between(quantiles.index, quantiles[low], quantiles[high], linewidth=0, **look)  # type: ignore[arg-type]
    if len(shares) % 2:
        middle = shares[len(shares) // 2]
        name = "median" if middle == 0.5 else f"{middle:g} quantile"
        ax.plot(quantiles.index, quantiles[middle], color=INK, linestyle="--", lw=1.2, label=name)
    return finish(ax, **labels)


def surface(heights: pd.DataFrame, ax: Axes | None = None, **labels: Unpack[Labels]) -> Axes:
    """Draw a log-likelihood as a map, with contours numbered by their drop from the top.

    Parameters
    ----------
    heights : DataFrame
        The columns run across and the index up. NaN marks a point that is not allowed.
    ax, **labels
        As for `lines`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> x = np.linspace(-3, 3, 9)
    >>> surface(pd.DataFrame(-np.add.outer(x**2, x**2), x, x), xlabel="a").get_xlabel()
    'a'
    """
    ax = ax or panels(height=4)
    grid = (heights.columns.to_numpy(float), heights.index.to_numpy(float))
    drop = heights.to_numpy(float) - np.nanmax(heights.to_numpy(float))
    levels = [-d for d in DROPS]
    shades = [(BLUE, 0.03 + 0.06 * i) for i in range(len(levels) + 1)]
    ax.contourf(*grid, drop, levels=[-1e300, *levels, 1], colors=shades)
    contours = ax.contour(*grid, drop, levels=levels, colors=BLUE, linewidths=0.5, linestyles="-")
    ax.clabel(contours, fmt="%g", fontsize=8, colors=INK)
    ax.grid(visible=False)
    return finish(ax, **labels)
