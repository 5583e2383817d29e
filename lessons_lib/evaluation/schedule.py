"""The calendar of a walk-forward run: where each forecast is made, and what it may see."""

from collections.abc import Iterable
from datetime import date
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple

import pandas as pd

from lessons_lib.core.paths import check_paths
from lessons_lib.data.dates import dates_of
from lessons_lib.data.options import MOST_DRAWS, MOST_STEPS, check_count
from lessons_lib.data.sample import Sample
from lessons_lib.evaluation.risk import Request


class Schedule(NamedTuple):
    """Origins are positions: the forecast from origin t knows observation t, and nothing later."""

    origins: range
    refits: range
    window: int | None
    horizons: list[int]

    def known(self, origin: int) -> slice:
        """Select the observations that may be used at an origin."""
        return slice(max(0, origin + 1 - self.window) if self.window else 0, origin + 1)


def make_schedule(
    sample: Sample, start: Any, refit_every: int, window: int | None, horizon: int | Iterable[int]
) -> Schedule:
    """Check `walk_forward`'s arguments, and lay out its origins."""
    check_count("refit_every", refit_every)
    if window is not None:
        check_count("window", window)
    listed: list[Any] = (
        list(islice(horizon, MOST_STEPS + 1)) if isinstance(horizon, Iterable) else [horizon]
    )
    for steps in listed or [None]:
        check_count("horizon", steps, most=MOST_STEPS)
    horizons = sorted({*listed} if isinstance(horizon, Iterable) else range(1, horizon + 1))
    first = _first_target(sample, start)
    origins = range(first - 1, len(sample.y) - horizons[0])
    if not origins:
        raise ValueError(
            f"start={start!r} leaves nothing to forecast: the series has {len(sample.y)} "
            f"observations, up to {sample.place(len(sample.y) - 1)}. Start earlier."
        )
    check_count("Origins times horizons", len(origins) * len(horizons), most=MOST_DRAWS // 10)
    return Schedule(origins, origins[::refit_every], window, horizons)


def with_risk(schedule: Schedule, request: Request) -> Schedule:
    """Make sure that the schedule has rows for VaR and ES to stand in."""
    steps = request.horizon
    if steps == 1:
        if request.tails and schedule.horizons[0] > 1:
            raise ValueError(
                f"risk= gives VaR and ES one step ahead, which horizon={schedule.horizons} leaves "
                "out. Add 1 to it. For the risk of several days' sum, pass risk_horizon=."
            )
        return schedule
    check_paths(steps, request.fewest_paths)
    if steps >= len(schedule.origins) + schedule.horizons[0]:
        raise ValueError(f"Fewer than risk_horizon={steps} returns follow start. Start earlier.")
    if steps < schedule.horizons[0]:  # a shorter horizon can start from later origins
        first, last = schedule.origins.start, schedule.origins.stop + schedule.horizons[0] - steps
        origins = range(first, last)
        schedule = schedule._replace(origins=origins, refits=origins[:: schedule.refits.step])
    return schedule._replace(horizons=sorted({*schedule.horizons, steps}))


def _first_target(sample: Sample, start: Any) -> int:
    dates = dates_of(sample.index)
    if dates is None or isinstance(start, int | float | Integral) or start is None:
        check_count("For a series without dates, start" if dates is None else "start", start)
        return int(start)
    try:
        label = pd.Timestamp(start) if isinstance(start, date) else start
        zone = getattr(dates, "tz", None)
        if isinstance(label, pd.Timestamp) and (label.tz is None or zone is None):
            label = label.tz_localize(zone)  # the time on the clock where the series is kept
        first = int(dates.slice_indexer(label).start or 0)
    except (KeyError, TypeError, ValueError):
        raise ValueError(
            f"start={start!r} is neither a number of observations nor a date like '2015-01-31'."
        ) from None
    if not first:
        raise ValueError(
            f"start={start!r} leaves nothing to fit on: the series begins at {sample.place(0)}."
        )
    return first
