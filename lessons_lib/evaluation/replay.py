"""The one walk forward, for one series or several: refit, forecast, move on a day, and repeat."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from lessons_lib.core.notes import Note, listed_codes
from lessons_lib.core.paths import require_finite_paths
from lessons_lib.core.predictive import risk_given
from lessons_lib.data.arrays import Floats
from lessons_lib.data.sample import Sample
from lessons_lib.estimation.accelerators import AnyOptimizer
from lessons_lib.estimation.notes import unexpected_notes
from lessons_lib.estimation.result import Result
from lessons_lib.evaluation.entries import SUM
from lessons_lib.evaluation.notes import is_wild, recent_variances, wild_forecasts
from lessons_lib.evaluation.risk import Request, require_observed, risk_columns
from lessons_lib.evaluation.schedule import Schedule
from lessons_lib.models.model import Model
from lessons_lib.models.recursion import Recursion
from lessons_lib.runtime.parallel import in_pieces

NO_RISK = Request()


class Refit(NamedTuple):
    """The parameters in force, the origin of their fit, any failure since, and their notes."""

    theta: Floats | None
    origin: int
    failure: str = ""
    notes: Sequence[Note] = ()


Forecast = tuple[Floats, Refit]  # a row for each horizon, and the parameters behind them


@dataclass(frozen=True)
class Replay:
    """A walk's settings and its two jobs. No job depends on another, so any core can do any.

    `sample` holds the returns that are forecast. A walk with several series replaces the first few
    methods, which say how to fit, filter and measure.
    """

    model: Any
    sample: Sample
    schedule: Schedule
    carry: bool
    risk: Request = NO_RISK
    optimizer: AnyOptimizer | None = None
    seed: int = 0

    def fit(self, origin: int) -> tuple[Floats, bool, list[Note]]:
        """Fit on what is known at an origin. Give the estimate, if it converged, and its notes."""
        known = self.sample[self.schedule.known(origin)]
        x = None if known.x is None else pd.DataFrame(known.x, known.index, self._regressors)
        fit = self.model.fit(pd.Series(known.y, known.index, copy=True), self.optimizer, x=x)
        return fit.theta, is_finished(fit), unexpected_notes(fit)

    def state_at(self, theta: Floats, origin: int) -> tuple[Any, Floats]:
        """Filter what is known at an origin. Give the state, and any residuals that VaR needs."""
        known = self._copy_of_known(origin)
        moments, state = self.model.run(theta, known)
        return state, moments.std_residuals(known.y) if self.risk.needs_past else np.empty(0)

    def observed(self, day: int) -> Any:
        """Give what a state takes in on a day."""
        return self.sample.y[day]

    def can_break_down(self, theta: Floats | None, origin: int) -> bool:
        """Tell whether the filter can magnify its own errors; given `theta`, whether it has."""
        exponent = self.model.build_likelihood(self._copy_of_known(origin)).lyapunov_exponent
        return exponent is not None and (theta is None or exponent(theta) > 0)

    @property
    def width(self) -> int:
        """The count of numbers in a row: the mean, the variance, and VaR and ES for each tail."""
        return 2 + 2 * len(self.risk.tails)

    def measure(self, rows: Floats, state: Any, z: Floats, origin: int) -> None:
        """Fill the rows of one origin. `z` holds the standardised residuals known there."""
        horizons, x = self.schedule.horizons, self.future_x(origin)
        if horizons == [1]:
            tomorrow = state.predictive(x)
            rows[0, :2] = tomorrow.mean, tomorrow.variance
        else:
            ahead = np.column_stack(state.forecast(horizons[-1], self.seed, x))
            require_finite_paths(*ahead.T)
            rows[:, :2] = ahead[np.array(horizons) - 1]
        if self.risk.horizon > 1:
            # New draws for each origin, so that their errors average out in a backtest.
            rng, paths = np.random.default_rng([self.seed, origin]), self.risk.fewest_paths
            risks = self.risk.of_sum(state, z, x, paths, rng, self.model.name)
            rows[horizons.index(self.risk.horizon), 2:] = np.ravel(risks)
        elif self.risk.tails:
            rows[0, 2:] = np.ravel(self.risk.of_tomorrow(state, z, x))

    def walk(self, n_jobs: int, progress: bool) -> list[Forecast]:
        """Make all the fits, and then all the forecasts: one for each origin."""
        origins, every, name = self.schedule.origins, self.schedule.refits.step, self.model.name
        fitted = in_pieces(self.refit, self.schedule.refits, n_jobs, f"{name}: fits", progress)
        if all(refit.theta is None for refit in fitted):
            raise ValueError(
                f"No fit succeeded. The last one, on the most data: {fitted[-1].failure}"
            )
        if self.risk.needs_past and self.risk.horizon > 1:  # or each day would fail by itself
            last = next(refit for refit in reversed(fitted) if refit.theta is not None)
            require_observed(self.state_at(cast(Floats, last.theta), last.origin)[0], name)
        # Days go together if they share a state, or a refit out of turn may serve the rest.
        length = every if self.carry or self.can_break_down(None, origins[-1]) else 1
        in_force = _carried_on(fitted)
        jobs = [
            (origins[i : i + length], in_force[i // every]) for i in range(0, len(origins), length)
        ]
        done = in_pieces(self.forecasts, jobs, n_jobs, f"{name}: forecasts", progress)
        return [forecast for stretch in done for forecast in stretch]

    def refit(self, origin: int) -> Refit:
        """Fit, and keep the reason if that fails."""
        try:
            theta, has_converged, notes = self.fit(origin)
        except (ValueError, ArithmeticError) as error:
            return Refit(None, origin, str(error))
        return Refit(
            theta, origin, "" if has_converged else "The optimiser did not converge.", notes
        )

    def forecasts(self, job: tuple[range, Refit]) -> list[Forecast]:
        """Forecast from some origins. Where the filter breaks down, refit out of turn."""
        origins, refit = job
        results = self._until_breakdown(origins, refit)
        while len(results) < len(origins):
            rest = origins[len(results) :]
            fresh = self.refit(rest[0])
            why = f"{fresh.failure} The filter broke down, so the model was refitted out of turn."
            results += self._until_breakdown(rest, fresh._replace(failure=why.strip()))
        return results

    def future_x(self, origin: int) -> Floats | None:
        """Give the regressors up to the last target. One beyond the series is dropped later."""
        x = self.sample.x
        if x is None or (isinstance(self.model, Model) and self.model.traits.models_x):
            return None
        steps = np.arange(1, self.schedule.horizons[-1] + 1)
        return np.asarray(x[np.minimum(origin + steps, len(x) - 1)])

    def _until_breakdown(self, origins: range, refit: Refit) -> list[Forecast]:
        """Forecast with one estimate, until its filter runs away on returns that are new to it."""
        results, state, z = [], None, np.empty(0)
        nothing = np.full((len(self.schedule.horizons), self.width), np.nan)
        if refit.theta is None:
            return [(nothing, refit)] * len(origins)
        if (table := self._in_one_pass(origins, refit.theta)) is not None:
            return [(rows, refit) for rows in table]
        for origin in origins:
            rows, used = nothing.copy(), refit
            try:
                with np.errstate(all="ignore"):  # `measure` reports an overflow
                    if state is None or not self.carry:
                        state, z = self.state_at(refit.theta, origin)
                    else:
                        z = self._with_todays(z, state, origin)
                        state.update(self.observed(origin), self._x_on(origin))
                    self.measure(rows, state, z, origin)
            except (ValueError, ArithmeticError) as error:
                if origin > refit.origin and self.can_break_down(refit.theta, origin):
                    break
                used = refit._replace(
                    failure=f"{refit.failure} The forecast failed: {error}".strip()
                )
            if origin > refit.origin and self._has_run_away(rows[:1, 1], origin):
                break
            results.append((rows, used))
        return results

    def _has_run_away(self, variances: Floats, first: int) -> bool:
        """Tell whether a filter that can be unstable has a wild forecast, from the origin `first`.

        A few unstable days are enough for that, so the window's average exponent need not show it.
        """
        wild = is_wild(variances, self._recent_variances[first : first + len(variances)])
        return bool(wild.any()) and self.can_break_down(None, first)

    @cached_property
    def _recent_variances(self) -> Floats:
        return recent_variances(self.sample.y)

    def _in_one_pass(self, origins: range, theta: Floats) -> Floats | None:
        """Give the rows of all the origins from one run of the recursion, or None if it cannot.

        A day's mean and variance come from the days before it, so they are last night's forecast.
        """
        is_one_step = self.schedule.horizons == [1] and not self.risk.needs_past
        if not (
            self.carry and is_one_step and getattr(type(self.model), "run", None) is Recursion.run
        ):
            return None
        targets, x = slice(origins.start + 1, origins.stop + 1), self.sample.x
        with np.errstate(all="ignore"), suppress(ValueError, ArithmeticError):
            state, _ = self.state_at(theta, origins.start)
            days = state.run_through(self.sample.y[targets], None if x is None else x[targets])
            columns = [days.mean, days.variance]
            for tail in self.risk.tails:
                columns += risk_given(days.mean, days.variance, state.shocks, tail)
            table = np.column_stack(columns)
            is_sound = state.is_possible and np.isfinite(table).all()
            if is_sound and not self._has_run_away(days.variance, origins.start):
                return table[:, np.newaxis]
        return None  # day by day, the walk finds out where the trouble begins, and says what it is

    def _with_todays(self, z: Floats, yesterday: Any, day: int) -> Floats:
        """Add a day's standardised residual, and drop one that leaves the window."""
        if not self.risk.needs_past:
            return z
        expected = yesterday.predictive(self.future_x(day - 1))
        today = (self.sample.y[day] - expected.mean) / math.sqrt(expected.variance)
        is_full = self.schedule.known(day).start > 0
        return np.append(z[int(is_full) :], today)

    def _copy_of_known(self, origin: int) -> Sample:
        """Copy the window, so that no model can reach a later day through it."""
        days, x = self.schedule.known(origin), self.sample.x
        y = self.sample.y[days].copy()
        return Sample(y, pd.RangeIndex(len(y)), x=None if x is None else x[days].copy())

    def _x_on(self, day: int) -> Floats | None:
        return None if self.sample.x is None else self.sample.x[day].copy()

    @property
    def _regressors(self) -> list[str]:
        return list(self.model.traits.regressors)


def is_finished(fit: Result) -> bool:
    """Tell whether a search is done. A genetic algorithm is when its budget is spent."""
    return fit.converged or fit.history is not None


def forecasts_table(replay: Replay, forecasts: list[Forecast]) -> pd.DataFrame:
    """Lay the forecasts out with their dates, less those whose target is beyond the sample."""
    schedule, y, index = replay.schedule, replay.sample.y, replay.sample.index
    steps = np.tile(schedule.horizons, len(forecasts))
    day = np.repeat(np.arange(len(forecasts)), len(schedule.horizons))
    inside = day + schedule.origins[0] + steps < len(y)
    numbers, day, steps = (
        np.concatenate([rows for rows, _ in forecasts])[inside],
        day[inside],
        steps[inside],
    )
    origin, used = day + schedule.origins[0], [forecasts[i][1] for i in day.tolist()]
    for row, note in wild_forecasts(y, origin, numbers[:, 1]):
        used[row] = used[row]._replace(notes=[note, *used[row].notes])
    risks = [column for tail in replay.risk.tails for column in risk_columns(tail)]
    columns: dict[str, Any] = {
        "origin": index[origin], "target": index[origin + steps], "horizon": steps,
        "mean": numbers[:, 0], "variance": numbers[:, 1], "actual": y[origin + steps],
    }  # fmt: skip
    if (length := replay.risk.horizon) > 1:  # the sum since the origin, which the VaR is about
        columns[SUM] = np.full(len(steps), np.nan)
        columns[SUM][steps == length] = np.convolve(y[origin[0] + 1 :], np.ones(length), "valid")
    columns |= dict(zip(risks, numbers[:, 2:].T, strict=True))
    return pd.DataFrame(columns | refit_columns(index, used))


def refit_columns(index: pd.Index, used: list[Refit]) -> dict[str, Any]:
    """Say of each row where its parameters came from, and what to doubt about them."""
    distinct = {id(refit): refit.notes for refit in used}  # far fewer than the rows
    texts = {key: " ".join(notes) for key, notes in distinct.items()}
    codes = {key: listed_codes(notes) for key, notes in distinct.items()}
    return {
        "fitted_on": index.take(np.array([refit.origin for refit in used], int)).to_flat_index(),
        "failure": [refit.failure for refit in used],
        "notes": [texts[id(refit)] for refit in used],
        "note_codes": [codes[id(refit)] for refit in used],
    }


def _carried_on(fitted: list[Refit]) -> list[Refit]:
    """Replace each failed estimate by the last good one. Until there is one, make do with it."""
    good, in_force = None, []
    for refit in fitted:
        if not refit.failure:
            good = refit
        in_force.append(good._replace(failure=refit.failure) if good else refit)
    return in_force
