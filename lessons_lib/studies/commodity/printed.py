"""Figures printed in the paper, which can be checked without its data.

The source is *International Journal of Agricultural and Statistical Sciences* 11, Supplement 1
(2015), 257-264.
"""

import pandas as pd


def table_4() -> pd.DataFrame:
    """Give the Ljung-Box statistics of the SV model's residuals, with their printed p-values.

    Examples
    --------
    >>> table_4().loc[5].tolist()
    [11.399, 0.074]
    """
    statistics = [
        0.3307, 1.7803, 2.1200, 2.4835, 11.399, 11.422, 12.113, 12.124, 12.559, 14.722,
        14.857, 20.143, 20.345, 27.372, 27.639, 27.645, 27.685, 27.709, 28.806, 29.165,
    ]  # fmt: skip
    pvalues = [
        0.565, 0.411, 0.548, 0.648, 0.074, 0.076, 0.097, 0.146, 0.184, 0.143,
        0.189, 0.064, 0.087, 0.097, 0.074, 0.065, 0.079, 0.067, 0.069, 0.085,
    ]  # fmt: skip
    return pd.DataFrame({"Q": statistics, "printed p": pvalues}, pd.RangeIndex(1, 21, name="lag"))


def table_6() -> pd.DataFrame:
    """Give the five held-out months' exports and forecasts, in crore of rupees.

    The paper calls them one step ahead, but GARCH's follow from its own earlier ones (lesson 22).

    Examples
    --------
    >>> table_6().iloc[0].tolist()
    [638.85, 471.92, 574.39]
    """
    columns = {
        "actual": [638.85, 733.45, 183.40, 1479.93, 1301.80],
        "SV": [471.92, 572.68, 414.37, 441.65, 925.55],
        "GARCH": [574.39, 514.19, 569.38, 577.98, 607.84],
    }
    return pd.DataFrame(columns, pd.period_range("2008-11", periods=5, freq="M"))


def scores() -> pd.DataFrame:
    """Give the paper's scores of those forecasts. It calls the last two MAPE and RMAPE.

    Examples
    --------
    >>> scores().loc["SV"].tolist()
    [265321.4, 394.62, 54.51]
    """
    rows = [[265321.40, 394.62, 54.51], [299259.80, 453.11, 72.93]]
    return pd.DataFrame(rows, ["SV", "GARCH"], ["MSPE", "MAE", "MAPE"])
