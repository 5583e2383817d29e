"""The pass by the adjoint gives what the loop on jets gives."""

import numpy as np
import pytest

import lessons_lib as ll
from lessons_lib.data.sample import as_sample
from lessons_lib.filters.garch_density import BLOCK
from lessons_lib.filters.garch_filter import GarchFilter
from lessons_lib.filters.garch_passes import KEPT_BLOCKS

MODELS = [
    ll.GJR(dist="t"), ll.EGARCH(), ll.APARCH(), ll.ComponentGARCH(), ll.ARCH(mean="zero"),
    ll.GARCH(ar_lags=1, ma_lags=1, dist="t"), ll.GJR(dist="skewt", presample=2.0),
    ll.EGARCH(presample="unconditional"),
]  # fmt: skip


def both_ways(model, y):
    by_adjoint, on_jets = GarchFilter(model.parts, y, None), GarchFilter(model.parts, y, None)
    on_jets.one_lag = None
    assert by_adjoint.one_lag
    return by_adjoint, on_jets


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_values_derivatives_and_scores_agree_at_any_length(model, sp500):
    theta = model.starts(as_sample(sp500))[0] + 0.003
    for days in (3, BLOCK, BLOCK + 1, 1000, (2 * KEPT_BLOCKS + 1) * BLOCK + 7):
        ours, theirs = (
            (run.value(theta), *run.derivatives(theta), run.scores(theta))
            for run in both_ways(model, np.resize(sp500.to_numpy(), days))
        )
        for found, expected in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11 * np.abs(expected).max())


@pytest.mark.parametrize("alpha", [0.15, -0.1])
def test_the_lyapunov_exponent_agrees(alpha, sp500):
    theta = np.array([0.02, 0.0, alpha, -0.05, 0.9])
    ours, theirs = (
        run.lyapunov_exponent(theta) for run in both_ways(ll.EGARCH(), sp500.values[:300])
    )
    assert -1 < ours < 1
    assert ours == pytest.approx(theirs, rel=1e-10)


def test_an_impossible_variance_has_no_likelihood(sp500):
    run = GarchFilter(ll.GJR(dist="t").parts, sp500.to_numpy(), None)
    assert np.isnan(run.value(np.array([0.0, -1.0, 0.1, 0.0, 0.1, 8.0])))
