"""A null hypothesis on a fit's parameters: the bounds on which it lies, and so its law."""

import math
from collections.abc import Mapping

import numpy as np

from lessons_lib.core.notes import Note
from lessons_lib.data.arrays import Floats
from lessons_lib.stats.chi_bar import correlation, free_chances, mixture_pvalue
from lessons_lib.stats.coordinates import Coordinates
from lessons_lib.stats.identification import (
    SIMULATE,
    allowing_for_identification,
    confounded,
    evidence,
)

ON_BOUND = 1e-9
SINGULAR = 1e-10  # an eigenvalue of a correlation matrix
TITLES = {"robust": "Robust ", "hessian": "", "opg": "OPG "}


class Null:
    """The claim that some of a fit's free parameters have given `values`.

    `others` holds what the rest are taken to be under it. An infinite value stands for the upper
    end of that parameter's search.
    """

    def __init__(
        self, coordinates: Coordinates, values: Mapping[str, float], others: Mapping[str, float]
    ) -> None:
        self.coordinates, self.values, self.df = coordinates, dict(values), len(values)
        whole = {**others, **values}
        for name, end in zip(coordinates.names, coordinates.region.upper, strict=True):
            whole[name] = end if whole[name] == math.inf else whole[name]
        self.theta = np.array([whole[p.name] for p in coordinates.fit.model.parameters])
        self._tested = [coordinates.names.index(name) for name in values]
        self.bounds, self.broken = self._bounds()

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value:g}" for name, value in self.values.items())

    def title(self, test: str, kind: str) -> str:
        """Name a test of this null."""
        return f"{TITLES[kind]}{test}({self.df}){' at a boundary' if self.bounds else ''}"

    def require_reachable(self) -> None:
        """Refuse a null at which no estimate could ever lie."""
        if self.broken:
            raise ValueError(
                f"The null {self} lies beyond the bound {self.broken[0]}, within which a fit of "
                f"{self.coordinates.fit.model.name} stays. Test a value that it can reach."
            )

    def block(self, covariance: Floats) -> Floats:
        """Cut the tested parameters out of a covariance matrix of all the model's."""
        places = [self.coordinates.places[i] for i in self._tested]
        return covariance[np.ix_(places, places)]

    def covariance(self, kind: str) -> Floats:
        """Estimate that of the tested parameters, with any other that is on a bound held there."""
        return self.coordinates.covariance_of(self._tested, kind)

    def weights(self, block: Floats) -> dict[int, float]:
        """Weigh each chi-squared in the statistic's law, given the tested estimates' covariance."""
        normals = self._independent_normals()
        chances = np.full(len(normals) + 1, np.nan)
        if len(normals) < 2:
            chances = free_chances(np.eye(len(normals)))
        elif _is_regular(normals @ block @ normals.T):
            chances = free_chances(normals @ block @ normals.T)
        else:  # a bound holds an estimate, which still has its scores
            outer = self.block(self.coordinates.fit.covariance("opg").to_numpy())
            if _is_regular(normals @ outer @ normals.T):
                chances = free_chances(normals @ outer @ normals.T)
        return dict(enumerate(chances.tolist(), start=self.df - len(normals)))

    def pvalue(self, statistic: float, weights: dict[int, float]) -> tuple[float, list[Note]]:
        """Give a statistic's p-value; or NaN and the reason, if a parameter is not identified."""
        fit, pvalue = self.coordinates.fit, mixture_pvalue(statistic, weights)
        if any(self.values.keys() & set(each.reduction.names) for each in evidence(fit)):
            return allowing_for_identification(fit, self.values, pvalue)
        if not math.isnan(pvalue) and (names := confounded(self.coordinates, self.theta)):
            return math.nan, [
                Note(
                    "unidentified",
                    f"Under the null {self} the data cannot identify {', '.join(names)}, so the "
                    f"statistic has no known distribution. Test one term at a time, or {SIMULATE}.",
                )
            ]
        return pvalue, []

    def notes(self, touched: list[str]) -> list[Note]:
        """Say why the p-value is approximate. `touched` names the estimate's bounds."""
        notes = [
            Note(
                "unidentified",
                f"Under this null {', '.join(each.reduction.idle)} would not be identified, so the "
                f"p-value is at least that of a cautious test for {each.reduction.effect}.",
            )
            for each in evidence(self.coordinates.fit)
            if not each.is_lacking and each.reduction.off and each.reduction.idle
            if each.reduction.off.items() <= self.values.items()
        ]
        if others := [label for label in touched if label not in self.bounds]:
            notes.append(
                Note(
                    "on-bound",
                    f"An estimate lies on a bound that is not under test ({', '.join(others)}). "
                    "If the truth does too, no textbook law holds. Hold it there with fixed=, or "
                    f"{SIMULATE}.",
                )
            )
        return notes

    def _bounds(self) -> tuple[dict[str, Floats], list[str]]:
        """Find the bounds that the null is on, with their normals, and those that it breaks."""
        coordinates = self.coordinates
        point = coordinates.search.to_free(self.theta)
        region = coordinates.region.tangents(point)
        # A parameter on its own limit counts as held there: with alpha = 0, gamma has the limit 0.
        loose = (point > region.lower + ON_BOUND) & (point < region.upper - ON_BOUND)
        loose[self._tested] = False
        in_user_units = region.normals @ np.linalg.inv(coordinates.jacobian)
        bounds, broken = {}, []
        for i, (label, slack) in enumerate(zip(region.labels, region.slack(point), strict=True)):
            involved = np.abs(region.normals[i]) > 1e-8
            if involved[self._tested].any() and not involved[loose].any():
                if abs(slack) <= ON_BOUND:
                    bounds[label] = in_user_units[i, self._tested]
                elif slack < 0 and involved.sum() == involved[self._tested].sum():
                    broken.append(label)
        return bounds, broken

    def _independent_normals(self) -> Floats:
        """Leave out a bound that only repeats others."""
        kept = np.empty((0, self.df))
        for normal in self.bounds.values():
            more = np.vstack([kept, normal / np.linalg.norm(normal)])
            if np.linalg.matrix_rank(more) == len(more):
                kept = more
        return kept


def _is_regular(covariance: Floats) -> bool:
    if not np.isfinite(covariance).all():
        return False
    return bool(np.linalg.eigvalsh(correlation(covariance))[0] > SINGULAR)
