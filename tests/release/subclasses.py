"""Models and an optimiser as users wrote them against the release. Do not modernise them."""

import math
from dataclasses import dataclass

import numba
import numpy as np
from lessons_lib.estimation.likelihood import Likelihood
from lessons_lib.estimation.problem import Optimum
from scipy import optimize, signal

import lessons_lib as ll
from lessons_lib.estimation.long_run import LongRun
from lessons_lib.estimation.shocks import NU, NU_START, draw_shocks

MU = ll.Parameter("mu", unit=1)
OMEGA = ll.Parameter("omega", lower=0, strict=True, unit=2, span=(0, 0.3))
ALPHA = ll.Parameter("alpha", lower=0, upper=1)
BETA = ll.Parameter("beta", lower=0, upper=1)


def laplace(e, h):
    return -0.5 * np.log(2 * h) - np.abs(e) * np.sqrt(2 / h)


# Subclasses of Recursion.


class NAGARCH(ll.Recursion):
    variance_parameters = (OMEGA, ALPHA, ll.Parameter("shift", span=(-3, 3)), BETA)
    guess = (0.05, 0.1, 0.0, 0.85)

    @staticmethod
    def step(e, h, omega, alpha, shift, beta):
        return omega + alpha * (e - shift * math.sqrt(h)) ** 2 + beta * h


class LogModel(ll.Recursion):
    variance_parameters = (
        ll.Parameter("level", lower=0, strict=True, unit=2),
        ll.Parameter("alpha"),
        ll.Parameter("gamma"),
        BETA,
    )
    guess = ((1.0, 0.15, 0.0, 0.95), (1.0, 0.1, 0.0, 0.98))

    @staticmethod
    def step(e, h, level, alpha, gamma, beta):
        z = e / math.sqrt(h)
        news = alpha * (abs(z) - 0.8) + gamma * z
        return math.exp((1 - beta) * math.log(level) + news + beta * math.log(h))


class AbsoluteValue(ll.Recursion):
    variance_parameters = (ll.Parameter("omega", lower=0, strict=True, unit=1), ALPHA, BETA)
    guess = (0.05, 0.1, 0.85)

    @staticmethod
    def step(e, h, omega, alpha, beta):
        return (omega + alpha * abs(e) + beta * h**0.5) ** 2


@numba.njit
def capped(square, h):
    return min(square, 16 * h)


class Capped(ll.Recursion):
    """NumPy's spellings, min and max, and a compiled function of its own."""

    variance_parameters = (OMEGA, ALPHA, BETA)
    guess = (0.05, 0.1, 0.85)

    @staticmethod
    def step(e, h, omega, alpha, beta):
        fall = np.square(np.minimum(e, 0.0)) + 0.1 * np.power(max(e, 0.0), 2)
        return omega + alpha * capped(fall, h) + beta * np.exp(2 * np.log(np.sqrt(np.abs(h))))


class TwoIntercepts(ll.Recursion):
    """The step jumps where the shock changes sign."""

    variance_parameters = (OMEGA, ll.Parameter("extra", lower=0, unit=2), ALPHA, BETA)
    guess = (0.03, 0.05, 0.1, 0.8)

    @staticmethod
    def step(e, h, omega, extra, alpha, beta):
        if e < 0:
            omega = omega + extra
        return omega + alpha * e * e + beta * h


@numba.njit("float64(float64, float64)")
def weighted(weight, value):
    return weight * value


class FloatsOnly(ll.Recursion):
    """Three things that take nothing but a plain number."""

    variance_parameters = (OMEGA, ALPHA, BETA)
    guess = (0.05, 0.1, 0.85)

    @staticmethod
    def step(e, h, omega, alpha, beta):
        fell = -math.floor(0.5 * math.tanh(e / math.sqrt(h)))
        return float(omega) + weighted(alpha, e * e) * (0.5 + fell) + beta * h


@dataclass(frozen=True)
class Walled(ll.Recursion):
    """A field of its own, a wall that binds, long-run formulas and a parameter called skew."""

    ceiling: float = 1.0

    variance_parameters = (OMEGA, ALPHA, BETA, ll.Parameter("skew", unit=1, span=(-2, 2)))
    guess = (0.1, 0.1, 0.7, 0.0)

    @staticmethod
    def step(e, h, omega, alpha, beta, skew):
        return omega + alpha * (e - skew) ** 2 + beta * h

    @property
    def walls(self):
        return (ll.Wall("the ceiling", (("alpha", -1), ("beta", -1)), -self.ceiling),)

    def long_run(self, theta):
        named = dict(zip([p.name for p in self.parameters], theta, strict=True))
        kappa = named["alpha"] + named["beta"]
        level = (named["omega"] + named["alpha"] * named["skew"] ** 2) / (1 - kappa)
        return LongRun(kappa, math.log(0.5) / math.log(kappa), level, math.nan)


class LaplaceNAGARCH(NAGARCH):
    def log_densities(self, theta, y):
        mean, h = self.moments(theta, y)
        return laplace(y - mean, h)


# Subclasses of Model.


@dataclass(frozen=True)
class Plain(ll.Model):
    name = "Plain"
    parameters = (MU, ll.Parameter("omega", lower=0, strict=True, unit=2))

    def starts(self, z):
        return np.array([[0.5, 3.0]]), np.inf

    def moments(self, theta, y):
        return np.full(len(y), theta[0]), np.full(len(y), theta[1])

    def look_ahead(self, theta, y, horizon, seed):
        return self.moments(theta, np.empty(horizon))

    def draw(self, theta, y, steps, paths, rng):
        z = draw_shocks(self.shock_nu(theta), (paths, steps), rng)
        return theta[0] + math.sqrt(theta[1]) * z, np.full(z.shape, theta[1])


class Heavy(Plain):
    name = "Heavy"
    parameters = (*Plain.parameters, NU)

    def starts(self, z):
        return [0, 1, NU_START], np.inf


class Smoothed(ll.Model):
    """No dataclass, and its attributes have names that the library might come to want."""

    name = "Smoothed"
    parameters = (OMEGA, ALPHA)

    def __init__(self, fixed):
        self.fixed = fixed
        self.dist = "gauss"
        self.shocks = np.random.Generator.standard_normal
        self.state = {"runs": 0}

    def variances(self, theta, y):
        self.state["runs"] += 1
        news = theta[0] + theta[1] * np.append(0.0, y**2)
        news[0] = np.mean(y**2)
        return signal.lfilter([1.0], [1.0, -self.fixed], news)

    def starts(self, z):
        return np.array([[0.1, 0.1]]), math.inf

    def moments(self, theta, y):
        return np.zeros(len(y)), self.variances(theta, y)[:-1]

    def look_ahead(self, theta, y, horizon, seed):
        h = [self.variances(theta, y)[-1]]
        while len(h) < horizon:
            h.append(theta[0] + (theta[1] + self.fixed) * h[-1])
        return np.zeros(horizon), np.array(h)

    def draw(self, theta, y, steps, paths, rng):
        z = self.shocks(rng, (paths, steps))
        h = np.full(z.shape, 1.0 if y is None else self.variances(theta, y)[-1])
        for t in range(1, steps):
            h[:, t] = theta[0] + (theta[1] * z[:, t - 1] ** 2 + self.fixed) * h[:, t - 1]
        return np.sqrt(h) * z, h


@numba.njit
def plain_kernel(theta, data, settings, gradient, hessian):
    n, h, first, second = data.shape[1], theta[1], 0.0, 0.0
    for y in data[0]:
        first, second = first + y - theta[0], second + (y - theta[0]) ** 2
    if len(gradient):
        gradient[0], gradient[1] = first / h, (second / h - n) / (2 * h)
        hessian[0, 0], hessian[1, 1] = -n / h, n / (2 * h**2) - second / h**3
        hessian[0, 1] = hessian[1, 0] = -first / h**2
    return -0.5 * (n * math.log(settings[0] * h) + second / h)


@numba.njit
def plain_scores(theta, data, settings):
    scores, h = np.empty((2, data.shape[1])), theta[1]
    for t, y in enumerate(data[0]):
        scores[0, t], scores[1, t] = (y - theta[0]) / h, ((y - theta[0]) ** 2 / h - 1) / (2 * h)
    return scores


class OwnKernel(Plain):
    def objective(self, y):
        return Likelihood(plain_kernel, plain_scores, np.array([y]), np.array([2 * math.pi]))


class OwnFit(Plain):
    """It takes no argument but the released ones, and clips the returns before a fit."""

    def fit(self, y, optimizer=None, start=None):
        return super().fit(np.clip(y, -2, 2), optimizer, start)


class OwnMixture(Plain):
    def next_mixture(self, theta, y):
        return float(theta[0]), theta[1] * np.array([0.5, 3.0]), np.array([0.8, 0.2])


class Laplace(Plain):
    def starts(self, z):
        return np.array([[np.median(z), 1.0]]), np.inf

    def log_densities(self, theta, y):
        return laplace(y - theta[0], np.full(len(y), theta[1]))


# Subclasses of GARCH.


class HouseGARCH(ll.GARCH):
    @property
    def name(self):
        return f"House {super().name}"

    def cautions(self, theta, y):
        return [*super().cautions(theta, y), "For use in the house only."]

    def check_sample(self, sample):
        if len(sample.values) < 250:
            raise ValueError("The house wants a year of returns.")


class ShortMemory(ll.GARCH):
    def starts(self, z):
        return np.array([[z.mean(), 0.3, 0.1, 0.5]]), math.inf

    @property
    def walls(self):
        return (*super().walls, ll.Wall("beta1 = 0.6", (("beta1", -1.0),), -0.6))


# An optimiser.


class SLSQP:
    def solve(self, problem):
        region, size = problem.region, 1000  # SLSQP likes values near 1

        def loss(theta):
            value, gradient, _ = problem.likelihood.derivatives(theta)
            return -value / size, -gradient / size

        found = optimize.minimize(
            loss,
            problem.starts[0],
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(region.lower, region.upper),
            constraints={"type": "ineq", "fun": region.slack, "jac": lambda _: region.normals},
            options={"ftol": 1e-11, "maxiter": 200},
        )
        return Optimum(found.x, problem.likelihood.value(found.x), bool(found.success))


SMOOTH = {
    "nagarch": NAGARCH(),
    "ar2-nagarch-t": NAGARCH("constant", 2, "t"),
    "nagarch-numeric-presample": NAGARCH(mean="zero", presample=1.5),
    "walled": Walled("constant", 0, "normal", "sample", 0.9),
    "ar1-walled-t": Walled(ar_lags=1, dist="t", presample=1.5, ceiling=0.9),
    "plain": Plain(),
    "heavy": Heavy(),
    "smoothed": Smoothed(0.8),
    "own-kernel": OwnKernel(),
    "own-fit": OwnFit(),
    "own-mixture": OwnMixture(),
    "house-garch": HouseGARCH(dist="t"),
    "short-memory": ShortMemory(),
}
KINKED = {
    "log": LogModel(),
    "absolute": AbsoluteValue(),
    "ar1-absolute-t": AbsoluteValue(ar_lags=1, dist="t"),
    "capped": Capped(),
    "floats-only": FloatsOnly(),
    "laplace": Laplace(),
    "laplace-nagarch": LaplaceNAGARCH(mean="zero"),
}
JUMPING = {"two-intercepts": TwoIntercepts()}
MODELS = SMOOTH | KINKED | JUMPING
# The release took their shocks for normal in all but the likelihood. That is not held.
OWN_DENSITY = ["laplace", "laplace-nagarch"]
WALKERS = ["nagarch", "smoothed", "own-kernel", "own-fit", "own-mixture", "house-garch"]
