"""The explorers of lessons 08 and 09: what two lags of each kind do to GARCH's memory."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lessons_lib import plots
from lessons_lib.core.long_run import ROUNDING, half_life
from lessons_lib.data.arrays import Floats
from lessons_lib.models.arma_form import arch_weights as library_weights
from lessons_lib.plots.style import BLUE, GREY, RED
from lessons_lib.teaching.controls import slider
from lessons_lib.teaching.exercise import Function
from lessons_lib.teaching.explorer import Explorer
from lessons_lib.teaching.explorers.common import layout
from lessons_lib.teaching.tasks.originals import course_version

LAGS, DAYS = 20, 60


def common_factor(arch_weights: Function | None = None) -> Explorer:
    """Multiply both sides of a GARCH(1,1) by a factor, and compare the two models' weights.

    Examples
    --------
    >>> common_factor().values
    {'c': 0.0, 'extra': 0.0}
    """
    weights, lags = arch_weights or course_version("arch_weights"), np.arange(1, LAGS + 1)

    def paint(figure: Figure, c: float, extra: float) -> None:
        alphas, betas = np.array([0.1, 0.1 * c + extra]), np.array([0.85 - c, 0.85 * c])
        left, right = layout(figure, "ab", width_ratios=[2, 3])
        left.vlines(range(4), 0, [*alphas, *betas], color=BLUE, linewidth=26)
        left.set(xticks=range(4), xticklabels=["α₁", "α₂", "β₁", "β₂"], xlim=(-0.6, 3.6))
        title = f"Persistence {alphas.sum() + betas.sum():.3f}"
        plots.finish(left, title=title, xlabel="parameter", ylabel="value", ylim=(0, 0.9))
        small, large = 0.1 * 0.85 ** (lags - 1), weights(alphas, betas, LAGS)
        right.plot(lags, small, color=GREY, label="GARCH(1,1)")
        right.plot(lags, large, "o", color=BLUE, markersize=4, label="GARCH(2,2)")
        title = f"The weights differ by at most {np.abs(large - small).max():.3f}"
        right.set(xticks=[1, 5, 10, 15, 20], xlabel="age of the shock (days)")
        plots.finish(right, title=title, ylabel="ARCH(∞) weight", ylim=(0, 0.16))

    controls = {
        "c": slider("factor c", 0.0, 0.85, 0.05, 0.0),
        "extra": slider("added to α₂", 0.0, 0.04, 0.01, 0.0),
    }
    return Explorer("a common factor against the weights", paint, controls)


def lag_weights() -> Explorer:
    r"""Show the ARCH(∞) weights of GARCH(2,2), its inverse roots, and how a shock fades.

    With :math:`\phi_i = \alpha_i + \beta_i`, the inverse roots of :math:`1 - \phi_1 z - \phi_2 z^2`
    solve :math:`\lambda^2 = \phi_1 \lambda + \phi_2`. A square that exceeds its variance by 1 adds
    :math:`A \lambda_1^k + B \lambda_2^k` to the expected variance :math:`k` days after tomorrow.
    The naive curve is :math:`A (\phi_1 + \phi_2)^k`, which is right only without second lags.

    Examples
    --------
    >>> lag_weights().figure.axes[2].get_title("left")
    'Persistence 0.95. Half-life: 22.1 days by the root, 13.5 by the persistence'
    """

    def paint(figure: Figure, alpha1: float, alpha2: float, beta1: float, beta2: float) -> None:
        alpha, beta = np.array([alpha1, alpha2]), np.array([beta1, beta2])
        phi = alpha + beta
        # No coefficient is negative, so both roots are real, and the positive one is the larger.
        roots = (phi[0] + np.array([1, -1]) * math.sqrt(phi[0] ** 2 + 4 * phi[1])) / 2
        left, right, bottom = layout(figure, "ab;cc", width_ratios=[3, 2])
        _weights(left, alpha, beta)
        _circle(right, roots)
        _decay(bottom, alpha, phi, roots)

    controls = {
        "alpha1": slider("α₁", 0.0, 0.3, 0.01, 0.05),
        "alpha2": slider("α₂", 0.0, 0.3, 0.01, 0.10),
        "beta1": slider("β₁", 0.0, 0.95, 0.01, 0.30),
        "beta2": slider("β₂", 0.0, 0.95, 0.01, 0.50),
    }
    return Explorer("weights against roots and decay", paint, controls, height=5.4)


def _weights(ax: Axes, alpha: Floats, beta: Floats) -> None:
    weights = library_weights(alpha, beta, LAGS)
    ax.vlines(np.arange(1, LAGS + 1), 0, weights, color=BLUE, linewidth=11)  # quicker than bars
    if not alpha.any():
        title = "With no α, every ARCH(∞) weight is 0"
    elif beta.sum() < 1 - ROUNDING:
        title = f"The ARCH(∞) weights add up to {alpha.sum() / (1 - beta.sum()):.2f}"
    else:
        title = "β₁ + β₂ ≥ 1: the weights never fade"
    ax.set(xlim=(0.3, LAGS + 0.7), xticks=[1, 5, 10, 15, 20], xlabel="lag of the squared shock")
    plots.finish(ax, title=title, ylabel="weight", ylim=(0, max(0.12, 1.1 * weights.max())))


def _circle(ax: Axes, roots: Floats) -> None:
    angles, reach = np.linspace(0, 2 * np.pi, 200), max(1.2, 0.7 * roots[0])
    ax.fill(np.cos(angles), np.sin(angles), facecolor=(BLUE, 0.08), edgecolor=GREY)
    ax.plot(roots[1], 0, "o", color=BLUE, fillstyle="none")
    ax.plot(roots[0], 0, "o", color=BLUE if roots[0] < 1 - ROUNDING else RED)
    ax.annotate(f"{roots[1] + 0.0:.2f}".replace("-", "−"), (roots[1], 0.14), size=8.5)
    ax.set(xlim=(-1.7 * reach, 1.7 * reach), aspect="equal", xlabel="real part")
    title = f"Largest inverse root: {roots[0]:.3f}"
    plots.finish(ax, title=title, ylabel="imaginary part", ylim=(-reach, reach))


def _decay(ax: Axes, alpha: Floats, phi: Floats, roots: Floats) -> None:
    # The recursion of the weights again, but each later square is now expected to be larger too.
    extra, k, persistence = library_weights(alpha, phi, DAYS + 1), np.arange(DAYS + 1), phi.sum()
    start = (extra[1] - roots[1] * extra[0]) / (roots[0] - roots[1]) if alpha.any() else 0.0
    ax.plot(k, extra, "o-", color=BLUE, markersize=2.5, linewidth=1, label="GARCH(2,2)")
    ax.plot(k, start * persistence**k, "--", color=RED, label="naive: persistenceᵏ")
    title, top = f"Persistence {persistence:.2f}. No half-life: ", 3 * start
    if not alpha.any():
        title += "with no α, a shock has no effect"
    elif persistence < 1 - ROUNDING:
        lives = half_life(phi), math.log(0.5) / math.log(persistence)
        ax.axhline(start / 2, color=GREY, linestyle=":", linewidth=1, label="half")
        for life, colour in zip(lives, (BLUE, RED), strict=True):
            ax.vlines(life, 0, start / 2, color=colour, linewidth=1)
        title = f"Persistence {persistence:.2f}. Half-life: {lives[0]:.1f} days by the root, "
        title, top = f"{title}{lives[1]:.1f} by the persistence", 1.3 * max(start, extra.max())
    elif persistence < 1 + ROUNDING:
        title += "a shock never fades (IGARCH)"
    else:
        title += f"a shock grows by {roots[0] - 1:.1%} a day"
    ax.set(xlim=(-0.5, DAYS + 0.5), xlabel="k: days since the variance first felt the shock")
    plots.finish(ax, title=title, ylim=(0, top or 0.1), legend_on_top=True)
    ax.set_ylabel("extra expected variance")
